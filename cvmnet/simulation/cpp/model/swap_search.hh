// Uniform choices of a second edge for a swap, in which a–b and w–d become a–w and d–b.
// The edge w–d fits if `w` is a legal partner of `a`, and `d` is a legal partner of `b`.
//
// Each search first makes some cheap tries, any of which is uniform if it succeeds. Then it lists
// all candidates. It returns the slot of `w`, or `none` if no edge fits.
#pragma once

#include <algorithm>
#include <vector>

#include "model/legal_partner.hh"

namespace cvmnet {

template <RuleNetwork Network>
class SwapSearch {
 public:
  explicit SwapSearch(Network& network) : network_(network) {
    if (!network_.parameters.keep_degrees) return;
    marks_.resize(network_.num_nodes());
    degree_.resize(network_.num_nodes());
    for (const Node node : network_.ends) {
      ++degree_[node];
      max_degree_ = std::max(max_degree_, degree_[node]);
    }
  }

  // A uniform edge that fits.
  Slot edge_anywhere(Node a, Node b, RandomStream& random) {
    if (is_linked_to_all(a) || is_linked_to_all(b)) return none;
    return choose_from_pool(random, [&](Slot slot) { return fits(a, b, slot); });
  }

  // A uniform edge that fits, and whose end `w` lies on a path a–middle–w that avoids `b`.
  [[gnu::noinline]] Slot edge_at_friend_of_friend(Node a, Node b, RandomStream& random) {
    if (is_linked_to_all(a) || is_linked_to_all(b)) return none;
    list_middle_nodes(a, b);
    for (const Node middle : middle_nodes_) marks_[middle] = Mark::middle;
    const Slot slot = choose_beyond_middle_nodes(a, b, random);
    for (const Node middle : middle_nodes_) marks_[middle] = Mark::unmarked;
    return slot;
  }

  bool any_edge_fits(Node a, Node b) const {
    if (is_linked_to_all(a) || is_linked_to_all(b)) return false;
    for (uint32_t index = 0; index < network_.swap_pool_size(); ++index) {
      if (fits(a, b, network_.swap_pool_slot(index))) return true;
    }
    return false;
  }

 private:
  enum class Mark : uint8_t { unmarked, middle, friend_of_friend };

  // These numbers limit the cheap tries before all candidates are listed. They do not change the
  // probabilities, but they do change which run a seed gives.
  static constexpr uint32_t pool_slots_per_try = 4;
  static constexpr uint32_t paths_per_try = 2;
  static constexpr uint32_t paths_per_try_with_target_same = 16;
  static constexpr uint32_t min_paths_of_a_hub = 512;

  bool is_linked_to_all(Node node) const { return degree_[node] + 1 == network_.num_nodes(); }

  bool fits(Node a, Node b, Slot slot) const {
    const Node w = network_.ends[slot];
    const Node d = network_.far_end(slot);
    // This is `is_legal` for both pairs, with the search among the neighbours of `a` put last.
    return target_allows(network_, a, w) && is_legal(network_, b, d) &&
           !network_.store.linked(a, w);
  }

  // A uniform slot of the pool among those that `accepts` returns true for.
  template <class Predicate>
  Slot choose_from_pool(RandomStream& random, Predicate accepts) {
    for (uint32_t tries = network_.swap_pool_size() / pool_slots_per_try; tries > 0; --tries) {
      const Slot slot = try_pool(random, accepts);
      if (slot != none) return slot;
    }
    candidates_.clear();
    for (uint32_t index = 0; index < network_.swap_pool_size(); ++index) {
      if (accepts(network_.swap_pool_slot(index))) {
        candidates_.push_back(network_.swap_pool_slot(index));
      }
    }
    return choose_candidate(random);
  }

  // Tries one uniform slot of the pool. The samplers prefetch the first try.
  template <class Predicate>
  Slot try_pool(RandomStream& random, Predicate accepts) {
    if (network_.swap_pool_size() == 0) return none;
    const uint32_t index = random.next_index(network_.swap_pool_size());
    const Slot slot = network_.swap_pool_slot(index);
    network_.prune_swap_pool(index);
    return accepts(slot) ? slot : none;
  }

