// A list that holds every discordant edge. Edges that have become harmonious stay until they are
// drawn, which spares a table of positions and its cache misses.
#pragma once

#include <span>

#include "state.hh"

namespace cvmnet {

class DiscordantList {
 public:
  // `order` is a saved list. Without one, the list starts in the order of the edges.
  DiscordantList(const State& state, std::span<const Edge> order)
      : edges_(state.edges() + 1), listed_(state.edges() / 64 + 1) {
    for (const Edge edge : order) add(edge);
    for (Edge edge = 0; edge < state.edges(); ++edge)
      if (state.discordant(edge)) add(edge);
  }

  std::span<const Edge> edges() const { return {edges_.data(), size_}; }
  uint32_t slots() const { return uint32_t(2 * size_); }
  Slot slot(uint32_t number) const { return 2 * edges_[number / 2] + number % 2; }

  void add(Edge edge) {
    uint64_t& word = listed_[edge / 64];
    edges_[size_] = edge;
    size_ += ~word >> edge % 64 & 1;
    word |= uint64_t(1) << edge % 64;
  }

  // Until `put_back`, the edge is neither in the list nor added to it.
  Slot take(uint32_t number) {
    const Slot taken = slot(number);
    edges_[number / 2] = edges_[--size_];
    return taken;
  }

  void put_back(Edge edge, bool discordant) {
    edges_[size_] = edge;
    size_ += discordant;
    listed_[edge / 64] ^= uint64_t(!discordant) << edge % 64;
  }

 private:
  Table<Edge> edges_;
  size_t size_ = 0;
  Table<uint64_t> listed_;
};

}  // namespace cvmnet
