// Uniform choices of a legal new partner for a node `a`, which gives up its neighbour `b`.
//
// Each search first makes a few cheap tries, and then looks at all candidates. Both ways give a
// uniform choice. A search returns `a` if there is no candidate.
#pragma once

#include <vector>

#include "model/legal_partner.hh"
#include "model/ring.hh"

namespace cvmnet {

template <RuleNetwork Network>
class PartnerSearch {
 public:
  explicit PartnerSearch(const Network& network)
      : network_(network), is_neighbor_(network.num_nodes()) {}

  // A uniform legal node among the neighbours of the neighbours of `a`, leaving out paths through
  // `b`. It walks the ring from `a`, from one friend of a friend to the next, until one is legal.
  Node friend_of_friend(Node a, Node b, Ring ring) {
    Node w = a;
    for (int tries = 0; tries < max_tries_on_ring; ++tries) {
      NextOnRing next(ring, w, a);
      network_.store.offer_friends_of_friends(a, b, next);
      w = next.result();
      if (w == a || is_legal(network_, a, w)) return w;
    }
    return first_legal_friend_of_friend(a, b, ring);
  }

  // A uniform legal node of the whole network. The batched sampler prefetches the first tries.
  [[gnu::noinline]] Node any_legal_node(Node a, RandomStream random) {
    for (int tries = 0; tries < max_random_tries; ++tries) {
      const Node w = random.next_index(network_.num_nodes());
      if (is_legal(network_, a, w)) return w;
    }
    return choose_among_all_legal_nodes(a, random);
  }

 private:
  static constexpr int max_tries_on_ring = 4;
  static constexpr int max_random_tries = 256;

  // Finds in one slower pass where the walk would end. In a clique, the walk would be long.
  [[gnu::noinline]] Node first_legal_friend_of_friend(Node a, Node b, Ring ring) {
    NextOnRing next(ring, a, a);
    mark_neighbors(a, true);
    network_.store.for_each_neighbor(a, [&](Node middle) {
      if (middle == b) return;
      network_.store.for_each_neighbor(middle, [&](Node w) {
        if (!is_neighbor_[w] && target_allows(network_, a, w)) next.offer(w);
      });
    });
    mark_neighbors(a, false);
    return next.result();
  }

  [[gnu::noinline]] Node choose_among_all_legal_nodes(Node a, RandomStream random) {
    std::vector<Node> candidates;
    mark_neighbors(a, true);
    for (Node w = 0; w < network_.num_nodes(); ++w) {
      if (!is_neighbor_[w] && target_allows(network_, a, w)) candidates.push_back(w);
    }
    mark_neighbors(a, false);
    if (candidates.empty()) return a;
    return candidates[random.next_index(uint32_t(candidates.size()))];
  }

  void mark_neighbors(Node a, bool mark) {
    network_.store.for_each_neighbor(a, [&](Node neighbor) { is_neighbor_[neighbor] = mark; });
  }

  const Network& network_;
  std::vector<bool> is_neighbor_;  // all false between searches
};

}  // namespace cvmnet
