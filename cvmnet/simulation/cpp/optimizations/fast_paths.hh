// The two fast paths that assume something about the rule, and when they may be taken.
// Check both when you add a parameter. Returning false is always correct, and only slower.
#pragma once

#include "model/state.hh"

namespace cvmnet {

// Whether `BatchedSampler` may be used. It has its own copy of the rule's votes and edits, and it
// assumes that a rewiring moves only the drawn edge, and reads opinions only with `target_same`.
// If not, `RejectionSampler` calls `Rule::step` for each step.
inline bool can_take_steps_in_batches(const Parameters& parameters) {
  return !parameters.keep_degrees;  // A swap also moves a second edge.
}

// Whether `Engine::advance_until_edit` may be used. It assumes that a step reads no opinions but
// those of `a` and `b`, and changes no opinion but that of `a` and no edge but a–b.
inline bool step_concerns_only_its_edge(const State& state) {
  const Parameters& parameters = state.parameters;
  return !state.has_zealots() && !parameters.target_same && !parameters.noise.is_possible() &&
         !parameters.keep_degrees;
}

}  // namespace cvmnet
