// Converts Python's `Model` and `EngineState` into the C++ `State`.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <algorithm>
#include <stdexcept>
#include <string>

#include "model/state.hh"
#include "optimizations/branch_free.hh"

namespace cvmnet {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

// `Model` has checked the name already.
inline Update read_update(const std::string& name) {
  if (name == "link") return Update::link;
  if (name == "direct") return Update::direct;
  return Update::reverse;
}

// A new parameter of the rule gets a line here. model/parameters.hh lists the other places.
inline Parameters read_parameters(py::handle model, uint32_t opinion_count, uint64_t key) {
  const auto alpha = model.attr("alpha").cast<double>();
  const auto noise = model.attr("noise").cast<double>();
  return {
      .noise = Probability(noise),
      .noise_or_rewire = Probability(noise + (1 - noise) * alpha),
      .gamma = Probability(model.attr("gamma").cast<double>()),
      .target_same = model.attr("target").cast<std::string>() == "same",
      .update = read_update(model.attr("update").cast<std::string>()),
      .exponent = model.attr("exponent").cast<double>(),
      .keep_degrees = model.attr("keep_degrees").cast<bool>(),
      .opinion_count = opinion_count,
      .key = key,
  };
}

// Calls `visit(name, counter)` for each counter. The names are part of the checkpoint format.
// `CountersType` is `Counters`, with or without const.
template <class CountersType, class Visit>
void for_each_counter(CountersType& counters, Visit visit) {
  visit("steps", counters.steps);
  visit("votes", counters.votes);
  visit("draws", counters.draws);
  visit("draws_at_last_step", counters.draws_at_last_step);
  visit("settled_draws", counters.settled_draws);
  visit("settled_time", counters.settled_time);
  visit("draws_at_review", counters.draws_at_review);
  visit("steps_at_review", counters.steps_at_review);
  visit("listing", counters.listing);
}

// A counter that is missing from the dictionary starts at 0.
inline Counters read_counters(const py::dict& values) {
  Counters counters;
  for_each_counter(counters, [&]<class T>(const char* name, T& counter) {
    if (values.contains(name)) counter = values[name].template cast<T>();
  });
  return counters;
}

// Copies an array whose values must all be below `limit`. The step loop does not check them again.
template <class T>
Table<T> read_table(py::handle array, size_t limit) {
  const auto values = array.cast<Array<T>>();
  Table<T> table(values.data(), values.data() + values.size());
  if (!table.empty() && *std::max_element(table.begin(), table.end()) >= limit) {
    throw std::invalid_argument("a node, edge or opinion is out of range");
  }
  return table;
}

inline Table<ByteMask> read_zealots(py::handle array, Node num_nodes) {
  auto zealots = read_table<uint8_t>(array, /*limit=*/2);
  if (!zealots.empty() && zealots.size() != num_nodes) {
    throw std::invalid_argument("the zealots are those of another graph");
  }
  for (uint8_t& is_zealot : zealots) is_zealot = byte_mask(is_zealot);
  return zealots;
}

inline State read_state(py::handle model, uint64_t key, py::handle engine_state) {
  const auto opinion_count = engine_state.attr("opinion_count").cast<uint32_t>();
  State state{read_parameters(model, opinion_count, key), {}, {}, {}, {}};
  state.opinion = read_table<Opinion>(engine_state.attr("opinions"), opinion_count);
  state.ends = read_table<Node>(engine_state.attr("ends"), state.num_nodes());
  state.zealot = read_zealots(engine_state.attr("zealots"), state.num_nodes());
  state.counters = read_counters(engine_state.attr("counters"));
  return state;
}

}  // namespace cvmnet
