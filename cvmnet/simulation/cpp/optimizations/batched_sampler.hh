// Takes exactly the steps that `RejectionSampler` takes, several times faster.
//
// A rewiring waits long for memory, and a vote does not. A rewiring also matters to a later draw
// only if that picks the same edge. So a batch runs in two passes. The first applies the votes and
// queues the rewirings. The second applies the rewirings in order, and prefetches for later ones.
//
// This file repeats part of model/rule.hh, because `Rule::step` cannot be split into two passes:
// - `apply_votes_and_queue_rewirings` repeats `Rule::step` and `Rule::vote`.
// - `apply_noise` and `rewire` repeat the edits of the functions with those names. They leave their
//   random choices to the rule.
// tests/simulation/test_batches.py checks that the two give the same run. fast_paths.hh says for
// which parameters this sampler is used.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "model/rule.hh"
#include "optimizations/batch_journal.hh"
#include "optimizations/draw_batch.hh"
#include "optimizations/rewiring_queue.hh"

namespace cvmnet {

// Flags for what a batch has to take into account. The passes are compiled once for each
// combination, so that the paper's rule does not pay for its variants.
struct BatchFeatures {
  static constexpr unsigned plain = 0;
  static constexpr unsigned zealots = 1;
  static constexpr unsigned journal = 2;  // for noise, the target `same`, and the next two
  static constexpr unsigned node_updates = 4;
  static constexpr unsigned event_log = 8;
};

template <class Store>
class BatchedSampler {
 public:
  using Network = IndexedNetwork<Store>;

  BatchedSampler(Network& network, Rule<Network>& rule)
      : network_(network), rule_(rule), draws_(network) {}

  // Makes at least one draw, and at most `max_draws`.
  void advance(uint64_t max_draws) {
    const auto [begin, end] = draws_.prepare(max_draws);
    const uint32_t stop = take_steps(begin, end);
    count_and_log_steps(begin, stop);
    network_.counters.draws = draws_.first_draw + stop;
  }

 private:
  // While an edge waits for its rewiring, this bit is set in the entry of `ends` that will move.
  // No node number is that large.
  static constexpr Node queued_flag = 1u << 31;
  // The stages of the second pass are multiples of so many rewirings apart.
  static constexpr uint32_t stage_gap = 8;

  bool needs_journal() const {
    const Parameters& parameters = network_.parameters;
    return draws_.has_node_updates || parameters.target_same || parameters.noise.is_possible() ||
           network_.log;
  }

  // Returns the position of the first draw that was not made. That is `end`, unless a draw depended
  // on a rewiring of the same batch. The next batch then starts with that draw.
  uint32_t take_steps(uint32_t begin, uint32_t end) {
    if (draws_.has_node_updates) {
      constexpr unsigned features = BatchFeatures::journal | BatchFeatures::node_updates;
      return take_steps_with_journal<features>(begin, end);
    }
    if (needs_journal()) return take_steps_with_journal<BatchFeatures::journal>(begin, end);

    const uint32_t stop = apply_votes_and_queue_rewirings<BatchFeatures::plain>(begin, end);
    for_each_queued_rewiring<BatchFeatures::plain>([&](size_t n) { rewire(queue_.plan[n]); });
    return stop;
  }

  // The journal lets the second pass undo votes, which two variants need:
  // - With the target `same`, a rewiring must see the opinions of its own moment. So the votes are
  //   undone, and then redone between the rewirings.
  // - Under node updates, a rewiring changes the edges of `b` and `w`. If a later draw picked one
  //   of these nodes, the batch is cut back to just before that draw.
  template <unsigned features>
  uint32_t take_steps_with_journal(uint32_t begin, uint32_t end) {
    constexpr bool has_node_updates = features & BatchFeatures::node_updates;
    constexpr unsigned features_and_log = features | BatchFeatures::event_log;
    uint32_t stop = network_.log ? apply_votes_and_queue_rewirings<features_and_log>(begin, end)
                                 : apply_votes_and_queue_rewirings<features>(begin, end);

    uint32_t opinions_position = stop;  // The opinions are those just before this draw.
    const auto restore_opinions_before = [&, opinion = network_.opinion.data()](uint32_t position) {
      journal_.toggle_opinions(opinion, std::min(opinions_position, position),
                               std::max(opinions_position, position));
      opinions_position = position;
    };

    for_each_queued_rewiring<features>([&](size_t n) {
      const uint32_t i = queue_.position[n];
      if (has_node_updates && i >= stop) return;
      if (network_.parameters.target_same) restore_opinions_before(i);
      const RewiringPlan& plan = queue_.plan[n];
      const Node b = network_.far_end(plan.slot);
      const Node w = rewire(plan);
      if (w == b) return;
      journal_.value[i] = w | BatchJournal::rewired_flag;
      if (has_node_updates) {
        network_.move_incidence(opposite(plan.slot), b, w);
        stop = draws_.first_draw_of_either(b, w, i + 1, stop);
      }
    });
    restore_opinions_before(stop);
    return stop;
  }

