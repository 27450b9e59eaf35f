// The neighbours of one node, sorted by their numbers.
//
// The order therefore depends only on the present edges, and a checkpoint need not store it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>

#include "optimizations/prefetch.hh"

namespace cvmnet::rules {

using Node = uint32_t;
using Edge = uint32_t;

struct Neighbor {
  Node node;
  Edge edge;  // the edge that leads to it
};

// A short list fits into two cache lines, together with its size. With one line, most lists would
// outgrow it at some time during a run, and a step would take a third longer.
class alignas(128) NeighborList {
 public:
  NeighborList() = default;
  NeighborList(const NeighborList&) = delete;
  NeighborList& operator=(const NeighborList&) = delete;
  ~NeighborList() { release(); }

  uint32_t size() const { return size_; }
  const Neighbor* begin() const { return data_; }
  const Neighbor* end() const { return data_ + size_; }
  const Neighbor& operator[](uint32_t position) const { return data_[position]; }

  void prefetch() const {
    prefetch_address(this);
    prefetch_address(&short_list_[short_capacity - 1]);
  }

  // The entry of this node, or null if it is not a neighbour.
  Neighbor* find(Node node) const {
    Neighbor* entry = position_of(node);
    return entry != end() && entry->node == node ? entry : nullptr;
  }

  void insert(Neighbor neighbor) {
    if (size_ == capacity_) grow();
    Neighbor* place = data_ + size_;
    for (; place != data_ && place[-1].node > neighbor.node; --place) *place = place[-1];
    *place = neighbor;
    ++size_;
  }

  // The node must be a neighbour.
  void erase(Node node) {
    --size_;
    for (Neighbor* place = position_of(node); place != data_ + size_; ++place) *place = place[1];
  }

 private:
  static constexpr uint32_t short_capacity = 14;
  static constexpr uint32_t longest_to_scan = 16;

  // The first entry that is not below this node.
  Neighbor* position_of(Node node) const {
    if (size_ > longest_to_scan) {
      const auto is_below = [node](const Neighbor& entry) { return entry.node < node; };
      return std::partition_point(data_, data_ + size_, is_below);
    }
    uint32_t below = 0;  // counting has no branch that the processor could mispredict
    for (const Neighbor& entry : *this) below += entry.node < node;
    return data_ + below;
  }

  void grow() {
    Neighbor* larger = new Neighbor[2 * size_t(capacity_)];
    std::copy(begin(), end(), larger);
    release();
    data_ = larger;
    capacity_ *= 2;
  }

  void release() {
    if (data_ != short_list_) delete[] data_;
  }

  Neighbor* data_ = short_list_;
  uint32_t size_ = 0;
  uint32_t capacity_ = short_capacity;
  Neighbor short_list_[short_capacity];
};

}  // namespace cvmnet::rules
