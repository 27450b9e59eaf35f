// The engine that works in place on a graph-tool graph.
#include "bindings.hh"
#include "graph_tool_store.hh"

PYBIND11_MODULE(_in_place, module) {
  using namespace cvmnet;
  bind_engine<GraphToolStore>(module)
      .def(py::init([](py::handle model, uint64_t key, py::handle saved,
                       const std::string& sampling, py::handle interface) {
             return make_engine<GraphToolStore>(model, key, saved, sampling, interface.ptr());
           }),
           py::keep_alive<1, 6>())
      .def("advance_until_edit",
           [](Engine<GraphToolStore>& engine, uint64_t steps, py::handle interface,
              py::handle opinions) {
             if (!Array<int32_t>::check_(opinions) ||
                 !engine.store().has_size(engine.state(), interface.ptr()))
               return;
             auto shown = py::reinterpret_borrow<Array<int32_t>>(opinions);
             engine.advance_until_edit(steps, {shown.mutable_data(), size_t(shown.size())});
           })
      .def("matches", [](const Engine<GraphToolStore>& engine, py::handle interface) {
        return engine.store().matches(engine.state(), interface.ptr());
      });
}