  // Lists the neighbours of `a` other than `b`, and numbers the paths that lead through them.
  void list_middle_nodes(Node a, Node b) {
    middle_nodes_.clear();
    first_path_.assign(1, 0);
    for (const Slot slot : network_.slots_of(a)) {
      const Node middle = network_.far_end(slot);
      if (middle == b) continue;
      middle_nodes_.push_back(middle);
      first_path_.push_back(first_path_.back() + degree_[middle]);
    }
  }

  Slot choose_beyond_middle_nodes(Node a, Node b, RandomStream& random) {
    const auto fits_and_is_near = [&](Slot slot) {
      return fits(a, b, slot) && count_paths_to(network_.ends[slot]) > 0;
    };
    const uint32_t num_paths = first_path_.back();
    if (network_.swap_pool_is_short() && network_.swap_pool_size() < num_paths) {
      return choose_from_pool(random, fits_and_is_near);
    }

    const uint32_t divisor =
        network_.parameters.target_same ? paths_per_try_with_target_same : paths_per_try;
    for (uint32_t tries = num_paths / divisor; tries > 0; --tries) {
      const Slot slot_on_path = try_path(a, b, random);
      if (slot_on_path != none) return slot_on_path;
      // A hub has much of the network within two steps, so a slot from anywhere may be near too.
      if (num_paths < min_paths_of_a_hub) continue;
      const Slot slot_in_pool = try_pool(random, fits_and_is_near);
      if (slot_in_pool != none) return slot_in_pool;
    }
    list_candidates_beyond_middle_nodes(a, b);
    return choose_candidate(random);
  }

  // Tries a uniform path a–middle–w, and one edge of `w`. Two rejections make every edge equally
  // likely, whatever the degree of `w` and however many paths lead to it.
  Slot try_path(Node a, Node b, RandomStream& random) const {
    const uint32_t path = random.next_index(first_path_.back());
    const uint32_t edge_index = random.next_index(max_degree_);
    const auto first_path = std::ranges::upper_bound(first_path_, path) - 1;
    const Node middle = middle_nodes_[first_path - first_path_.begin()];
    const Node w = network_.far_end(network_.slots_of(middle)[path - *first_path]);
    if (edge_index >= degree_[w]) return none;

    network_.store.prefetch(w);
    const Slot slot = network_.slots_of(w)[edge_index];
    if (!fits(a, b, slot)) return none;
    // If n paths lead to `w`, only one try in n is kept.
    return random.next_index(count_paths_to(w)) == 0 ? slot : none;
  }

  uint32_t count_paths_to(Node w) const {
    uint32_t paths = 0;
    network_.store.for_each_neighbor(
        w, [&](Node neighbor) { paths += marks_[neighbor] == Mark::middle; });
    return paths;
  }

  void list_candidates_beyond_middle_nodes(Node a, Node b) {
    candidates_.clear();
    friends_of_friends_.clear();
    for (const Node middle : middle_nodes_) {
      for (const Slot slot : network_.slots_of(middle)) {
        const Node w = network_.far_end(slot);
        // A marked node is a neighbour of `a`, or is in the list already.
        if (w == b || marks_[w] != Mark::unmarked || !target_allows(network_, a, w)) continue;
        marks_[w] = Mark::friend_of_friend;
        friends_of_friends_.push_back(w);
        network_.prefetch_slots_of(w);
      }
    }
    for (const Node w : friends_of_friends_) {
      marks_[w] = Mark::unmarked;
      for (const Slot slot : network_.slots_of(w)) {
        if (is_legal(network_, b, network_.far_end(slot))) candidates_.push_back(slot);
      }
    }
  }

  Slot choose_candidate(RandomStream& random) const {
    if (candidates_.empty()) return none;
    return candidates_[random.next_index(uint32_t(candidates_.size()))];
  }

  Network& network_;
  Table<uint32_t> degree_;  // Swaps never change it.
  uint32_t max_degree_ = 0;

  // The rest is the working memory of one search.
  std::vector<Mark> marks_;
  std::vector<Node> middle_nodes_;
  std::vector<Node> friends_of_friends_;
  // The number of the first path through each middle node. The last entry counts all paths.
  std::vector<uint32_t> first_path_;
  std::vector<Slot> candidates_;
};

}  // namespace cvmnet
