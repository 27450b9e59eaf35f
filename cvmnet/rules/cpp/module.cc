// The module `_rule_network`. Its class `Network` holds a run's state for the engine.
//
// A rule calls the methods of `Net` as plain C functions, whose addresses are in `functions`.
// Compiled and uncompiled rules call the very same ones, and so give the same run.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <functional>
#include <sstream>

#include "net.hh"

namespace cvmnet::rules {
namespace {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

// What a C function returns when its call has failed. No exception can pass through a rule.
constexpr int64_t failed = -2;

struct Run : Net {
  using Net::Net;

  int64_t has_stopped() const { return reached_consensus || !mistake.empty(); }

  std::string mistake;  // the call that failed, and why
  bool reached_consensus = false;
};

template <class... Arguments>
std::string describe_call(const std::string& name, Arguments... arguments) {
  std::ostringstream text;
  [[maybe_unused]] const char* separator = "";
  text << "net." << name << '(';
  ((text << separator << arguments, separator = ", "), ...);
  text << ')';
  return text.str();
}

// Turns a method of `Net` into a C function whose first argument is the address of the `Run`.
template <auto method>
struct CFunction;

template <class Result, class... Arguments, Result (Net::*method)(Arguments...)>
struct CFunction<method> {
  static inline std::string name;

  static Result call(int64_t address, Arguments... arguments) noexcept {
    Run& run = *reinterpret_cast<Run*>(address);
    if (run.has_stopped()) return failed;  // even if the rule has caught the error
    try {
      return std::invoke(method, run, arguments...);
    } catch (const Consensus&) {
      run.reached_consensus = true;
    } catch (const std::exception& error) {
      const bool is_for_rules = name != "require_no_action" && name != "begin_step";
      run.mistake = is_for_rules ? describe_call(name, arguments...) + ": " : "";
      run.mistake += error.what();
    }
    return failed;
  }

  // Its address, and a letter for the type of its result and of each argument.
  static py::tuple description() {
    const auto letter = [](bool is_real) { return is_real ? 'd' : 'i'; };
    const std::string types = {letter(std::is_same_v<Result, double>), 'i',
                               letter(std::is_same_v<Arguments, double>)...};
    return py::make_tuple(reinterpret_cast<intptr_t>(&call), types);
  }
};

template <auto method>
void add_function(py::dict& functions, const char* name) {
  CFunction<method>::name = name;
  functions[name] = CFunction<method>::description();
}

int64_t has_stopped(int64_t address) noexcept {
  return reinterpret_cast<Run*>(address)->has_stopped();
}

py::dict c_functions() {
  py::dict functions;
#define ADD(name) add_function<&Net::name>(functions, #name)
  ADD(random);
  ADD(random_integer);
  ADD(random_node);
  ADD(random_neighbor);
  ADD(random_holder);
  ADD(random_pair);
  ADD(random_discordant_pair);
  ADD(random_stranger);
  ADD(random_friend_of_friend);
  ADD(new_partner);
  ADD(num_nodes);
  ADD(num_edges);
  ADD(num_opinions);
  ADD(num_discordant_edges);
  ADD(num_holders);
  ADD(degree);
  ADD(linked);
  ADD(opinion);
  ADD(steps);
  ADD(neighbors);
  ADD(real_value);
  ADD(whole_value);
  ADD(set_opinion);
  ADD(rewire);
  ADD(add_edge);
  ADD(remove_edge);
  ADD(set_real_value);
  ADD(set_whole_value);
  ADD(require_no_action);
  ADD(begin_step);
  ADD(end_step);
#undef ADD
  functions["has_stopped"] = py::make_tuple(reinterpret_cast<intptr_t>(&has_stopped), "ii");
  return functions;
}

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

std::vector<uint32_t> to_indices(const Array<uint32_t>& array, size_t count) {
  std::vector<uint32_t> indices = to_vector(array);
  for (uint32_t index : indices)
    if (index >= count) throw std::invalid_argument("a node, edge or opinion is out of range");
  return indices;
}

template <class T>
Array<T> to_array(const std::vector<T>& values) {
  return Array<T>(values.size(), values.data());
}

template <class T>
void add_column(const Run& run, std::vector<std::vector<T>>& columns, const Array<T>& values) {
  if (size_t(values.size()) != run.network.num_nodes())
    throw std::invalid_argument("the node values are those of another graph");
  columns.push_back(to_vector(values));
}

// Returns false for a loop or a repeated edge.
bool add_edges(Run& run, const Array<uint32_t>& ends) {
  const std::vector<Node> nodes = to_indices(ends, run.network.num_nodes());
  for (size_t i = 0; i + 1 < nodes.size(); i += 2) {
    if (nodes[i] == nodes[i + 1] || run.network.linked(nodes[i], nodes[i + 1])) return false;
    run.network.add_edge(nodes[i], nodes[i + 1]);
  }
  run.network.mark_graph_updated();
  return true;
}

// These names are part of the checkpoint format.
py::dict get_counters(const Run& run) {
  using namespace py::literals;
  return py::dict(
      "steps"_a = run.step_count, "votes"_a = run.opinion_changes,
      "draws"_a = run.draws.general.position(), "edge_draws"_a = run.draws.for_edges.position(),
      "node_draws"_a = run.draws.for_nodes.position(), "listing"_a = run.network.lists_discordant(),
      "consensus"_a = run.reached_consensus);
}

void set_counters(Run& run, const py::dict& counters, const Array<uint32_t>& listed) {
  run.step_count = counters["steps"].cast<uint64_t>();
  run.opinion_changes = counters["votes"].cast<uint64_t>();
  run.draws.general.set_position(counters["draws"].cast<uint64_t>());
  run.draws.for_edges.set_position(counters["edge_draws"].cast<uint64_t>());
  run.draws.for_nodes.set_position(counters["node_draws"].cast<uint64_t>());
  run.reached_consensus = counters["consensus"].cast<bool>();
  if (counters["listing"].cast<bool>())
    run.network.start_listing(to_indices(listed, run.network.num_edges()));
}

Array<uint8_t> take_events(Run& run) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(run.events.data());
  Array<uint8_t> taken(run.events.size() * sizeof(Event), bytes);
  run.events.clear();
  return taken;
}

}  // namespace

