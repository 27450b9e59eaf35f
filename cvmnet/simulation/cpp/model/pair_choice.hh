// How a step picks its pair: the node `a` that acts, and its neighbour `b`, which disagrees.
//
// - Link updates draw a uniform slot. `a` is the node in it, and `b` the node at the far end.
// - Direct updates draw a uniform node as `a`, and a uniform neighbour of it as `b`.
// - Reverse updates draw a uniform node as `b`, and a uniform neighbour of it as `a`.
//
// The last two are called node updates. A draw whose nodes agree takes time, but is not a step.
// Every sampler of the engine picks pairs with these probabilities.
#pragma once

#include <cmath>

#include "model/state.hh"

namespace cvmnet {

// Under node updates, a node with k neighbours, of whom d disagree, starts steps at the rate
// (d/k)^q. The draws described above give q = 1, and the parameter `exponent` sets another q.
inline double node_rate(uint32_t discordant_degree, uint32_t degree, double exponent) {
  const double share = double(discordant_degree) / degree;
  return exponent == 1 ? share : std::pow(share, exponent);
}

// Under node updates, the slot of `a`, given the slot of the node that was drawn first.
inline Slot acting_slot(Update update, Slot drawn_slot) {
  const bool is_reverse = update == Update::reverse;
  return drawn_slot ^ Slot(is_reverse);  // This is `opposite` if reversed, without a branch.
}

}  // namespace cvmnet
