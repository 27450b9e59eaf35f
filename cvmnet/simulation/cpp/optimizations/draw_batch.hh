// A batch of draws that are computed ahead of their turn: the slot that each one picks, and what
// it would do if it became a step. The arrays are indexed by a draw's position in the batch.
//
// Under link updates, the slot of a draw depends on the random numbers alone. Under node updates it
// is one of the slots of a random node, and is valid only until that node gains or loses an edge.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "model/pair_choice.hh"
#include "optimizations/branch_free.hh"
#include "optimizations/indexed_network.hh"

namespace cvmnet {

constexpr uint32_t batch_size = 2048;

// The positions from `begin` up to, but not including, `end`.
struct DrawRange {
  uint32_t begin;
  uint32_t end;
};

template <class Store>
class DrawBatch {
 public:
  // The samplers prefetch the edge of the draw that is so far ahead. So many draws past the end of
  // the batch are therefore computed too.
  static constexpr uint32_t prefetch_distance = 160;
  static constexpr uint32_t padded_size = batch_size + prefetch_distance;

  const bool has_node_updates;
  uint64_t first_draw = 0;  // the number, within the run, of the draw at position 0
  alignas(cache_line_bytes) std::array<Slot, padded_size> slot{};
  alignas(cache_line_bytes) std::array<ByteMask, padded_size> is_noise_or_rewiring;
  alignas(cache_line_bytes) std::array<ByteMask, padded_size> is_noise{};
  // Under node updates, whether the drawn node has an edge. If not, its slot is meaningless.
  alignas(cache_line_bytes) std::array<ByteMask, padded_size> has_edge;

  explicit DrawBatch(const IndexedNetwork<Store>& network)
      : has_node_updates(network.parameters.update != Update::link), network_(network) {}

  // Makes the run's next draws ready, at least one and at most `max_draws`.
  DrawRange prepare(uint64_t max_draws) {
    const uint64_t next_draw = network_.counters.draws;
    if (!is_filled_ || next_draw - first_draw >= batch_size) fill(next_draw);
    if (has_node_updates) max_draws = std::min(max_draws, max_node_draws());
    const auto begin = uint32_t(next_draw - first_draw);
    const auto end = begin + uint32_t(std::min<uint64_t>(max_draws, batch_size - begin));
    if (has_node_updates) look_up_slots(begin, end);
    return {begin, end};
  }

  Action action(size_t i) const {
    const RandomStream random = network_.random_stream(first_draw + i);
    return network_.parameters.choose_action(
        random.first_pick(network_.num_choices()).spare_bits());
  }

  // The random numbers that are left for the rule.
  RandomStream random_stream(size_t i) const {
    RandomStream random = network_.random_stream(first_draw + i);
    if (has_node_updates) random.next_bits();  // These bits chose the neighbour.
    return random;
  }

  // Under node updates, finds the slot of a draw among the edges that its node has now.
  void look_up_slot(size_t i) {
    const auto slots = network_.slots_of(node_[i]);
    has_edge[i] = byte_mask(!slots.empty());
    const uint32_t index = UniformPick(neighbor_bits_[i], uint32_t(slots.size())).index();
    // An empty list can be read too, because it has a whole cache line. It gives slot 0.
    const Slot drawn_slot = slots.data()[index] & word_mask(!slots.empty());
    slot[i] = acting_slot(network_.parameters.update, drawn_slot);
  }

  // Under node updates, the first position in the range that drew `b` or `w`, or else `end`.
  uint32_t first_draw_of_either(Node b, Node w, uint32_t begin, uint32_t end) const {
    const Node* const nodes = &node_[begin];
    const auto is_match = [&](size_t i) { return (nodes[i] == b) | (nodes[i] == w); };

    // There is seldom a match, and a vectorised loop finds that out quickly. It looks a little too
    // far, so that it works on whole vectors only.
    constexpr uint32_t block = 32;
    const uint32_t padded_count = (end - begin + block - 1) / block * block;
    uint32_t any_match = 0;
    for (size_t i = 0; i < padded_count; ++i) any_match |= is_match(i);
    if (!any_match) return end;

    for (uint32_t i = 0; begin + i < end; ++i) {
      if (is_match(i)) return begin + i;
    }
    return end;
  }

 private:
  static constexpr uint32_t node_prefetch_distance = 48;

  // Among about √N draws, a rewiring seldom changes the edges of a node that is drawn later.
  uint64_t max_node_draws() const { return 8 + uint64_t(1.3 * std::sqrt(network_.num_nodes())); }

  // The two masks are `Parameters::choose_action` in a form that the compiler can vectorise.
  void fill(uint64_t new_first_draw) {
    // With local copies, the compiler knows that the loops do not change these values.
    const Parameters parameters = network_.parameters;
    const uint32_t num_choices = network_.num_choices();
    const auto random = [&](uint64_t i) {
      return RandomStream(parameters.key, new_first_draw + i);
    };

    uint32_t* const choice = has_node_updates ? node_.data() : slot.data();
    for (uint64_t i = 0; i < padded_size; ++i) {
      const UniformPick pick = random(i).first_pick(num_choices);
      choice[i] = pick.index();
      is_noise_or_rewiring[i] = byte_mask(parameters.noise_or_rewire.happens(pick.spare_bits()));
    }
    if (parameters.noise.is_possible()) {
      for (uint64_t i = 0; i < batch_size; ++i) {
        const UniformPick pick = random(i).first_pick(num_choices);
        is_noise[i] = byte_mask(parameters.noise.happens(pick.spare_bits()));
      }
    }
    if (has_node_updates) {
      for (uint64_t i = 0; i < batch_size; ++i) neighbor_bits_[i] = random(i).next_bits();
    }
    first_draw = new_first_draw;
    is_filled_ = true;
  }

  [[gnu::noinline]] void look_up_slots(uint32_t begin, uint32_t end) {
    for (size_t i = begin; i < end; ++i) {
      network_.prefetch_slots_of(node_[i + node_prefetch_distance]);
      look_up_slot(i);
      prefetch_address(&network_.ends[slot[i]]);
    }
  }

  const IndexedNetwork<Store>& network_;
  bool is_filled_ = false;
  // Under node updates, the node of each draw, and the random bits that choose its neighbour.
  alignas(cache_line_bytes) std::array<Node, padded_size> node_;
  alignas(cache_line_bytes) std::array<uint64_t, batch_size> neighbor_bits_;
};

}  // namespace cvmnet
