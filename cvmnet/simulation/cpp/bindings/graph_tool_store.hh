// The store of the in-place engine. It reads and edits the user's own graph-tool graph, and
// implements `NeighborStore` of model/network.hh with the same methods as `PackedStore`.
//
// It includes only graph.hh, because graph-tool's other templates change between releases.
#pragma once

#include <boost/python/extract.hpp>
#include <graph.hh>
#include <memory>
#include <stdexcept>

#include "model/ring.hh"
#include "model/state.hh"
#include "optimizations/prefetch.hh"

namespace cvmnet {

// The graph's edge with index e has its source in slot 2e, and its target in slot 2e + 1.
class GraphToolStore {
 public:
  // `interface` is the C++ object behind a Python `Graph`, and must outlive the store.
  GraphToolStore(const State& state, PyObject* interface) : graph_(unwrap(interface)) {
    if (!has_same_edges(state, interface)) throw std::invalid_argument("the graph has other edges");
  }

  // Whether `interface` still holds our graph, with as many nodes and edges as `state` has.
  bool has_same_size(const State& state, PyObject* interface) const {
    if (&unwrap(interface) != &graph_) return false;
    return num_vertices(graph_) == state.num_nodes() && num_edges(graph_) == state.num_edges() &&
           graph_.get_edge_index_range() == state.num_edges();
  }

  // Whether the graph's edge with this index joins the same nodes as in `state`.
  bool has_edge(const State& state, Edge edge) const {
    const size_t expected_source = state.ends[2 * edge];
    for (auto [it, end] = out_edges(expected_source, graph_); it != end; ++it) {
      const auto [source, target, index] = *it;
      if (index == edge) return target == state.ends[2 * edge + 1];
    }
    return false;
  }

  // Whether that holds for every edge.
  bool has_same_edges(const State& state, PyObject* interface) const {
    if (!has_same_size(state, interface)) return false;
    for (size_t node = 0; node < state.num_nodes(); ++node) {
      for (auto [it, end] = out_edges(node, graph_); it != end; ++it) {
        const auto [source, target, index] = *it;
        if (state.ends[2 * index] != source || state.ends[2 * index + 1] != target) return false;
      }
    }
    return true;
  }

  bool linked(Node a, Node w) const {
    bool is_linked = false;
    for_each_neighbor(a, [&](Node neighbor) { is_linked |= neighbor == w; });
    return is_linked;
  }

  template <class Visit>
  void for_each_neighbor(Node node, Visit visit) const {
    for (auto [it, end] = all_neighbors(size_t(node), graph_); it != end; ++it) visit(Node(*it));
  }

  void offer_friends_of_friends(Node a, Node b, NextOnRing& next) const {
    for_each_neighbor(a, [&](Node middle) {
      if (middle == b) return;
      for_each_neighbor(middle, [&](Node w) { next.offer(w); });
    });
  }

  // The edge a–b becomes a–w, and `a` stays its source or its target. graph-tool gives the freed
  // index to the new edge, so the edge keeps its properties.
  void begin_move(Slot slot_of_b, size_t a, size_t b, size_t w) {
    const bool a_is_source = slot_of_b % 2 == 1;
    const size_t old_source = a_is_source ? a : b;
    const size_t old_target = a_is_source ? b : a;
    remove_edge(Graph::edge_descriptor(old_source, old_target, edge_of(slot_of_b)), graph_);
    const size_t new_source = a_is_source ? a : w;
    const size_t new_target = a_is_source ? w : a;
    add_edge(new_source, new_target, graph_);
  }

  // graph-tool adds an edge at both ends at once, so `begin_move` leaves nothing to do.
  void finish_move(Node, Node) {}

  void prefetch(Node node) const {
    const auto first_neighbor = all_neighbors(size_t(node), graph_).first;
    prefetch_address(std::to_address(first_neighbor.base()));
  }

  // graph-tool keeps long and short lists alike, so there is no second part to prefetch.
  bool is_on_heap(Node) const { return false; }
  void prefetch_heap_part(Node) const {}

  void prefetch_neighbors(Node node) const {
    for_each_neighbor(node, [&](Node neighbor) { prefetch(neighbor); });
  }

 private:
  using Graph = graph_tool::GraphInterface::multigraph_t;

  static Graph& unwrap(PyObject* interface) {
    boost::python::extract<graph_tool::GraphInterface&> extractor(interface);
    if (!extractor.check()) throw std::invalid_argument("its Boost.Python is not graph-tool's");
    return extractor().get_graph();
  }

  Graph& graph_;
};

}  // namespace cvmnet
