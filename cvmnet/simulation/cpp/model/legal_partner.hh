// Which nodes may become the new partner of a node `a`.
#pragma once

#include "model/network.hh"

namespace cvmnet {

// Whether `w` is another node than `a`, and has an opinion that the parameter `target` allows.
inline bool target_allows(const State& state, Node a, Node w) {
  if (w == a) return false;
  return !state.parameters.target_same || state.opinion[w] == state.opinion[a];
}

// A legal partner is also not yet a neighbour, so the network stays simple.
template <RuleNetwork Network>
inline bool is_legal(const Network& network, Node a, Node w) {
  return target_allows(network, a, w) && !network.store.linked(a, w);
}

}  // namespace cvmnet
