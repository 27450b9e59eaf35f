// The network that a rule works on: its edges, its opinions, and the sets from which rules draw.
//
// Nothing here checks its arguments. `Net` does that before it calls.
#pragma once

#include <array>
#include <vector>

#include "model/table.hh"
#include "neighbor_list.hh"

namespace cvmnet::rules {

using Opinion = uint32_t;

// The place of an edge that did not exist when the Graph was last updated.
constexpr int64_t new_edge = -1;

class Network {
 public:
  Network(const std::vector<Opinion>& opinions, uint32_t opinion_count)
      : opinions_(opinions.begin(), opinions.end()),
        neighbors_(opinions.size()),
        counts_(opinion_count) {
    for (Opinion opinion : opinions_) ++counts_[opinion];
  }

  uint32_t num_nodes() const { return opinions_.size(); }
  uint32_t num_edges() const { return ends_.size(); }
  uint32_t num_opinions() const { return counts_.size(); }
  uint32_t num_discordant() const { return discordant_; }
  uint32_t num_holders(uint64_t opinion) const {
    return opinion < counts_.size() ? counts_[opinion] : 0;
  }

  Opinion opinion(Node node) const { return opinions_[node]; }
  const Table<Opinion>& opinions() const { return opinions_; }
  const NeighborList& neighbors(Node node) const { return neighbors_[node]; }
  const Table<std::array<Node, 2>>& ends() const { return ends_; }
  bool linked(Node a, Node b) const { return neighbors_[a].find(b) != nullptr; }
  bool is_discordant(Edge edge) const { return opinion(ends_[edge][0]) != opinion(ends_[edge][1]); }

  void set_opinion(Node node, Opinion value) {
    const Opinion old = opinions_[node];
    for (const Neighbor& neighbor : neighbors_[node]) {
      discordant_ += opinions_[neighbor.node] == old;
      discordant_ -= opinions_[neighbor.node] == value;
    }
    if (value >= counts_.size()) counts_.resize(size_t(value) + 1);
    --counts_[old];
    ++counts_[value];
    opinions_[node] = value;
    if (lists_discordant_)
      for (const Neighbor& neighbor : neighbors_[node]) update_listing(neighbor.edge);
    if (groups_holders_) {
      remove_from_list(holders_[old], holder_position_, node);
      add_holder(node);
    }
  }

  // The edge a-b becomes a-w, and keeps its index.
  void rewire(Node a, Node b, Node w) {
    const Edge edge = neighbors_[a].find(b)->edge;
    disconnect(a, b);
    const int side_of_b = ends_[edge][0] == a ? 1 : 0;
    ends_[edge][side_of_b] = w;
    connect(a, w, edge);
    if (lists_discordant_) update_listing(edge);
  }

  void add_edge(Node a, Node b) {
    const Edge edge = num_edges();
    ends_.push_back({a, b});
    index_in_graph_.push_back(new_edge);
    connect(a, b, edge);
    if (lists_discordant_) {
      listed_position_.push_back(absent);
      update_listing(edge);
    }
  }

  // The last edge takes the freed index, so that the indices have no gaps.
  void remove_edge(Node a, Node b) {
    const Edge edge = neighbors_[a].find(b)->edge;
    const Edge last = num_edges() - 1;
    disconnect(a, b);
    if (lists_discordant_ && listed_position_[edge] != absent)
      remove_from_list(listed_, listed_position_, edge);
    if (edge != last) move_edge(last, edge);
    ends_.pop_back();
    index_in_graph_.pop_back();
    if (lists_discordant_) listed_position_.pop_back();
  }

  // For each edge, the index that it had when the Graph was last updated, or `new_edge`.
  const std::vector<int64_t>& index_in_graph() const { return index_in_graph_; }
  void mark_graph_updated() {
    for (Edge edge = 0; edge < num_edges(); ++edge) index_in_graph_[edge] = edge;
  }

  // The list of discordant edges is kept only while they are too rare to be found by chance.
  bool lists_discordant() const { return lists_discordant_; }
  const std::vector<Edge>& listed() const { return listed_; }
  void start_listing(const std::vector<Edge>& order = {}) {
    lists_discordant_ = true;
    listed_position_.assign(num_edges(), absent);
    for (Edge edge : order) update_listing(edge);
    for (Edge edge = 0; edge < num_edges(); ++edge) update_listing(edge);
  }
  void stop_listing() {
    lists_discordant_ = false;
    listed_.clear();
  }

  // The nodes are grouped by opinion only once a rule has asked for that.
  const std::vector<Node>& holders(Opinion opinion) {
    if (!groups_holders_) start_grouping();
    return holders_[opinion];
  }
  std::vector<Node> holder_order() const {
    std::vector<Node> order;
    for (const auto& group : holders_) order.insert(order.end(), group.begin(), group.end());
    return order;
  }
  void start_grouping(const std::vector<Node>& order = {}) {
    groups_holders_ = true;
    holder_position_.assign(num_nodes(), absent);
    for (Node node : order)
      if (holder_position_[node] == absent) add_holder(node);
    for (Node node = 0; node < num_nodes(); ++node)
      if (holder_position_[node] == absent) add_holder(node);
  }

 private:
  static constexpr uint32_t absent = UINT32_MAX;

  void connect(Node a, Node b, Edge edge) {
    neighbors_[a].insert({b, edge});
    neighbors_[b].insert({a, edge});
    discordant_ += opinion(a) != opinion(b);
  }

  void disconnect(Node a, Node b) {
    neighbors_[a].erase(b);
    neighbors_[b].erase(a);
    discordant_ -= opinion(a) != opinion(b);
  }

  void move_edge(Edge from, Edge to) {
    const auto [a, b] = ends_[from];
    ends_[to] = ends_[from];
    index_in_graph_[to] = index_in_graph_[from];
    neighbors_[a].find(b)->edge = to;
    neighbors_[b].find(a)->edge = to;
    if (lists_discordant_) {
      listed_position_[to] = listed_position_[from];
      if (listed_position_[to] != absent) listed_[listed_position_[to]] = to;
    }
  }

  void update_listing(Edge edge) {
    const bool is_listed = listed_position_[edge] != absent;
    if (is_discordant(edge) == is_listed) return;
    if (is_listed) {
      remove_from_list(listed_, listed_position_, edge);
    } else {
      listed_position_[edge] = listed_.size();
      listed_.push_back(edge);
    }
  }

  void add_holder(Node node) {
    holders_.resize(num_opinions());
    holder_position_[node] = holders_[opinion(node)].size();
    holders_[opinion(node)].push_back(node);
  }

  // The list's last item fills the gap.
  static void remove_from_list(std::vector<uint32_t>& list, std::vector<uint32_t>& position,
                               uint32_t item) {
    list[position[item]] = list.back();
    position[list.back()] = position[item];
    position[item] = absent;
    list.pop_back();
  }

  Table<Opinion> opinions_;
  Table<NeighborList> neighbors_;
  Table<std::array<Node, 2>> ends_;
  std::vector<int64_t> index_in_graph_;
  std::vector<uint32_t> counts_;
  uint32_t discordant_ = 0;

  bool lists_discordant_ = false;
  std::vector<Edge> listed_;
  std::vector<uint32_t> listed_position_;

  bool groups_holders_ = false;
  std::vector<std::vector<Node>> holders_;
  std::vector<uint32_t> holder_position_;
};

}  // namespace cvmnet::rules