  // The first pass. It stops before a draw whose edge waits for a rewiring, and returns where.
  template <unsigned features>
  [[gnu::noinline]] uint32_t apply_votes_and_queue_rewirings(size_t begin, size_t end) {
    constexpr bool has_zealots = features & BatchFeatures::zealots;
    constexpr bool has_journal = features & BatchFeatures::journal;
    constexpr bool has_node_updates = features & BatchFeatures::node_updates;
    constexpr bool has_event_log = features & BatchFeatures::event_log;
    if constexpr (!has_zealots) {
      constexpr unsigned with_zealots = features | BatchFeatures::zealots;
      if (network_.has_zealots()) return apply_votes_and_queue_rewirings<with_zealots>(begin, end);
    }

    // Local pointers stay in registers. The tables' own would be read again after each vote.
    Node* const ends = network_.ends.data();
    Opinion* const opinion = network_.opinion.data();
    const ByteMask* const zealot = network_.zealot.data();
    uint32_t num_queued = 0;
    size_t i = begin;
#pragma GCC unroll 4
    for (; i < end; ++i) {
      if (!has_node_updates) prefetch_address(&ends[draws_.slot[i + draws_.prefetch_distance]]);
      const Slot slot = draws_.slot[i];
      const Node a = ends[slot];
      const Node b = ends[opposite(slot)];
      if ((a | b) & queued_flag) [[unlikely]] {
        break;
      }

      // The draw is a step if `difference` is not 0.
      const Opinion opinion_of_a = opinion[a];
      const Opinion opinion_of_b = opinion[b];
      Opinion difference = opinion_of_a ^ opinion_of_b;
      if (has_node_updates) difference &= draws_.has_edge[i];
      journal_.was_step[i] = difference;
      if (has_journal) journal_.node[i] = a;
      if (has_event_log) {
        journal_.other[i] = b;
        journal_.value[i] = opinion_of_b;
      }

      // A rejected draw is treated as a vote that changes nothing, which saves a branch.
      const bool is_vote_or_rejected = !(difference & draws_.is_noise_or_rewiring[i]);
      if (is_vote_or_rejected) {
        const Opinion change = has_zealots ? difference & ~zealot[a] : difference;
        constexpr bool always_copies = !has_zealots && !has_node_updates;
        opinion[a] = always_copies ? opinion_of_b : opinion_of_a ^ change;
        if (has_journal || has_zealots) journal_.opinion_change[i] = change;
      } else if (has_journal && draws_.is_noise[i]) [[unlikely]] {
        apply_noise(i);
      } else {
        ends[opposite(slot)] = b | queued_flag;
        queue_.position[num_queued++] = uint32_t(i);
        if (has_journal) journal_.opinion_change[i] = 0;
      }
    }
    queue_.size = num_queued;
    return uint32_t(i);
  }

  [[gnu::noinline]] void apply_noise(size_t i) {
    const auto [node, new_opinion] = rule_.choose_noise(draws_.random_stream(i));
    journal_.node[i] = node;
    journal_.other[i] = none;
    journal_.value[i] = new_opinion;
    const Opinion old_opinion = std::exchange(network_.opinion[node], new_opinion);
    journal_.opinion_change[i] = old_opinion ^ new_opinion;
  }

  // The second pass, which calls `apply(n)` for each index n of the queue. It is a pipeline: each
  // stage works on an earlier rewiring than the stage before it, and reads what that one loaded.
  template <unsigned features, class Apply>
  [[gnu::noinline, gnu::flatten]] void for_each_queued_rewiring(Apply apply) {
    constexpr bool has_journal = features & BatchFeatures::journal;
    constexpr bool has_node_updates = features & BatchFeatures::node_updates;
    const Store& store = network_.store;
    const size_t count = queue_.size;
    queue_.make_plans(rule_, draws_);
    const bool target_same = has_journal && network_.parameters.target_same;
    const bool hubs_are_common = queue_starts_with_a_hub(count);

    for (size_t n = 0; n < count + 4 * stage_gap; ++n) {
      // Stage 1 clears the edge's flag, and prefetches the nodes.
      if (n < count) {
        const RewiringPlan& plan = queue_.plan[n];
        network_.ends[opposite(plan.slot)] &= ~queued_flag;
        for (const Node node : likely_nodes(plan)) store.prefetch(node);
        if (target_same) store.prefetch(likely_second_choice(plan));
        if (has_node_updates) {
          for (const Node node : likely_nodes(plan)) network_.prefetch_slots_of(node);
        }
      }

      // Until a later stage has begun, its unsigned index wraps around and exceeds `count`.
      // Stage 2 prefetches the long neighbour lists of hubs.
      const size_t second = n - 2 * stage_gap;
      if (hubs_are_common && second < count) {
        for (const Node node : likely_nodes(queue_.plan[second])) store.prefetch_heap_part(node);
      }

      // Stage 3 prefetches the neighbours of `a`, if it will look for a friend of a friend.
      const size_t third = n - 3 * stage_gap;
      if (third < count && queue_.plan[third].closes_triangle) {
        store.prefetch_neighbors(network_.ends[queue_.plan[third].slot]);
      }

      // Stage 4 rewires.
      const size_t fourth = n - 4 * stage_gap;
      if (fourth < count) apply(fourth);
    }
    finish_postponed_move();
  }

