// The engine as Python sees it, the same for both stores. `_cpp_modules.Engine` mirrors it.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <algorithm>
#include <memory>
#include <string>

#include "engine.hh"

namespace cvmnet {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

// These names are part of the checkpoint format.
template <class C, class Visit>
void for_each_counter(C& count, Visit visit) {
  visit("steps", count.steps);
  visit("votes", count.votes);
  visit("draws", count.draws);
  visit("draws_at_last_step", count.draws_at_last_step);
  visit("settled_draws", count.settled_draws);
  visit("settled_time", count.settled_time);
  visit("draws_at_review", count.draws_at_review);
  visit("steps_at_review", count.steps_at_review);
  visit("listing", count.listing);
}

template <class T>
Table<T> read_table(py::handle array, size_t bound) {
  const auto values = array.cast<Array<T>>();
  Table<T> table(values.data(), values.data() + values.size());
  if (!table.empty() && *std::max_element(table.begin(), table.end()) >= bound)
    throw std::invalid_argument("a node, edge or opinion is out of range");
  return table;
}

inline Parameters read_model(py::handle model, uint32_t opinions, uint64_t key) {
  const auto number = [&](const char* name) { return model.attr(name).cast<double>(); };
  const auto is = [&](const char* name, const char* value) {
    return model.attr(name).cast<std::string>() == value;
  };
  const double noise = number("noise");
  return {.noise = Chance(noise),
          .no_vote = Chance(noise + (1 - noise) * number("alpha")),
          .gamma = Chance(number("gamma")),
          .target_same = is("target", "same"),
          .update = is("update", "link")     ? Update::link
                    : is("update", "direct") ? Update::direct
                                             : Update::reverse,
          .exponent = number("exponent"),
          .keep_degrees = model.attr("keep_degrees").cast<bool>(),
          .opinions = opinions,
          .key = key};
}

inline State read_state(py::handle model, uint64_t key, py::handle saved) {
  const auto opinions = saved.attr("opinion_count").cast<uint32_t>();
  State state{read_model(model, opinions, key), {}, {}, {}, {}};
  state.opinion = read_table<Opinion>(saved.attr("opinions"), opinions);
  state.ends = read_table<Node>(saved.attr("ends"), state.nodes());
  state.zealot = read_table<uint8_t>(saved.attr("zealots"), 2);
  if (!state.zealot.empty() && state.zealot.size() != state.nodes())
    throw std::invalid_argument("the zealots are those of another graph");
  for (uint8_t& mark : state.zealot) mark = -mark;
  const py::dict counters = saved.attr("counters");
  for_each_counter(state.count, [&]<class T>(const char* name, T& value) {
    if (counters.contains(name)) value = counters[name].template cast<T>();
  });
  return state;
}

inline Sampling read_sampling(const std::string& name) {
  if (name == "rejection") return Sampling::rejection;
  if (name == "unbatched") return Sampling::unbatched;
  return name == "list" ? Sampling::list : Sampling::automatic;
}

template <class Store, class... StoreArguments>
std::unique_ptr<Engine<Store>> make_engine(py::handle model, uint64_t key, py::handle saved,
                                           const std::string& sampling,
                                           StoreArguments... arguments) {
  State state = read_state(model, key, saved);
  const auto listed = read_table<Edge>(saved.attr("listed"), state.edges());
  return std::make_unique<Engine<Store>>(std::move(state), listed, read_sampling(sampling),
                                         arguments...);
}

// `ends` and `opinions` are views, which follow the run. Taken events last until the next step.
template <class Store>
auto bind_engine(py::module_& module) {
  using E = Engine<Store>;
  return py::class_<E>(module, "Engine", py::module_local())
      .def("advance", &E::advance, py::call_guard<py::gil_scoped_release>())
      .def("count_discordant", &E::count_discordant)
      .def("can_change", &E::can_change)
      .def("record_events",
           [](E& engine, bool kept) {
             engine.log() = kept ? std::optional(EventLog()) : std::nullopt;
           })
      .def("take_events",
           [](py::object self) {
             EventLog& log = self.cast<E&>().log().value();
             const auto bytes = std::as_bytes(log.events());
             log.clear();
             return Array<uint8_t>(bytes.size(), reinterpret_cast<const uint8_t*>(bytes.data()),
                                   self);
           })
      .def("is_simple", &E::is_simple)
      .def("steps", [](const E& engine) { return engine.state().count.steps; })
      .def("time", [](const E& engine) { return engine.state().time(); })
      .def("ends",
           [](py::object self) {
             const State& state = self.cast<const E&>().state();
             return Array<Node>({size_t(state.edges()), size_t(2)}, state.ends.data(), self);
           })
      .def("opinions",
           [](py::object self) {
             const State& state = self.cast<const E&>().state();
             return Array<Opinion>(state.nodes(), state.opinion.data(), self);
           })
      .def("listed",
           [](const E& engine) {
             return Array<Edge>(engine.listed().size(), engine.listed().data());
           })
      .def("counters", [](const E& engine) {
        py::dict counters;
        for_each_counter(engine.state().count,
                         [&](const char* name, auto value) { counters[name] = value; });
        return counters;
      });
}

}  // namespace cvmnet
