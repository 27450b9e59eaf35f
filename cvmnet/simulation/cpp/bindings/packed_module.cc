// The Python module of the packed engine. CMake builds it once for each instruction set, each time
// with another MODULE_NAME.
#include "bindings/engine_class.hh"
#include "optimizations/packed_store.hh"

namespace {

// These checks must match the compiler flags in CMakeLists.txt.
pybind11::list instruction_sets() {
  pybind11::list names;
#ifdef __x86_64__
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                        __builtin_cpu_supports("bmi2");
  const bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                          __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
  if (has_avx2 && has_avx512) names.append("avx512");
  if (has_avx2) names.append("avx2");
#endif
  names.append("portable");
  return names;
}

}  // namespace

PYBIND11_MODULE(MODULE_NAME, module) {
  using namespace cvmnet;
  bind_engine<PackedStore>(module).def(py::init(&make_engine<PackedStore>));
  module.def("instruction_sets", instruction_sets,
             "The instruction sets that this processor has, best first.");
}
