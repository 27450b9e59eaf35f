// The state with its store, and with whichever indexes the sampler needs. Its two edits keep them
// all in step.
#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "discordant_list.hh"
#include "event_log.hh"
#include "line_list.hh"
#include "node_rates.hh"

namespace cvmnet {

template <class Store>
struct Network : State {
  template <class... StoreArguments>
  explicit Network(State state, StoreArguments&&... arguments)
      : State(std::move(state)), store(*this, arguments...) {}

  // Whether the target allows `w` as a partner of `a`, neighbours aside.
  bool suits(Node a, Node w) const {
    return w != a && (!model.target_same || opinion[w] == opinion[a]);
  }

  bool legal(Node a, Node w) const { return suits(a, w) && !store.linked(a, w); }

  void set_opinion(Node node, Opinion taken) {
    const Opinion old = std::exchange(opinion[node], taken);
    if (list)
      for (const Slot slot : slots_of(node)) list->add(edge_of(slot));
    if (!rates) return;
    int total = 0;
    for (const Slot slot : slots_of(node)) {
      const Node neighbour = far_end(slot);
      const int more = (opinion[neighbour] == old) - (opinion[neighbour] == taken);
      rates->change(neighbour, more, 0);
      total += more;
    }
    rates->change(node, total, 0);
  }

  // The edge a–b, with `a` in this slot, becomes a–w.
  void move_far_end(Slot slot, Node w) {
    const Slot moving = opposite(slot);
    const Node a = ends[slot], b = std::exchange(ends[moving], w);
    store.detach(moving, a, b, w);
    store.attach(w, a);
    if (incidence.empty()) return;
    move_incidence(moving, b, w);
    if (list) list->add(edge_of(slot));
    if (!rates) return;
    const int before = opinion[a] != opinion[b], after = opinion[a] != opinion[w];
    rates->change(a, after - before, 0);
    rates->change(b, -before, -1);
    rates->change(w, after, 1);
  }

  void move_incidence(Slot slot, Node from, Node to) {
    incidence[from].erase(slot);
    incidence[to].insert(slot);
  }

  void record(Act kind, Node node, Node other, uint32_t value) {
    if (log) log->add({count.steps, time(), kind, node, other, value});
  }

  // In rising order, unlike a store's neighbours, so that a run can depend on it.
  std::span<const Slot> slots_of(Node node) const { return incidence[node].items(); }

  void keep_incidence(bool wanted) {
    if (wanted != incidence.empty()) return;
    incidence = Table<LineList>(wanted ? nodes() : 0);
    for (Slot slot = 0; wanted && slot < slots(); ++slot) {
      fetch(&incidence[ends[std::min(slot + 32, slots() - 1)]]);
      incidence[ends[slot]].add(slot);
    }
  }

  void prefetch(Node node) const {
    store.prefetch(node);
    if (!incidence.empty()) fetch(&incidence[node]);
    if (rates) rates->prefetch(node);
  }

  Store store;
  Table<LineList> incidence;
  std::optional<DiscordantList> list;
  std::unique_ptr<NodeRates> rates;
  std::optional<EventLog> log;
};

}  // namespace cvmnet
