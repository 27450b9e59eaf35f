// The sampler for link updates while discordant edges are rare. It draws from the list of
// discordant edges, so it wastes few draws, and it notices when none is left.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "model/rule.hh"
#include "optimizations/branch_free.hh"
#include "optimizations/indexed_network.hh"

namespace cvmnet {

template <class Store>
class ListSampler {
 public:
  using Network = IndexedNetwork<Store>;

  ListSampler(Network& network, Rule<Network>& rule) : network_(network), rule_(rule) {}

  // Draws until it has taken one step. Returns false if the run has ended.
  [[gnu::flatten]] bool step() {
    DiscordantList& list = *network_.discordant_list;
    double waiting_time = 0;
    while (list.num_slots() > 0) {
      const uint32_t num_choices = padded(list.num_slots());
      const uint64_t draw = network_.counters.draws;
      if (draw - first_draw_ >= block_size) compute_block(draw);
      const size_t i = draw - first_draw_;
      prefetch_for_later_draws(i, num_choices);

      const RandomStream random = random_[i];
      network_.take_settled_draw();
      const UniformPick pick = random.first_pick(num_choices);
      waiting_time += 1.0 / num_choices;
      if (pick.index() >= list.num_slots()) continue;

      const Slot slot = list.take(pick.index());
      const Edge edge = edge_of(slot);
      const bool is_step = network_.is_discordant(edge);
      if (is_step) {
        network_.counters.settled_time += waiting_time;
        rule_.step(slot, network_.parameters.choose_action(pick.spare_bits()), random);
      }
      list.put_back_if(network_.is_discordant(edge), edge);
      if (is_step) return true;
    }
    return rule_.step_at_consensus();
  }

 private:
  // The random numbers are computed for so many draws at a time.
  static constexpr uint32_t block_size = 256;
  // Each stage of prefetching works so many draws ahead of the current one.
  static constexpr uint32_t edge_distance = 16;
  static constexpr uint32_t nodes_distance = 10;
  static constexpr uint32_t neighbors_distance = 4;
  static constexpr uint32_t padded_size = block_size + edge_distance;

  // What a later draw will probably do.
  struct Guess {
    Slot slot;
    WordMask rewires;
  };

  // Rounds the size of the list up to five significant bits, which adds at most 1/16. A draw that
  // lands in the padding is rejected. In return the number of choices seldom changes, so it is
  // known ahead where in the list a draw will land.
  static uint32_t padded(uint32_t size) {
    const uint32_t low_bits = (std::bit_floor(size) - 1) >> 4;
    return ((size - 1) | low_bits) + 1;
  }

  // Computes all that the next draws can know without the list.
  void compute_block(uint64_t first_draw) {
    // With local copies, the compiler knows that the loop does not change these values.
    const Parameters parameters = network_.parameters;
    const Node num_nodes = network_.num_nodes();
    for (uint64_t i = 0; i < padded_size; ++i) {
      // GCC does not vectorise this loop if `random` is const.
      RandomStream random(parameters.key, first_draw + i);
      random_[i] = random;
      const RewiringPlan plan = plan_rewiring(none, parameters.gamma, num_nodes, random);
      closes_triangle_[i] = plan.closes_triangle;
      random_node_[i] = zero_unless(!plan.closes_triangle, plan.random_node);
    }
    first_draw_ = first_draw;
  }

  void prefetch_for_later_draws(size_t i, uint32_t num_choices) {
    guess_and_prefetch_edge(i + edge_distance, num_choices);
    prefetch_nodes(i + nodes_distance);
    prefetch_neighbors(i + neighbors_distance);
  }

  // The guess for the draw at position `i` of the block. The array is a circular buffer.
  Guess& guess_at(size_t i) { return guesses_[(first_draw_ + i) % guesses_.size()]; }

  void guess_and_prefetch_edge(size_t i, uint32_t num_choices) {
    const DiscordantList& list = *network_.discordant_list;
    const UniformPick pick = random_[i].first_pick(num_choices);
    const Slot slot = list.slot(std::min(pick.index(), list.num_slots() - 1));
    prefetch_address(&network_.ends[slot]);
    const bool rewires = network_.parameters.noise_or_rewire.happens(pick.spare_bits());
    guess_at(i) = {slot, word_mask(rewires)};
  }

  // A rewiring edits the neighbours of `a`, `b` and `w`, and the slots of `b` and `w`. A vote reads
  // only the slots of `a`. To save a branch, a vote prefetches node 0 in place of the others.
  void prefetch_nodes(size_t i) {
    const Slot slot = guess_at(i).slot;
    const WordMask rewires = guess_at(i).rewires;
    const Node a = network_.ends[slot];
    const Node b = network_.far_end(slot);
    const Node w = random_node_[i] & rewires;
    network_.store.prefetch(a & rewires);
    network_.store.prefetch(b & rewires);
    network_.store.prefetch(w);
    network_.prefetch_slots_of(select_by_mask(rewires, b, a));
    network_.prefetch_slots_of(w);
    __builtin_prefetch(&network_.opinion[a]);
    __builtin_prefetch(&network_.opinion[b]);
  }

  void prefetch_neighbors(size_t i) {
    const Guess& guess = guess_at(i);
    if (guess.rewires & closes_triangle_[i]) {
      network_.store.prefetch_neighbors(network_.ends[guess.slot]);
    }
  }

  // The number of the draw at position 0 of the block. It starts one block before draw 0, so that
  // the first step computes a block.
  uint64_t first_draw_ = -uint64_t(block_size);
  alignas(cache_line_bytes) std::array<RandomStream, padded_size> random_;
  alignas(cache_line_bytes) std::array<Node, padded_size> random_node_;
  alignas(cache_line_bytes) std::array<uint32_t, padded_size> closes_triangle_;
  Network& network_;
  Rule<Network>& rule_;
  std::array<Guess, edge_distance> guesses_{};
};

}  // namespace cvmnet
