// What each draw of a batch did, so that its vote can be counted, undone, redone and logged.
// The arrays are indexed by a draw's position in the batch.
#pragma once

#include <array>

#include "optimizations/draw_batch.hh"
#include "optimizations/event_log.hh"

namespace cvmnet {

struct BatchJournal {
  // This bit of `value` is set if the draw moved an edge. No node number is that large.
  static constexpr uint32_t rewired_flag = 1u << 31;

  // This is not 0 if the draw was a step. Every batch fills it.
  alignas(cache_line_bytes) std::array<uint8_t, batch_size> was_step;

  // The rest is filled only if the batch needs it: see `BatchFeatures`.
  // The old opinion of `node` XOR its new one, which is 0 if the opinion did not change.
  alignas(cache_line_bytes) std::array<Opinion, batch_size> opinion_change;
  // These are the fields of the draw's `Event`.
  std::array<Node, batch_size> node;
  std::array<Node, batch_size> other;
  std::array<uint32_t, batch_size> value;

  uint32_t count_steps(size_t begin, size_t end) const {
    uint16_t steps = 0;  // With a narrow counter, more draws fit in a vector.
    for (size_t i = begin; i < end; ++i) steps += was_step[i] != 0;
    return steps;
  }

  // Undoes the opinion changes of these draws, or redoes them if they have been undone.
  void toggle_opinions(Opinion* opinion, size_t begin, size_t end) const {
    for (size_t i = begin; i < end; ++i) opinion[node[i]] ^= opinion_change[i];
  }

  // Adds an event for each step that changed something. `state` must not count these steps yet.
  [[gnu::noinline]] void write_events(EventLog& log, const State& state, uint64_t first_draw,
                                      size_t begin, size_t end) const {
    std::array<uint16_t, batch_size> step_positions;
    size_t num_steps = 0;
    for (size_t i = begin; i < end; ++i) {
      step_positions[num_steps] = uint16_t(i);
      num_steps += was_step[i] != 0;
    }

    const Clock clock = state.clock();
    const uint64_t first_step = state.counters.steps + 1;
    Event* next_event = log.end();
    for (size_t step = 0; step < num_steps; ++step) {
      const size_t i = step_positions[step];
      const bool was_rewiring = value[i] & rewired_flag;
      const bool was_noise = other[i] == none;
      *next_event = {.steps = first_step + step,
                     .time = clock.time_after(first_draw + i + 1),
                     .kind = action_of(was_rewiring, was_noise),
                     .node = node[i],
                     .other = other[i],
                     .value = value[i] & ~rewired_flag};
      const bool changed_something = (opinion_change[i] != 0) | was_rewiring;
      next_event += changed_something;
    }
    log.extend_to(next_event);
  }

 private:
  // At most one of the two is true. The sum needs no branch, and is 0 for a vote.
  static Action action_of(bool was_rewiring, bool was_noise) {
    return Action(zero_unless(was_rewiring, int(Action::rewire)) +
                  zero_unless(was_noise, int(Action::noise)));
  }
};

}  // namespace cvmnet
