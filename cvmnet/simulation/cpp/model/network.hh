// What the rule needs from a network. The rule works on any class that has these methods, and
// gives the same run however that class stores its edges. The engine's class is `IndexedNetwork`.
// tests/simulation/plain_run.cc has a much simpler one, with a whole step loop.
#pragma once

#include <concepts>

#include "model/ring.hh"
#include "model/state.hh"

namespace cvmnet {

// A store knows the neighbours of each node, in no particular order.
template <class T>
concept NeighborStore =
    requires(const T& store, Node a, Node b, void (*visit)(Node), NextOnRing& next) {
      { store.linked(a, b) } -> std::same_as<bool>;
      store.for_each_neighbor(a, visit);
      // Offers to `next` the neighbours of each neighbour of `a` other than `b`.
      store.offer_friends_of_friends(a, b, next);
      // A hint that the neighbours of `a` will be read soon. It may do nothing.
      store.prefetch(a);
    };

// The two edits that a step can make.
template <class T>
concept HasEdits = requires(T& network, Node node, Slot slot, Opinion opinion, uint32_t value) {
  network.set_opinion(node, opinion);
  // The edge of `slot` keeps its end in `slot`, and gets `node` as its other end.
  network.move_far_end(slot, node);
  // Adds an edit to the event log, if the run keeps one.
  network.record(Action::vote, node, node, value);
};

// Only swaps need these methods.
template <class T>
concept HasSwapIndexes = requires(T& network, Node node, uint32_t index) {
  // The slots that hold this node, in rising order.
  network.slots_of(node);
  // A hint that `slots_of(node)` will be read soon. It may do nothing.
  network.prefetch_slots_of(node);
  // The pool is a list of slots that includes every slot that a swap could take. It is either all
  // slots, or a short list from which `prune_swap_pool` may remove the edge at `index`.
  network.swap_pool_size();
  network.swap_pool_slot(index);
  network.swap_pool_is_short();
  network.prune_swap_pool(index);
};

template <class T>
concept RuleNetwork = std::derived_from<T, State> && NeighborStore<decltype(T::store)> &&
                      HasEdits<T> && HasSwapIndexes<T>;

}  // namespace cvmnet
