// Under node updates, a node with k neighbours, of whom d disagree, acts at the rate (d/k)^q.
#pragma once

#include <array>
#include <bit>
#include <cmath>

#include "state.hh"

namespace cvmnet {

class NodeRates {
 public:
  // `summed` is for `total` and `pick`.
  NodeRates(const State& state, bool summed)
      : exponent_(state.model.exponent), counts_(state.nodes()) {
    for (uint32_t k = 1; k < tabled; ++k)
      for (uint32_t d = 1; d <= k; ++d) table_[k][d] = power({d, k});
    for (Slot slot = 0; slot < state.slots(); ++slot)
      change(state.ends[slot], state.discordant(edge_of(slot)), 1);
    if (summed) build_sums();
  }

  uint32_t disagreeing(Node node) const { return counts_[node].disagreeing; }
  void prefetch(Node node) const { fetch(&counts_[node]); }

  double rate(Node node) const {
    const Counts counts = counts_[node];
    return counts.degree < tabled ? table_[counts.degree][counts.disagreeing] : power(counts);
  }

  void change(Node node, int disagreeing, int degree) {
    counts_[node].disagreeing += disagreeing;
    counts_[node].degree += degree;
    if (!sums_.empty() && (disagreeing || degree)) resum(node);
  }

  double total() const { return sums_[1]; }

  Node pick(double uniform) const {
    double rest = uniform * total();
    size_t i = 1;
    while (i < leaves_) {
      const double left = sums_[2 * i];
      const bool right = (rest >= left) & (sums_[2 * i + 1] > 0);  // whatever the rounding
      rest -= right * left;
      i = 2 * i + right;
    }
    return Node(i - leaves_);
  }

 private:
  static constexpr uint32_t tabled = 32;
  struct Counts {
    uint32_t disagreeing, degree;
  };

  double power(Counts counts) const {
    const double share = double(counts.disagreeing) / counts.degree;
    return exponent_ == 1 ? share : std::pow(share, exponent_);
  }

  // A binary tree of sums lets `pick` do without rejection. Each sum is that of its two children,
  // never a running total, so the tree does not depend on its history.
  void build_sums() {
    leaves_ = std::bit_ceil(counts_.size());
    sums_.resize(2 * leaves_);
    for (Node node = 0; node < counts_.size(); ++node) sums_[leaves_ + node] = rate(node);
    for (size_t i = leaves_; --i > 0;) sums_[i] = sums_[2 * i] + sums_[2 * i + 1];
  }

  [[gnu::noinline]] void resum(Node node) {
    double sum = rate(node);
    for (size_t i = leaves_ + node; i > 0; i /= 2) {
      sums_[i] = sum;
      sum += sums_[i ^ 1];
    }
  }

  const double exponent_;
  std::array<std::array<double, tabled>, tabled> table_{};
  Table<Counts> counts_;
  Table<double> sums_;
  size_t leaves_ = 0;
};

}  // namespace cvmnet