PYBIND11_MODULE(_rule_network, module) {
  module.attr("functions") = c_functions();
  module.attr("FAILED") = failed;
  py::class_<Run>(module, "Network")
      .def(py::init([](const Array<uint32_t>& opinions, uint32_t opinion_count, uint64_t key) {
        return std::make_unique<Run>(to_indices(opinions, opinion_count), opinion_count, key);
      }))
      .def("add_edges", &add_edges)
      .def("add_real_values",
           [](Run& run, const Array<double>& values) { add_column(run, run.real_values, values); })
      .def(
          "add_whole_values",
          [](Run& run, const Array<int64_t>& values) { add_column(run, run.whole_values, values); })
      .def("set_counters", &set_counters)
      .def("set_holder_order",
           [](Run& run, const Array<uint32_t>& order) {
             run.network.start_grouping(to_indices(order, run.network.num_nodes()));
           })
      .def("address", [](Run& run) { return reinterpret_cast<intptr_t>(&run); })
      .def("counters", &get_counters)
      .def("time", [](const Run& run) { return run.time_at(run.step_count); })
      .def("num_edges", &Run::num_edges)
      .def("num_opinions", &Run::num_opinions)
      .def("num_discordant_edges", &Run::num_discordant_edges)
      .def("opinions",  // a view, which follows the run
           [](py::object self) {
             const auto& opinions = self.cast<const Run&>().network.opinions();
             return Array<Opinion>(opinions.size(), opinions.data(), self);
           })
      .def("ends",
           [](const Run& run) {
             const auto& ends = run.network.ends();
             return Array<Node>({ends.size(), size_t(2)},
                                reinterpret_cast<const Node*>(ends.data()));
           })
      .def("listed", [](const Run& run) { return to_array(run.network.listed()); })
      .def("holder_order", [](const Run& run) { return to_array(run.network.holder_order()); })
      .def("index_in_graph", [](const Run& run) { return to_array(run.network.index_in_graph()); })
      .def("mark_graph_updated", [](Run& run) { run.network.mark_graph_updated(); })
      .def("real_values",
           [](const Run& run, size_t column) { return to_array(run.real_values.at(column)); })
      .def("whole_values",
           [](const Run& run, size_t column) { return to_array(run.whole_values.at(column)); })
      .def("take_events", &take_events)
      .def("forget_actions", &Run::forget_actions)
      .def_readonly("steps", &Run::step_count)
      .def_readonly("reached_consensus", &Run::reached_consensus)
      .def_readwrite("mistake", &Run::mistake)
      .def_readwrite("records_events", &Run::records_events);
}

}  // namespace cvmnet::rules
