// The rate of each node under node updates (see `node_rate`), kept up to date as the run goes on.
#pragma once

#include <array>
#include <bit>

#include "model/pair_choice.hh"
#include "optimizations/branch_free.hh"
#include "optimizations/prefetch.hh"

namespace cvmnet {

class NodeRates {
 public:
  // `total` and `pick` need `with_sum_tree`, which makes each change slower.
  NodeRates(const State& state, bool with_sum_tree)
      : exponent_(state.parameters.exponent), counts_(state.num_nodes()) {
    for (uint32_t degree = 1; degree < rate_table_size; ++degree) {
      for (uint32_t discordant = 1; discordant <= degree; ++discordant) {
        rate_table_[degree][discordant] = node_rate(discordant, degree, exponent_);
      }
    }
    for (Slot slot = 0; slot < state.num_slots(); ++slot) {
      change(state.ends[slot], state.is_discordant(edge_of(slot)), 1);
    }
    if (with_sum_tree) build_sum_tree();
  }

  // The number of the node's neighbours that disagree with it.
  uint32_t discordant_degree(Node node) const { return counts_[node].discordant_degree; }

  double rate(Node node) const {
    const auto [discordant, degree] = counts_[node];
    if (degree < rate_table_size) return rate_table_[degree][discordant];
    return node_rate(discordant, degree, exponent_);
  }

  void change(Node node, int discordant_change, int degree_change) {
    counts_[node].discordant_degree += discordant_change;
    counts_[node].degree += degree_change;
    if (!sum_tree_.empty() && (discordant_change || degree_change)) update_sum_tree(node);
  }

  void prefetch(Node node) const { prefetch_address(&counts_[node]); }

  // The sum of all rates.
  double total() const { return sum_tree_[root]; }

  // Picks a node in proportion to its rate, from a uniform number in [0, 1).
  Node pick(double uniform) const {
    double remainder = uniform * total();
    size_t i = root;
    while (i < num_leaves_) {
      const double left_sum = sum_tree_[2 * i];
      const double right_sum = sum_tree_[2 * i + 1];
      // A rounding error must not lead into a subtree whose rates are all 0.
      const bool goes_right = (remainder >= left_sum) & (right_sum > 0);
      remainder -= zero_unless(goes_right, left_sum);
      i = 2 * i + goes_right;
    }
    return Node(i - num_leaves_);
  }

 private:
  // The rates of nodes with fewer neighbours than this are computed once, as `pow` is slow.
  static constexpr uint32_t rate_table_size = 32;
  static constexpr size_t root = 1;

  struct Counts {
    uint32_t discordant_degree;
    uint32_t degree;
  };

  void build_sum_tree() {
    num_leaves_ = std::bit_ceil(counts_.size());
    sum_tree_.resize(2 * num_leaves_);
    for (Node node = 0; node < counts_.size(); ++node) sum_tree_[num_leaves_ + node] = rate(node);
    for (size_t i = num_leaves_ - 1; i >= root; --i) {
      sum_tree_[i] = sum_tree_[2 * i] + sum_tree_[2 * i + 1];
    }
  }

  // Each sum is computed anew from its two children. Adding the change to it would pile up rounding
  // errors, and a run would then differ from the same run resumed from a checkpoint.
  [[gnu::noinline]] void update_sum_tree(Node node) {
    double sum = rate(node);
    for (size_t i = num_leaves_ + node; i >= root; i /= 2) {
      const size_t sibling = i ^ 1;
      sum_tree_[i] = sum;
      sum += sum_tree_[sibling];
    }
  }

  const double exponent_;
  std::array<std::array<double, rate_table_size>, rate_table_size> rate_table_{};
  Table<Counts> counts_;
  // A binary tree in which entry i is the sum of the entries 2i and 2i + 1. The leaves are the
  // rates of the nodes, and start at `num_leaves_`.
  Table<double> sum_tree_;
  size_t num_leaves_ = 0;
};

}  // namespace cvmnet
