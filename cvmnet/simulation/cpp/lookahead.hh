// Fetches what a likely step will touch, in stages: each finds in the cache what the one before it
// fetched. A wrong guess costs time and nothing else.
#pragma once

#include "rule.hh"

namespace cvmnet {

template <class Store>
void fetch_ends(const Network<Store>& net, const Rewiring& plan) {
  net.prefetch(net.ends[plan.slot]);
  net.prefetch(net.far_end(plan.slot));
  if (plan.closes) return;
  if (!net.model.keep_degrees) return net.prefetch(plan.stranger);
  fetch(&net.ends[Dice(plan.dice).below(net.slots())]);
}

template <class Store>
void fetch_partners(const Network<Store>& net, const Rewiring& plan) {
  if (plan.closes && !net.model.keep_degrees) net.store.prefetch_neighbours(net.ends[plan.slot]);
  if (!net.model.keep_degrees) return;
  if (plan.closes) {
    for (const Slot slot : net.slots_of(net.ends[plan.slot])) fetch(&net.ends[slot]);
    return net.store.for_each_neighbour(net.ends[plan.slot], [&](Node v) { net.prefetch(v); });
  }
  const Slot other = Dice(plan.dice).below(net.slots());
  net.prefetch(net.ends[other]);
  net.prefetch(net.far_end(other));
}

// For a swap that closes a triangle, which looks three edges far. Hubs are left out.
template <class Store>
void fetch_beyond(const Network<Store>& net, const Rewiring& plan) {
  if (!plan.closes || net.slots_of(net.ends[plan.slot]).size() > 8) return;
  net.store.for_each_neighbour(net.ends[plan.slot], [&](Node via) {
    if (net.slots_of(via).size() > 16) return;
    for (const Slot slot : net.slots_of(via)) fetch(&net.ends[slot]);
    net.store.for_each_neighbour(via, [&](Node w) { fetch(&net.incidence[w]); });
  });
}

}  // namespace cvmnet
