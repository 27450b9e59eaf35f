// Prefetches what a planned rewiring or swap will probably read, in three stages. Each stage reads
// what the stage before it has loaded, so a sampler does other work between them.
#pragma once

#include "model/rule.hh"
#include "optimizations/indexed_network.hh"

namespace cvmnet {

// A slot is one end of an edge. The node `a` at the plan's slot drops its neighbour `b`.

// A guess at the slot that `SwapSearch::try_pool` tries first. The plan is a copy, so the step's
// own random numbers are not used up.
inline Slot guess_swap_slot(const State& state, RewiringPlan plan) {
  return plan.random.next_index(state.num_slots());
}

// Stage 1: the nodes `a` and `b`, and the random node or slot that the search starts with.
template <class Store>
void prefetch_pair(const IndexedNetwork<Store>& network, const RewiringPlan& plan) {
  network.prefetch(network.ends[plan.slot]);
  network.prefetch(network.far_end(plan.slot));
  if (plan.closes_triangle) return;
  if (network.parameters.keep_degrees) {
    prefetch_address(&network.ends[guess_swap_slot(network, plan)]);
  } else {
    network.prefetch(plan.random_node);
  }
}

// Stage 2: the neighbours of `a`, or the two nodes of the edge that a swap tries first.
template <class Store>
void prefetch_partners(const IndexedNetwork<Store>& network, const RewiringPlan& plan) {
  if (!network.parameters.keep_degrees) {  // a plain rewiring
    if (plan.closes_triangle) network.store.prefetch_neighbors(network.ends[plan.slot]);
  } else if (plan.closes_triangle) {  // a swap with a friend of a friend
    const Node a = network.ends[plan.slot];
    for (const Slot slot : network.slots_of(a)) prefetch_address(&network.ends[slot]);
    network.store.for_each_neighbor(a, [&](Node middle) { network.prefetch(middle); });
  } else {  // a swap with a uniform edge
    const Slot slot = guess_swap_slot(network, plan);
    network.prefetch(network.ends[slot]);
    network.prefetch(network.far_end(slot));
  }
}

// Stage 3: the friends of the friends of `a`, whose edges a swap reads if it closes a triangle.
// Hubs are left out, because the search would read little of what was loaded for them.
template <class Store>
void prefetch_friends_of_friends(const IndexedNetwork<Store>& network, const RewiringPlan& plan) {
  constexpr size_t max_degree_of_a = 8;
  constexpr size_t max_degree_of_middle = 16;
  if (!plan.closes_triangle) return;
  const Node a = network.ends[plan.slot];
  if (network.slots_of(a).size() > max_degree_of_a) return;
  network.store.for_each_neighbor(a, [&](Node middle) {
    if (network.slots_of(middle).size() > max_degree_of_middle) return;
    for (const Slot slot : network.slots_of(middle)) prefetch_address(&network.ends[slot]);
    network.store.for_each_neighbor(middle, [&](Node w) { network.prefetch_slots_of(w); });
  });
}

}  // namespace cvmnet
