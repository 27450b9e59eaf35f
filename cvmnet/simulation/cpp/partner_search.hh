// Uniform choices of a new partner for `a`. Each returns `a` if there is nobody.
#pragma once

#include <vector>

#include "network.hh"
#include "ring.hh"

namespace cvmnet {

template <class Store>
class PartnerSearch {
 public:
  explicit PartnerSearch(const Network<Store>& network) : net_(network), marked_(network.nodes()) {}

  // Walks the ring from `a`, from one friend of a friend to the next, until one is legal.
  Node friend_of_friend(Node a, Node b, Ring ring) {
    Node w = a;
    for (int tries = 0; tries < 4; ++tries) {
      NextOnRing next(ring, w, a);
      net_.store.offer_friends_of_friends(a, b, next);
      w = next.node();
      if (w == a || net_.legal(a, w)) return w;
    }
    return first_legal_friend_of_friend(a, b, ring);
  }

  [[gnu::noinline]] Node anyone_legal(Node a, Dice dice) {
    for (int tries = 0; tries < 256; ++tries)
      if (const Node w = dice.below(net_.nodes()); net_.legal(a, w)) return w;
    return one_of_all_legal(a, dice);
  }

 private:
  // Where the walk would end, found in one slower pass. For cliques, in which few are legal.
  [[gnu::noinline]] Node first_legal_friend_of_friend(Node a, Node b, Ring ring) {
    NextOnRing next(ring, a, a);
    mark_neighbours(a, true);
    net_.store.for_each_neighbour(a, [&](Node via) {
      if (via == b) return;
      net_.store.for_each_neighbour(via, [&](Node w) {
        if (!marked_[w] && net_.suits(a, w)) next.offer(w);
      });
    });
    mark_neighbours(a, false);
    return next.node();
  }

  [[gnu::noinline]] Node one_of_all_legal(Node a, Dice dice) {
    std::vector<Node> candidates;
    mark_neighbours(a, true);
    for (Node w = 0; w < net_.nodes(); ++w)
      if (!marked_[w] && net_.suits(a, w)) candidates.push_back(w);
    mark_neighbours(a, false);
    return candidates.empty() ? a : candidates[dice.below(uint32_t(candidates.size()))];
  }

  void mark_neighbours(Node a, bool mark) {
    net_.store.for_each_neighbour(a, [&](Node v) { marked_[v] = mark; });
  }

  const Network<Store>& net_;
  std::vector<bool> marked_;
};

}  // namespace cvmnet
