// The network on which the engine runs the rule. It implements `RuleNetwork` of model/network.hh.
//
// Beside its store it has whichever indexes the current sampler needs, and its two edits keep them
// all up to date. The store is a `PackedStore` or a `GraphToolStore`.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "model/network.hh"
#include "optimizations/cache_line_list.hh"
#include "optimizations/discordant_list.hh"
#include "optimizations/event_log.hh"
#include "optimizations/node_rates.hh"

namespace cvmnet {

template <NeighborStore Store>
class IndexedNetwork : public State {
 public:
  Store store;
  Table<CacheLineList> incidence;  // the slots of each node; empty while no sampler needs them
  std::optional<DiscordantList> discordant_list;
  std::unique_ptr<NodeRates> rates;
  std::optional<EventLog> log;

  template <class... StoreArguments>
  explicit IndexedNetwork(State state, StoreArguments&&... store_arguments)
      : State(std::move(state)), store(*this, store_arguments...) {}

  void set_opinion(Node node, Opinion new_opinion) {
    const Opinion old_opinion = std::exchange(opinion[node], new_opinion);
    if (discordant_list) {
      for (const Slot slot : slots_of(node)) discordant_list->add(edge_of(slot));
    }
    if (rates) update_rates_after_opinion_change(node, old_opinion, new_opinion);
  }

  // The edge a–b, with `a` in this slot, becomes a–w.
  void move_far_end(Slot slot, Node w) {
    const Slot moving_slot = opposite(slot);
    const Node a = ends[slot];
    const Node b = std::exchange(ends[moving_slot], w);
    store.begin_move(moving_slot, a, b, w);
    store.finish_move(w, a);
    if (!has_incidence()) return;  // The other indexes never exist without this one.
    move_incidence(moving_slot, b, w);
    if (discordant_list) discordant_list->add(edge_of(slot));
    if (rates) update_rates_after_move(a, b, w);
  }

  void record(Action kind, Node node, Node other, uint32_t value) {
    if (log) log->add({counters.steps, time(), kind, node, other, value});
  }

  // The slots are in rising order. Unlike the order of a store's neighbours, that is the same in
  // every engine and after a checkpoint, so a run may depend on it.
  std::span<const Slot> slots_of(Node node) const { return incidence[node].items(); }

  bool has_incidence() const { return !incidence.empty(); }

  void build_incidence() {
    incidence = Table<CacheLineList>(num_nodes());
    for (Slot slot = 0; slot < num_slots(); ++slot) {
      const Slot later_slot = std::min(slot + prefetch_distance_while_building, num_slots() - 1);
      prefetch_slots_of(ends[later_slot]);
      incidence[ends[slot]].append(slot);
    }
  }

  void drop_incidence() { incidence = Table<CacheLineList>(); }

  void move_incidence(Slot slot, Node old_node, Node new_node) {
    incidence[old_node].erase_sorted(slot);
    incidence[new_node].insert_sorted(slot);
  }

  // With the target `same`, only a discordant edge can fit a swap. So the list of those serves as
  // the pool, if there is one.
  bool swap_pool_is_short() const { return discordant_list && parameters.target_same; }

  uint32_t swap_pool_size() const {
    return swap_pool_is_short() ? discordant_list->num_slots() : num_slots();
  }

  Slot swap_pool_slot(uint32_t index) const {
    return swap_pool_is_short() ? discordant_list->slot(index) : index;
  }

  // Removes the edge at `index` from a short pool if it has become harmonious.
  void prune_swap_pool(uint32_t index) {
    if (!swap_pool_is_short()) return;
    const Edge edge = edge_of(discordant_list->slot(index));
    if (is_discordant(edge)) return;
    discordant_list->take(index);
    discordant_list->put_back_if(false, edge);
  }

  void prefetch_slots_of(Node node) const { prefetch_address(&incidence[node]); }

  // Prefetches the node's entry in the store and in each index.
  void prefetch(Node node) const {
    store.prefetch(node);
    if (has_incidence()) prefetch_slots_of(node);
    if (rates) rates->prefetch(node);
  }

 private:
  void update_rates_after_opinion_change(Node node, Opinion old_opinion, Opinion new_opinion) {
    int total_change = 0;
    for (const Slot slot : slots_of(node)) {
      const Node neighbor = far_end(slot);
      const int becomes_discordant = opinion[neighbor] == old_opinion;
      const int becomes_harmonious = opinion[neighbor] == new_opinion;
      const int change = becomes_discordant - becomes_harmonious;
      rates->change(neighbor, change, 0);
      total_change += change;
    }
    rates->change(node, total_change, 0);
  }

  void update_rates_after_move(Node a, Node b, Node w) {
    const int was_discordant = opinion[a] != opinion[b];
    const int is_now_discordant = opinion[a] != opinion[w];
    rates->change(a, is_now_discordant - was_discordant, 0);
    rates->change(b, -was_discordant, -1);
    rates->change(w, is_now_discordant, 1);
  }
};

}  // namespace cvmnet
