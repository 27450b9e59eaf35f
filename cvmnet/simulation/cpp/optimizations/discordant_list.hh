// A list that holds every discordant edge once. An edge that has become harmonious stays in it
// until it is drawn, which spares a table of positions and its cache misses.
#pragma once

#include <span>

#include "model/state.hh"

namespace cvmnet {

class DiscordantList {
 public:
  // `saved_order` is the list of a checkpoint. If it is empty, the edges start in rising order.
  DiscordantList(const State& state, std::span<const Edge> saved_order)
      : edges_(state.num_edges() + 1), is_listed_(state.num_edges() / word_bits + 1) {
    for (const Edge edge : saved_order) add(edge);
    for (Edge edge = 0; edge < state.num_edges(); ++edge) {
      if (state.is_discordant(edge)) add(edge);
    }
  }

  std::span<const Edge> edges() const { return {edges_.data(), size_}; }

  // The list can also be read as a list of slots, two for each edge.
  uint32_t num_slots() const { return uint32_t(2 * size_); }
  Slot slot(uint32_t index) const { return 2 * edges_[index / 2] + index % 2; }

  // Adds the edge unless it is in the list already.
  void add(Edge edge) {
    uint64_t& word = is_listed_[edge / word_bits];
    const uint32_t bit = edge % word_bits;
    const uint64_t is_new = (~word >> bit) & 1;
    edges_[size_] = edge;
    size_ += is_new;
    word |= uint64_t(1) << bit;
  }

  // Removes the edge of the slot at `index`, and returns that slot.
  // `add` ignores the edge until `put_back_if` has been called for it.
  Slot take(uint32_t index) {
    const Slot taken_slot = slot(index);
    --size_;
    edges_[index / 2] = edges_[size_];
    return taken_slot;
  }

  // Returns a taken edge to the list, or else forgets it so that it can be added again later.
  void put_back_if(bool is_discordant, Edge edge) {
    edges_[size_] = edge;
    size_ += is_discordant;
    is_listed_[edge / word_bits] ^= uint64_t(!is_discordant) << (edge % word_bits);
  }

 private:
  static constexpr uint32_t word_bits = 64;

  // It has one spare entry, because an edge is written before it is known whether it is kept.
  Table<Edge> edges_;
  size_t size_ = 0;
  Table<uint64_t> is_listed_;  // one bit for each edge
};

}  // namespace cvmnet
