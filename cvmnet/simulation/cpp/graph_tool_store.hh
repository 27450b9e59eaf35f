// Neighbours in the user's own graph, changed in place with graph-tool's primitives.
// It uses graph.hh alone: graph-tool's dispatch and property templates change between releases.
#pragma once

#include <boost/python/extract.hpp>
#include <graph.hh>
#include <stdexcept>

#include "ring.hh"
#include "state.hh"

namespace cvmnet {

class GraphToolStore {
 public:
  // `interface` is the C++ object behind a Python `Graph`, and must outlive the store.
  GraphToolStore(const State& state, PyObject* interface) : graph_(unwrap(interface)) {
    if (!matches(state, interface)) throw std::invalid_argument("the graph has other edges");
  }

  bool has_size(const State& state, PyObject* interface) const {
    return &unwrap(interface) == &graph_ && num_vertices(graph_) == state.nodes() &&
           num_edges(graph_) == state.edges() && graph_.get_edge_index_range() == state.edges();
  }

  // Whether the graph's edge number e still joins the nodes in the slots 2e and 2e + 1.
  bool has(const State& state, Edge e) const {
    for (auto [edge, end] = out_edges(size_t(state.ends[2 * e]), graph_); edge != end; ++edge)
      if (const auto [source, target, index] = *edge; index == e)
        return target == state.ends[2 * e + 1];
    return false;
  }

  // The same for every edge.
  bool matches(const State& state, PyObject* interface) const {
    if (!has_size(state, interface)) return false;
    for (size_t node = 0; node < state.nodes(); ++node)
      for (auto [edge, end] = out_edges(node, graph_); edge != end; ++edge) {
        const auto [source, target, index] = *edge;
        if (state.ends[2 * index] != source || state.ends[2 * index + 1] != target) return false;
      }
    return true;
  }

  bool linked(Node a, Node w) const {
    bool found = false;
    for_each_neighbour(a, [&](Node neighbour) { found |= neighbour == w; });
    return found;
  }

  template <class Visit>
  void for_each_neighbour(Node node, Visit visit) const {
    for (auto [neighbour, end] = all_neighbors(size_t(node), graph_); neighbour != end; ++neighbour)
      visit(Node(*neighbour));
  }

  void offer_friends_of_friends(Node a, Node b, NextOnRing& next) const {
    for_each_neighbour(a, [&](Node via) {
      if (via != b) for_each_neighbour(via, [&](Node w) { next.offer(w); });
    });
  }

  // graph-tool hands the freed index to the new edge, so edge properties stay with it.
  void detach(Slot slot, size_t a, size_t b, size_t w) {
    const bool a_is_source = slot & 1;
    remove_edge(Graph::edge_descriptor(a_is_source ? a : b, a_is_source ? b : a, edge_of(slot)),
                graph_);
    add_edge(a_is_source ? a : w, a_is_source ? w : a, graph_);
  }

  void attach(Node, Node) {}  // done already

  void prefetch(Node node) const {
    fetch(std::to_address(all_neighbors(size_t(node), graph_).first.base()));
  }

  // All of a list is in one place.
  bool spilled(Node) const { return false; }
  void prefetch_spill(Node) const {}

  void prefetch_neighbours(Node node) const {
    for_each_neighbour(node, [&](Node neighbour) { prefetch(neighbour); });
  }

 private:
  using Graph = graph_tool::GraphInterface::multigraph_t;

  static Graph& unwrap(PyObject* interface) {
    boost::python::extract<graph_tool::GraphInterface&> extracted(interface);
    if (!extracted.check()) throw std::invalid_argument("its Boost.Python is not graph-tool's");
    return extracted().get_graph();
  }

  Graph& graph_;
};

}  // namespace cvmnet