  // Applies a rewiring, and returns the partner that `a` has afterwards.
  //
  // A friend of a friend could not be prefetched. So `a` is added to its neighbours only when the
  // next such node has been found, or earlier if a rewiring is about to read those neighbours.
  Node rewire(const RewiringPlan& plan) {
    const Slot moving_slot = opposite(plan.slot);
    const Node a = network_.ends[plan.slot];
    const Node b = network_.ends[moving_slot];
    if (postponed_.w == a || postponed_.w == b ||
        (plan.closes_triangle && network_.store.linked(a, postponed_.w))) {
      finish_postponed_move();
    }

    const Node w = rule_.choose_partner(a, b, plan);
    if (w == a) return b;
    network_.store.begin_move(moving_slot, a, b, w);
    if (plan.closes_triangle) {
      network_.store.prefetch(w);
      finish_postponed_move();
      postponed_ = {.w = w, .a = a};
    } else {
      network_.store.finish_move(w, a);
    }
    network_.ends[moving_slot] = w;
    return w;
  }

  void finish_postponed_move() {
    if (postponed_.w == none) return;
    const Node w = std::exchange(postponed_.w, none);
    network_.store.finish_move(w, postponed_.a);
  }

  // The first few rewirings serve as a sample of the whole queue.
  bool queue_starts_with_a_hub(size_t count) const {
    constexpr size_t sample_size = 4;
    const RewiringPlan* const first = queue_.plan.data();
    return std::any_of(first, first + std::min(count, sample_size), [&](const RewiringPlan& plan) {
      const Node a = network_.ends[plan.slot] & ~queued_flag;
      return network_.store.is_on_heap(a);
    });
  }

  // The nodes that a rewiring will most likely edit. Node 0, which is soon in the cache, stands in
  // for a random node that is not needed.
  std::array<Node, 3> likely_nodes(const RewiringPlan& plan) const {
    const Node w = zero_unless(!plan.closes_triangle, plan.random_node);
    return {network_.ends[plan.slot], network_.far_end(plan.slot), w};
  }

  // With the target `same`, the plan's random node often has the wrong opinion. This guesses which
  // of its first two tries `PartnerSearch::any_legal_node` will then return.
  Node likely_second_choice(RewiringPlan plan) const {
    const Node first_try = plan.random.next_index(network_.num_nodes());
    const Node second_try = plan.random.next_index(network_.num_nodes());
    const Node a = network_.ends[plan.slot];
    const bool first_agrees = network_.opinion[first_try] == network_.opinion[a];
    const Node w = select_by_mask(word_mask(first_agrees), first_try, second_try);
    return zero_unless(!plan.closes_triangle, w);
  }

  void count_and_log_steps(uint32_t begin, uint32_t stop) {
    const uint32_t steps = journal_.count_steps(begin, stop);
    if (steps == 0) return;
    if (network_.log) {
      journal_.write_events(*network_.log, network_, draws_.first_draw, begin, stop);
    }

    uint32_t after_last_step = stop;
    while (!journal_.was_step[after_last_step - 1]) --after_last_step;
    Counters& counters = network_.counters;
    counters.draws_at_last_step = draws_.first_draw + after_last_step;
    counters.steps += steps;
    // Under the plain rule, each step that is not a rewiring changes an opinion.
    const bool is_plain = !needs_journal() && !network_.has_zealots();
    counters.votes += is_plain ? steps - queue_.size : count_votes(begin, stop);
  }

  uint32_t count_votes(size_t begin, size_t end) const {
    uint16_t votes = 0;  // With a narrow counter, more draws fit in a vector.
    for (size_t i = begin; i < end; ++i) {
      votes += (journal_.opinion_change[i] & ~draws_.is_noise_or_rewiring[i]) != 0;
    }
    return votes;
  }

  // A new edge a–w that is still missing from the neighbours of `w`.
  struct PostponedMove {
    Node w = none;
    Node a = none;
  };

  Network& network_;
  Rule<Network>& rule_;
  DrawBatch<Store> draws_;
  RewiringQueue queue_;
  BatchJournal journal_;
  PostponedMove postponed_;
};

}  // namespace cvmnet
