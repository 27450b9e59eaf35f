// Neighbours in one cache line per node.
#pragma once

#include "line_list.hh"

namespace cvmnet {

class PackedStore {
 public:
  explicit PackedStore(const State& state) : lists_(state.nodes()) {
    for (Slot slot = 0; slot < state.slots(); ++slot) {
      prefetch(state.ends[std::min(slot + 32, state.slots() - 1)]);
      lists_[state.ends[slot]].add(state.ends[opposite(slot)]);
    }
  }

  bool linked(Node a, Node w) const {
    const auto neighbours = lists_[a].items();
    return find(neighbours, w) < neighbours.size();
  }

  template <class Visit>
  void for_each_neighbour(Node node, Visit visit) const {
    for (const Node neighbour : lists_[node].items()) visit(neighbour);
  }

  // Offers the neighbours of each neighbour of `a` but `b`.
  void offer_friends_of_friends(Node a, Node b, NextOnRing& next) const {
    if (spilled(a))
      for (const Node via : lists_[a].items()) prefetch_spill(via);
    ListOffers offers(next);
    for (const Node via : lists_[a].items()) {
      const auto friends = lists_[via].items();
      offers.offer(friends.first(friends.size() * (via != b)));  // a branch would be mispredicted
    }
    offers.finish();
  }

  // In two halves, the edge a–b becomes a–w. Its end at `b` is in the given slot.
  void detach(Slot, Node a, Node b, Node w) {
    lists_[a].replace(b, w);
    lists_[b].remove(a);
  }

  void attach(Node w, Node a) { lists_[w].add(a); }

  bool spilled(Node node) const { return lists_[node].spilled(); }

  void prefetch(Node node) const { fetch(&lists_[node]); }
  void prefetch_spill(Node node) const { lists_[node].prefetch_spill(); }

  void prefetch_neighbours(Node node) const {
    for (const Node neighbour : lists_[node].items()) prefetch(neighbour);
  }

 private:
  Table<LineList> lists_;
};

}  // namespace cvmnet
