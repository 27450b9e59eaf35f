// The state of a run: its edges, its opinions, its counters and its clock.
#pragma once

#include <algorithm>
#include <cstdint>

#include "model/parameters.hh"
#include "model/random.hh"
#include "model/table.hh"

namespace cvmnet {

using Node = uint32_t;
using Opinion = uint8_t;
using Edge = uint32_t;
// A slot is one end of an edge: edge e has the slots 2e and 2e + 1. A slot thus names an edge
// together with a direction.
using Slot = uint32_t;

// Stands for a missing node or slot.
constexpr uint32_t none = UINT32_MAX;

constexpr Slot opposite(Slot slot) { return slot ^ 1; }
constexpr Edge edge_of(Slot slot) { return slot >> 1; }

// A checkpoint stores these counters under the same names.
struct Counters {
  uint64_t steps = 0;
  uint64_t votes = 0;
  uint64_t draws = 0;  // including those that did not become a step
  uint64_t draws_at_last_step = 0;

  // Most draws take a fixed time, so the clock only counts them. The other draws are "settled":
  // they add their own time to `settled_time`, and the clock leaves them out of its count.
  uint64_t settled_draws = 0;
  double settled_time = 0;

  // The rule does not read the rest. The engine reviews from time to time how many draws became
  // steps. If those are few, it turns to picking from a list, and sets `listing`.
  uint64_t draws_at_review = 0;
  uint64_t steps_at_review = 0;
  bool listing = false;
};

// Converts a number of draws into the model's time.
struct Clock {
  double settled_time;
  double time_per_draw;
  uint64_t settled_draws;

  double time_after(uint64_t draws) const {
    // A signed integer is quicker to convert to a double.
    const auto unsettled_draws = int64_t(draws - settled_draws);
    return settled_time + double(unsettled_draws) * time_per_draw;
  }
};

struct State {
  Parameters parameters;
  Table<Node> ends;  // the node in each slot
  Table<Opinion> opinion;
  Table<uint8_t> zealot;  // 0xff for a zealot and 0 for other nodes; empty if there is no zealot
  Counters counters;

  Node num_nodes() const { return Node(opinion.size()); }
  Slot num_slots() const { return Slot(ends.size()); }
  Edge num_edges() const { return num_slots() / 2; }

  // The node at the other end of this slot's edge.
  Node far_end(Slot slot) const { return ends[opposite(slot)]; }

  bool has_zealots() const { return !zealot.empty(); }
  bool is_zealot(Node node) const { return has_zealots() && zealot[node]; }

  bool is_discordant(Edge edge) const {
    return opinion[ends[2 * edge]] != opinion[ends[2 * edge + 1]];
  }

  // A draw chooses among all slots under link updates, and among all nodes otherwise. One unit of
  // time is that many draws.
  uint32_t num_choices() const {
    return parameters.update == Update::link ? num_slots() : num_nodes();
  }

  Clock clock() const {
    const double time_per_draw = 1.0 / std::max(num_choices(), 1u);
    return {counters.settled_time, time_per_draw, counters.settled_draws};
  }

  double time() const { return clock().time_after(counters.draws_at_last_step); }

  RandomStream random_stream(uint64_t draw) const { return {parameters.key, draw}; }

  // Counts the next draw and returns its random numbers. The caller adds to `settled_time`.
  RandomStream take_settled_draw() {
    const uint64_t draw = counters.draws;
    ++counters.settled_draws;
    counters.draws = draw + 1;
    counters.draws_at_last_step = draw + 1;
    return random_stream(draw);
  }
};

}  // namespace cvmnet
