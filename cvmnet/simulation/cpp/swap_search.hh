// Uniform choices of an oriented edge (w, d) for a–b to swap with: w is legal for a, and d for b.
// Each search makes some cheap tries, any of which is uniform if it succeeds, and then lists all
// candidates. It returns the slot of w, or `none`.
#pragma once

#include <algorithm>
#include <vector>

#include "network.hh"

namespace cvmnet {

template <class Store>
class SwapSearch {
 public:
  explicit SwapSearch(Network<Store>& network) : net_(network) {
    if (!net_.model.keep_degrees) return;
    marks_.resize(net_.nodes());
    degree_.resize(net_.nodes());
    for (const Node node : net_.ends) max_degree_ = std::max(max_degree_, ++degree_[node]);
  }

  Slot anywhere(Node a, Node b, Dice& dice) {
    if (knows_all(a) || knows_all(b)) return none;
    return from_pool(dice, [&](Slot slot) { return fits(a, b, slot); });
  }

  bool exists(Node a, Node b) const {
    if (knows_all(a) || knows_all(b)) return false;
    for (uint32_t number = 0; number < pool_size(); ++number)
      if (fits(a, b, pool_slot(number))) return true;
    return false;
  }

  [[gnu::noinline]] Slot at_friend_of_friend(Node a, Node b, Dice& dice) {
    if (knows_all(a) || knows_all(b)) return none;
    vias_.clear();
    paths_up_to_.assign(1, 0);
    for (const Slot slot : net_.slots_of(a))
      if (const Node via = net_.far_end(slot); via != b) {
        vias_.push_back(via);
        paths_up_to_.push_back(paths_up_to_.back() + degree_[via]);
      }
    for (const Node via : vias_) marks_[via] = is_via;
    const Slot found = beyond_vias(a, b, dice);
    for (const Node via : vias_) marks_[via] = unmarked;
    return found;
  }

 private:
  enum Mark : uint8_t { unmarked, is_via, listed };

  bool knows_all(Node node) const { return degree_[node] + 1 == net_.nodes(); }

  bool fits(Node a, Node b, Slot slot) const {
    const Node w = net_.ends[slot], d = net_.far_end(slot);
    return net_.suits(a, w) && net_.legal(b, d) && !net_.store.linked(a, w);
  }

  // With the target `same`, only a discordant edge can fit.
  bool pool_is_list() const { return net_.list && net_.model.target_same; }
  uint32_t pool_size() const { return pool_is_list() ? net_.list->slots() : net_.slots(); }
  Slot pool_slot(uint32_t number) const {
    return pool_is_list() ? net_.list->slot(number) : number;
  }

  template <class Test>
  Slot try_pool(Dice& dice, Test passes) {
    if (pool_size() == 0) return none;
    const uint32_t number = dice.below(pool_size());
    const Slot slot = pool_slot(number);
    if (pool_is_list() && !net_.discordant(edge_of(slot)))
      net_.list->put_back(edge_of(net_.list->take(number)), false);
    return passes(slot) ? slot : none;
  }

  template <class Test>
  Slot from_pool(Dice& dice, Test passes) {
    for (uint32_t tries = pool_size() / 4; tries > 0; --tries)
      if (const Slot slot = try_pool(dice, passes); slot != none) return slot;
    candidates_.clear();
    for (uint32_t number = 0; number < pool_size(); ++number)
      if (passes(pool_slot(number))) candidates_.push_back(pool_slot(number));
    return any_candidate(dice);
  }

  Slot beyond_vias(Node a, Node b, Dice& dice) {
    const uint32_t paths = paths_up_to_.back();
    const auto near = [&](Slot slot) { return fits(a, b, slot) && paths_to(net_.ends[slot]); };
    if (pool_is_list() && pool_size() < paths) return from_pool(dice, near);
    for (uint32_t tries = paths / (net_.model.target_same ? 16 : 2); tries > 0; --tries) {
      if (const Slot slot = try_path(a, b, dice); slot != none) return slot;
      if (paths < 512) continue;  // only a hub has much of the network within two steps
      if (const Slot slot = try_pool(dice, near); slot != none) return slot;
    }
    list_beyond_vias(a, b);
    return any_candidate(dice);
  }

  // A uniform path a–via–w, and one of `max_degree_` lots for the edge. A node that several paths
  // reach keeps one draw in that many.
  Slot try_path(Node a, Node b, Dice& dice) const {
    const uint32_t path = dice.below(paths_up_to_.back()), lot = dice.below(max_degree_);
    const auto from = std::ranges::upper_bound(paths_up_to_, path) - 1;
    const Node w = net_.far_end(net_.slots_of(vias_[from - paths_up_to_.begin()])[path - *from]);
    if (lot >= degree_[w]) return none;
    net_.store.prefetch(w);
    const Slot slot = net_.slots_of(w)[lot];
    return fits(a, b, slot) && dice.below(paths_to(w)) == 0 ? slot : none;
  }

  uint32_t paths_to(Node w) const {
    uint32_t paths = 0;
    net_.store.for_each_neighbour(w, [&](Node node) { paths += marks_[node] == is_via; });
    return paths;
  }

  void list_beyond_vias(Node a, Node b) {
    candidates_.clear();
    reached_.clear();
    for (const Node via : vias_)
      for (const Slot slot : net_.slots_of(via))
        if (const Node w = net_.far_end(slot); w != b && !marks_[w] && net_.suits(a, w)) {
          marks_[w] = listed;
          reached_.push_back(w);
          fetch(&net_.incidence[w]);
        }
    for (const Node w : reached_) {
      marks_[w] = unmarked;
      for (const Slot slot : net_.slots_of(w))
        if (net_.legal(b, net_.far_end(slot))) candidates_.push_back(slot);
    }
  }

  Slot any_candidate(Dice& dice) const {
    return candidates_.empty() ? none : candidates_[dice.below(uint32_t(candidates_.size()))];
  }

  Network<Store>& net_;
  Table<uint32_t> degree_;
  uint32_t max_degree_ = 0;
  std::vector<Mark> marks_;
  std::vector<Node> vias_, reached_;
  std::vector<uint32_t> paths_up_to_;
  std::vector<Slot> candidates_;
};

}  // namespace cvmnet
