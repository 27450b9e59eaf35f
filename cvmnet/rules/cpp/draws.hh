// Uniform draws from a network. All but a friend of a friend take constant time on average.
#pragma once

#include <optional>

#include "network.hh"
#include "optimizations/prefetch.hh"
#include "stream.hh"

namespace cvmnet::rules {

struct Pair {
  Node a, b;
};

class Draws {
 public:
  Draws(Network& network, uint64_t key)
      : general(RandomStream(key, 0).next_bits()),
        for_edges(RandomStream(key, 1).next_bits()),
        for_nodes(RandomStream(key, 2).next_bits()),
        network_(network) {}

  Node node() {
    fetch_for_coming_nodes();
    return for_nodes.below(network_.num_nodes());
  }

  // The network must have an edge.
  Pair pair(bool prefetch_only_discordant = false) {
    const auto& ends = network_.ends();
    const uint32_t oriented_edges = 2 * network_.num_edges();
    fetch_for_coming_edges(prefetch_only_discordant);
    const uint32_t drawn = for_edges.below(oriented_edges);
    return oriented(ends[drawn / 2], drawn % 2);
  }

  // The network must have a discordant edge.
  Pair discordant_pair() {
    // The two thresholds lie apart, so that the list is not made and dropped again and again.
    const uint64_t discordant = network_.num_discordant();
    if (network_.lists_discordant()) {
      if (8 * discordant > network_.num_edges()) network_.stop_listing();
    } else if (16 * discordant < network_.num_edges()) {
      network_.start_listing();
    }

    if (network_.lists_discordant()) {
      const uint32_t drawn = general.below(2 * discordant);
      return oriented(network_.ends()[network_.listed()[drawn / 2]], drawn % 2);
    }
    while (true) {
      const Pair candidate = pair(true);
      if (network_.opinion(candidate.a) != network_.opinion(candidate.b)) return candidate;
    }
  }

  // A node that is neither `a` nor a neighbour of `a`.
  std::optional<Node> stranger(Node a, bool same_opinion) {
    if (same_opinion) {
      const auto& holders = network_.holders(network_.opinion(a));
      return stranger_among(
          a, holders.size(), [&](uint32_t i) { return holders[i]; },
          [&] { return holders[general.below(holders.size())]; });
    }
    return stranger_among(
        a, network_.num_nodes(), [](uint32_t i) { return i; }, [&] { return node(); });
  }

  // A stranger who is a neighbour of a neighbour of `a`. One that several paths reach counts once.
  std::optional<Node> friend_of_friend(Node a, std::optional<Node> not_via, bool same_opinion) {
    seen_at_.resize(network_.num_nodes());
    ++search_;
    seen_at_[a] = search_;
    for (const Neighbor& neighbor : network_.neighbors(a)) {
      seen_at_[neighbor.node] = search_;
      network_.neighbors(neighbor.node).prefetch();
    }
    candidates_.clear();
    for (const Neighbor& via : network_.neighbors(a)) {
      if (via.node == not_via) continue;
      for (const Neighbor& next : network_.neighbors(via.node)) {
        if (seen_at_[next.node] == search_) continue;
        seen_at_[next.node] = search_;
        if (!same_opinion || network_.opinion(next.node) == network_.opinion(a))
          candidates_.push_back(next.node);
      }
    }
    return candidate();
  }

  Stream general;
  // With streams of their own, the coming edges and nodes are known ahead.
  Stream for_edges;
  Stream for_nodes;

 private:
  static Pair oriented(const std::array<Node, 2>& ends, uint32_t side) {
    return {ends[side], ends[1 - side]};
  }

  // Waiting for memory takes most of a step, so what the coming draws will need is fetched ahead.
  // Each stage reads only what the stage before has fetched. This affects the speed alone.
  const std::array<Node, 2>& coming_edge(uint64_t ahead) const {
    return network_.ends()[for_edges.coming(ahead, network_.num_edges())];
  }

  void fetch_for_coming_edges(bool only_discordant) const {
    prefetch_address(&coming_edge(24));
    for (Node node : coming_edge(16)) prefetch_address(&network_.opinions()[node]);
    // Node 0 is always in the cache, and choosing it is quicker than a branch.
    const auto [a, b] = coming_edge(10);
    const bool is_needed = (network_.opinion(a) != network_.opinion(b)) | !only_discordant;
    network_.neighbors(a * is_needed).prefetch();
    network_.neighbors(b * is_needed).prefetch();
  }

  void fetch_for_coming_nodes() const {
    const Node later = for_nodes.coming(4, network_.num_nodes());
    network_.neighbors(later).prefetch();
    prefetch_address(&network_.opinions()[later]);
  }

  template <class NodeAt, class DrawNode>
  std::optional<Node> stranger_among(Node a, uint32_t count, NodeAt node_at, DrawNode draw) {
    const auto is_stranger = [&](Node node) { return node != a && !network_.linked(a, node); };
    const bool most_are_strangers = count > 2 * (uint64_t(network_.neighbors(a).size()) + 1);
    if (most_are_strangers) {
      while (true) {
        const Node node = draw();
        if (is_stranger(node)) return node;
      }
    }
    candidates_.clear();
    for (uint32_t i = 0; i < count; ++i)
      if (is_stranger(node_at(i))) candidates_.push_back(node_at(i));
    return candidate();
  }

  std::optional<Node> candidate() {
    if (candidates_.empty()) return std::nullopt;
    return candidates_[general.below(candidates_.size())];
  }

  Network& network_;
  std::vector<Node> candidates_;
  Table<uint64_t> seen_at_;  // the number of the search that last met each node
  uint64_t search_ = 0;
};

}  // namespace cvmnet::rules
