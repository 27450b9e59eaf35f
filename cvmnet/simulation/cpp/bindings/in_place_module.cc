// The Python module of the engine that works in place on a graph-tool graph.
// In each function, `interface` is the C++ object behind the Python `Graph`.
#include "bindings/engine_class.hh"
#include "bindings/graph_tool_store.hh"

namespace cvmnet {
namespace {

using InPlaceEngine = Engine<GraphToolStore>;

std::unique_ptr<InPlaceEngine> make_in_place_engine(py::handle model, uint64_t key,
                                                    py::handle engine_state,
                                                    const std::string& sampling,
                                                    py::handle interface) {
  return make_engine<GraphToolStore>(model, key, engine_state, sampling, interface.ptr());
}

// `opinions` is the array of the graph's opinion property, which the steps update.
void advance_until_edit(InPlaceEngine& engine, uint64_t last_step, py::handle interface,
                        py::handle opinions) {
  // An array of another type would be converted, and the steps would then write to the copy.
  if (!py::isinstance<Array<int32_t>>(opinions)) return;
  if (!engine.store().has_same_size(engine.state(), interface.ptr())) return;
  auto array = py::reinterpret_borrow<Array<int32_t>>(opinions);
  engine.advance_until_edit(last_step, {array.mutable_data(), size_t(array.size())});
}

bool has_same_edges(const InPlaceEngine& engine, py::handle interface) {
  return engine.store().has_same_edges(engine.state(), interface.ptr());
}

}  // namespace
}  // namespace cvmnet

PYBIND11_MODULE(_in_place, module) {
  using namespace cvmnet;
  // The engine, which is argument 1, keeps `interface` alive, which is argument 6.
  bind_engine<GraphToolStore>(module)
      .def(py::init(&make_in_place_engine), py::keep_alive<1, 6>())
      .def("advance_until_edit", &advance_until_edit)
      .def("matches", &has_same_edges);
}
