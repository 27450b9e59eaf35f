// The class `Engine` as Python sees it, which is the same for both stores.
// cvmnet/simulation/_cpp_engines.py wraps it.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <utility>

#include "bindings/read_state.hh"
#include "optimizations/engine.hh"

namespace cvmnet {

inline Sampling read_sampling(const std::string& name) {
  if (name == "rejection") return Sampling::rejection;
  if (name == "unbatched") return Sampling::unbatched;
  if (name == "list") return Sampling::list;
  return Sampling::automatic;
}

template <class Store, class... StoreArguments>
std::unique_ptr<Engine<Store>> make_engine(py::handle model, uint64_t key, py::handle engine_state,
                                           const std::string& sampling,
                                           StoreArguments... store_arguments) {
  State state = read_state(model, key, engine_state);
  const auto saved_list = read_table<Edge>(engine_state.attr("listed"), state.num_edges());
  return std::make_unique<Engine<Store>>(std::move(state), saved_list, read_sampling(sampling),
                                         store_arguments...);
}

// The next three functions return views of the engine's memory. Each view keeps `self` alive.

template <class Store>
Array<Node> view_ends(py::object self) {
  const State& state = self.cast<const Engine<Store>&>().state();
  return Array<Node>({size_t(state.num_edges()), size_t(2)}, state.ends.data(), self);
}

template <class Store>
Array<Opinion> view_opinions(py::object self) {
  const State& state = self.cast<const Engine<Store>&>().state();
  return Array<Opinion>(state.num_nodes(), state.opinion.data(), self);
}

// Empties the event log, and returns the bytes of its events. The next step overwrites them.
template <class Store>
Array<uint8_t> take_events(py::object self) {
  EventLog& log = self.cast<Engine<Store>&>().log().value();
  const auto bytes = std::as_bytes(log.events());
  log.clear();
  return Array<uint8_t>(bytes.size(), reinterpret_cast<const uint8_t*>(bytes.data()), self);
}

template <class Store>
void record_events(Engine<Store>& engine, bool enabled) {
  if (enabled) {
    engine.log() = EventLog();
  } else {
    engine.log().reset();
  }
}

template <class Store>
Array<Edge> copy_listed_edges(const Engine<Store>& engine) {
  const auto edges = engine.listed_edges();
  return Array<Edge>(edges.size(), edges.data());
}

template <class Store>
py::dict copy_counters(const Engine<Store>& engine) {
  py::dict values;
  for_each_counter(engine.state().counters,
                   [&](const char* name, auto counter) { values[name] = counter; });
  return values;
}

// Adds the class to the module and returns it. The caller adds the constructor.
template <class Store>
auto bind_engine(py::module_& module) {
  using StoreEngine = Engine<Store>;
  // Several modules define this class, so each keeps it to itself.
  return py::class_<StoreEngine>(module, "Engine", py::module_local())
      .def("advance", &StoreEngine::advance, py::call_guard<py::gil_scoped_release>())
      .def("count_discordant", &StoreEngine::count_discordant)
      .def("can_change", &StoreEngine::can_change)
      .def("is_simple", &StoreEngine::is_simple)
      .def("steps", [](const StoreEngine& engine) { return engine.state().counters.steps; })
      .def("time", [](const StoreEngine& engine) { return engine.state().time(); })
      .def("ends", &view_ends<Store>)
      .def("opinions", &view_opinions<Store>)
      .def("listed", &copy_listed_edges<Store>)
      .def("counters", &copy_counters<Store>)
      .def("record_events", &record_events<Store>)
      .def("take_events", &take_events<Store>);
}

}  // namespace cvmnet
