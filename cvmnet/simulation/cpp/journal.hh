// What each draw of a batch did, so that its votes can be counted, undone, done again and logged.
#pragma once

#include <array>

#include "draws.hh"

namespace cvmnet {

// All but `stepped` are kept only for the variants that need them.
struct Journal {
  static constexpr uint32_t rewired = 1u << 31;

  static uint32_t count(const std::array<Opinion, batch>& marks, size_t begin, size_t end) {
    uint16_t marked = 0;
    for (size_t i = begin; i < end; ++i) marked += marks[i] != 0;
    return marked;
  }

  void toggle(Opinion* opinion, size_t begin, size_t end) const {
    for (size_t i = begin; i < end; ++i) opinion[node[i]] ^= flip[i];
  }

  // Call before the state counts these steps.
  [[gnu::noinline]] void record(EventLog& log, const State& state, uint64_t first_draw,
                                size_t begin, size_t end) const {
    std::array<uint16_t, batch> draws;
    size_t steps = 0;
    for (size_t i = begin; i < end; ++i) {
      draws[steps] = uint16_t(i);
      steps += stepped[i] != 0;
    }
    const State::Clock clock = state.clock();
    const uint64_t first_step = state.count.steps + 1;
    Event* next = log.end();
    for (size_t n = 0; n < steps; ++n) {
      const size_t i = draws[n];
      const bool rewires = value[i] & rewired;
      const Act kind = Act(rewires + 2 * (other[i] == none));
      *next = {first_step + n,     clock.after(first_draw + i + 1), kind, node[i], other[i],
               value[i] & ~rewired};
      next += (flip[i] != 0) | rewires;
    }
    log.extend_to(next);
  }

  alignas(64) std::array<Opinion, batch> stepped;  // not 0 if the draw was a step
  alignas(64) std::array<Opinion, batch> flip;     // the old opinion of `node` xor its new one
  std::array<Node, batch> node, other;             // noise has no other
  std::array<uint32_t, batch> value;  // the opinion taken, or the new partner marked as `rewired`
};

}  // namespace cvmnet
