// The sampler for node updates with an exponent, and for all node updates while discordant edges
// are rare. It picks a node in proportion to its rate, and then a uniform neighbour that disagrees.
#pragma once

#include <algorithm>
#include <array>

#include "model/pair_choice.hh"
#include "model/rule.hh"
#include "optimizations/prefetch_rewiring.hh"

namespace cvmnet {

template <class Store>
class NodeSampler {
 public:
  using Network = IndexedNetwork<Store>;

  NodeSampler(Network& network, Rule<Network>& rule) : network_(network), rule_(rule) {}

  // For high rates: draws uniform nodes, at most `max_draws`, and accepts each with its rate as
  // the probability.
  [[gnu::flatten]] void advance_by_rejection(uint64_t max_draws) {
    const uint64_t first_draw = network_.counters.draws;
    const auto count = uint32_t(std::min<uint64_t>(max_draws, block_size));
    draw_nodes(first_draw, count);
    prefetch_for_block(count);
    for (uint32_t i = 0; i < count; ++i) {
      if (!is_accepted(i)) continue;
      network_.counters.draws_at_last_step = first_draw + i + 1;
      step(node_[i], network_.random_stream(first_draw + i));
    }
    network_.counters.draws += count;
  }

  // For low rates: takes one step, with a node from the tree of the rates' sums. Returns false if
  // the run has ended.
  [[gnu::flatten]] bool step_by_sum_tree() {
    if (network_.rates->total() == 0) return rule_.step_at_consensus();
    RandomStream random = network_.take_settled_draw();
    network_.counters.settled_time += 1 / network_.rates->total();
    const Node node = network_.rates->pick(random.next_real());
    step(node, random);
    return true;
  }

 private:
  static constexpr uint32_t block_size = 256;        // draws
  static constexpr size_t max_prefetched_edges = 7;  // for each node

  void draw_nodes(uint64_t first_draw, uint32_t count) {
    const uint64_t key = network_.parameters.key;
    const Node num_nodes = network_.num_nodes();
    for (uint64_t i = 0; i < count; ++i) {
      const UniformPick pick = RandomStream(key, first_draw + i).first_pick(num_nodes);
      node_[i] = pick.index();
      acceptance_bits_[i] = pick.spare_bits();
    }
  }

  bool is_accepted(uint32_t i) const {
    const double uniform = acceptance_bits_[i] * 0x1p-32;
    return uniform < network_.rates->rate(node_[i]);
  }

  void step(Node node, RandomStream random) {
    const Parameters& parameters = network_.parameters;
    const UniformPick pick = pick_discordant_edge(node, random);
    const Slot slot = acting_slot(parameters.update, discordant_slot(node, pick.index()));
    rule_.step(slot, parameters.choose_action(pick.spare_bits()), random);
  }

  // The index counts among the node's discordant edges, and the spare bits choose the action.
  UniformPick pick_discordant_edge(Node node, RandomStream& random) const {
    return random.next_pick(network_.rates->discordant_degree(node));
  }

  // The node's slot in its discordant edge number `index`. A loop that stopped there would end at
  // a random moment, which is slower than counting the slots that come before it.
  Slot discordant_slot(Node node, uint32_t index) const {
    const auto slots = network_.slots_of(node);
    uint32_t discordant_so_far = 0;
    uint32_t slots_before = 0;
    for (const Slot slot : slots) {
      discordant_so_far += network_.opinion[network_.far_end(slot)] != network_.opinion[node];
      slots_before += discordant_so_far <= index;
    }
    return slots[slots_before];
  }

  // The rest only prefetches, for the steps that the block would take if the rates did not change.
  // Each loop reads what the loop before it has loaded.
  void prefetch_for_block(uint32_t count) {
    const size_t num_steps = predict_steps(count);
    prefetch_edges_and_neighbors(num_steps);
    const size_t num_rewirings = predict_rewirings(num_steps);
    for (size_t n = 0; n < num_rewirings; ++n) {
      plans_[n].slot = discordant_slot(node_[likely_[n]], edge_index_[n]);
      prefetch_pair(network_, plans_[n]);
    }
    for (size_t n = 0; n < num_rewirings; ++n) prefetch_partners(network_, plans_[n]);
  }

  // Puts the positions of the draws that would be accepted into `likely_`, and counts them.
  size_t predict_steps(uint32_t count) {
    for (uint32_t i = 0; i < count; ++i) network_.rates->prefetch(node_[i]);
    size_t num_steps = 0;
    for (uint32_t i = 0; i < count; ++i) {
      likely_[num_steps] = i;
      num_steps += is_accepted(i);
    }
    return num_steps;
  }

  void prefetch_edges_and_neighbors(size_t num_steps) {
    for (size_t n = 0; n < num_steps; ++n) network_.prefetch_slots_of(node_[likely_[n]]);
    size_t num_slots = 0;
    for (size_t n = 0; n < num_steps; ++n) {
      // Copying a fixed number of words needs no branch. Even a short list has a whole cache line.
      const auto slots = network_.slots_of(node_[likely_[n]]);
      for (size_t j = 0; j < max_prefetched_edges; ++j) slots_[num_slots + j] = slots.data()[j];
      num_slots += std::min(slots.size(), max_prefetched_edges);
    }
    for (size_t n = 0; n < num_slots; ++n) prefetch_address(&network_.ends[slots_[n]]);
    for (size_t n = 0; n < num_slots; ++n) network_.rates->prefetch(network_.far_end(slots_[n]));
  }

  // Keeps in `likely_` only the steps that are not votes, plans them, and counts them.
  size_t predict_rewirings(size_t num_steps) {
    size_t num_rewirings = 0;
    for (size_t n = 0; n < num_steps; ++n) {
      const uint32_t i = likely_[n];
      RandomStream random = network_.random_stream(network_.counters.draws + i);
      const UniformPick pick = pick_discordant_edge(node_[i], random);
      plans_[num_rewirings] = rule_.plan(none, random);
      edge_index_[num_rewirings] = pick.index();
      likely_[num_rewirings] = i;
      num_rewirings += network_.parameters.noise_or_rewire.happens(pick.spare_bits());
    }
    return num_rewirings;
  }

  Network& network_;
  Rule<Network>& rule_;
  // For each draw of the block, its node and the random bits that decide whether it is accepted.
  std::array<Node, block_size> node_;
  std::array<uint32_t, block_size> acceptance_bits_;

  // The rest is the working memory for prefetching.
  std::array<uint32_t, block_size> likely_;
  std::array<Slot, max_prefetched_edges * block_size> slots_;
  std::array<RewiringPlan, block_size> plans_;
  std::array<uint32_t, block_size> edge_index_;
};

}  // namespace cvmnet
