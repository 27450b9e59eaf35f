// The store of the packed engine. It keeps the neighbours of each node in one cache line, and
// implements `NeighborStore` of model/network.hh.
#pragma once

#include <algorithm>

#include "model/ring.hh"
#include "optimizations/branch_free.hh"
#include "optimizations/cache_line_list.hh"

namespace cvmnet {

class PackedStore {
 public:
  explicit PackedStore(const State& state) : neighbors_(state.num_nodes()) {
    for (Slot slot = 0; slot < state.num_slots(); ++slot) {
      const Slot later_slot =
          std::min(slot + prefetch_distance_while_building, state.num_slots() - 1);
      prefetch(state.ends[later_slot]);
      neighbors_[state.ends[slot]].append(state.far_end(slot));
    }
  }

  bool linked(Node a, Node w) const {
    const auto neighbors = neighbors_[a].items();
    return find_position(neighbors, w) < neighbors.size();
  }

  template <class Visit>
  void for_each_neighbor(Node node, Visit visit) const {
    for (const Node neighbor : neighbors_[node].items()) visit(neighbor);
  }

  // Offers the neighbours of each neighbour of `a` other than `b`.
  void offer_friends_of_friends(Node a, Node b, NextOnRing& next) const {
    if (is_on_heap(a)) {
      for (const Node middle : neighbors_[a].items()) prefetch_heap_part(middle);
    }
    ListOffers offers(next);
    for (const Node middle : neighbors_[a].items()) {
      const auto friends = neighbors_[middle].items();
      const size_t count = zero_unless(middle != b, friends.size());
      offers.offer(friends.first(count));
    }
    offers.finish();
  }

  // The edge a–b becomes a–w in two calls, so that a caller can prefetch `w` in between.
  // The slot is the one that held `b`.
  void begin_move(Slot, Node a, Node b, Node w) {
    neighbors_[a].replace(b, w);
    neighbors_[b].remove(a);
  }

  void finish_move(Node w, Node a) { neighbors_[w].append(a); }

  // Whether the node has too many neighbours for its cache line.
  bool is_on_heap(Node node) const { return neighbors_[node].is_on_heap(); }

  void prefetch(Node node) const { prefetch_address(&neighbors_[node]); }
  void prefetch_heap_part(Node node) const { neighbors_[node].prefetch_heap_part(); }

  void prefetch_neighbors(Node node) const {
    for (const Node neighbor : neighbors_[node].items()) prefetch(neighbor);
  }

 private:
  Table<CacheLineList> neighbors_;
};

}  // namespace cvmnet
