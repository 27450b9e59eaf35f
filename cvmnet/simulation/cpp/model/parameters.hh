// The parameters of the rule. They are the fields of the Python class `Model`.
//
// To add a parameter:
// 1. Declare it in `Model`, and add a field to `Parameters` below.
// 2. Fill the field in `read_parameters`, in bindings/read_state.hh.
// 3. Use it in rule.hh.
// 4. Read optimizations/fast_paths.hh, and switch off each fast path that does not hold for it.
// 5. Add a value to `VARIANTS` in tests/simulation/test_batches.py, which checks step 4.
#pragma once

#include <cstdint>

#include "model/random.hh"

namespace cvmnet {

// How a step picks its pair of nodes. pair_choice.hh defines the three ways.
enum class Update { link, direct, reverse };

// What a step does. The numbers are part of the event log's format.
enum class Action : uint8_t { vote = 0, rewire = 1, noise = 2 };

struct Parameters {
  Probability noise;            // λ
  Probability noise_or_rewire;  // λ + (1 − λ)α, so a step is a vote with probability (1 − λ)(1 − α)
  Probability gamma;            // γ, the probability that a rewiring seeks a friend of a friend
  bool target_same;             // whether a node rewires only to nodes of its own opinion
  Update update;
  double exponent;    // q, see `node_rate`
  bool keep_degrees;  // whether a rewiring swaps the ends of two edges

  // These two belong to the run, and are not fields of `Model`.
  uint32_t opinion_count;
  uint64_t key;  // fixes the random numbers

  // Chooses what a step does, from a uniform 32-bit number.
  Action choose_action(uint32_t uniform) const {
    if (!noise_or_rewire.happens(uniform)) return Action::vote;
    return noise.happens(uniform) ? Action::noise : Action::rewire;
  }
};

}  // namespace cvmnet
