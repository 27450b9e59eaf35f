// What a run consists of, apart from the store that answers "who are the neighbours of v?".
#pragma once

#include <algorithm>
#include <cstdint>

#include "memory.hh"
#include "random.hh"

namespace cvmnet {

using Node = uint32_t;
using Opinion = uint8_t;
using Edge = uint32_t;
// One end of an edge: edge e has the slots 2e and 2e + 1.
using Slot = uint32_t;

constexpr uint32_t none = UINT32_MAX;
constexpr Slot opposite(Slot slot) { return slot ^ 1; }
constexpr Edge edge_of(Slot slot) { return slot >> 1; }

enum class Update { link, direct, reverse };
// What a step does. The numbers are part of the event log's format.
enum class Act : uint8_t { vote, rewire, noise };

struct Parameters {
  Act act(uint32_t uniform) const { return Act(no_vote.covers(uniform) + noise.covers(uniform)); }

  Chance noise, no_vote;  // λ, and λ + (1 − λ)α
  Chance gamma;
  bool target_same;
  Update update;
  double exponent;
  bool keep_degrees;
  uint32_t opinions;
  uint64_t key;
};

// With the edges, the nodes and the list of discordant edges, this is a whole checkpoint.
struct Counters {
  uint64_t steps = 0, votes = 0;
  uint64_t draws = 0;  // rejected ones too
  // A blind draw takes the time 1/`State::lots()`. Other time is added up in `settled_time`.
  uint64_t draws_at_last_step = 0, settled_draws = 0;
  double settled_time = 0;
  // Rejection sampling reviews its yield now and then.
  uint64_t draws_at_review = 0, steps_at_review = 0;
  bool listing = false;
};

struct State {
  Node nodes() const { return Node(opinion.size()); }
  Slot slots() const { return Slot(ends.size()); }
  Edge edges() const { return slots() / 2; }
  // What a blind draw chooses among.
  uint32_t lots() const { return model.update == Update::link ? slots() : nodes(); }

  Node far_end(Slot slot) const { return ends[opposite(slot)]; }
  bool is_zealot(Node node) const { return !zealot.empty() && zealot[node]; }

  bool discordant(Edge edge) const {
    return opinion[ends[2 * edge]] != opinion[ends[2 * edge + 1]];
  }

  Dice dice(uint64_t draw) const { return {model.key, draw}; }

  struct Clock {
    double after(uint64_t draws) const { return start + double(int64_t(draws - from)) * tick; }

    double start, tick;
    uint64_t from;
  };

  Clock clock() const {
    return {count.settled_time, 1.0 / std::max(lots(), 1u), count.settled_draws};
  }
  double time() const { return clock().after(count.draws_at_last_step); }

  // The next draw, for a sampler that keeps the time itself.
  Dice settled_draw() {
    ++count.settled_draws;
    count.draws_at_last_step = count.draws + 1;
    return dice(count.draws++);
  }

  Parameters model;
  Table<Node> ends;  // the node in each slot
  Table<Opinion> opinion;
  Table<uint8_t> zealot;  // all ones for a zealot; empty if there are none
  Counters count;
};

}  // namespace cvmnet
