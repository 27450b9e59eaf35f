// The step loop. Start reading this folder here.
//
// A sampler picks the pairs on which the rule acts. All samplers pick them with the probabilities
// of model/pair_choice.hh, and the engine uses whichever is fastest at the moment:
//
//                                    discordant edges are common    they are rare
//   link updates                     BatchedSampler                 ListSampler
//   node updates                     BatchedSampler                 NodeSampler
//   node updates with an exponent    NodeSampler                    NodeSampler
//
// `RejectionSampler` replaces `BatchedSampler` where fast_paths.hh rules out batches. The choice
// depends only on the run's past, so it does not bias the next step.
#pragma once

#include <algorithm>
#include <chrono>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "optimizations/batched_sampler.hh"
#include "optimizations/fast_paths.hh"
#include "optimizations/list_sampler.hh"
#include "optimizations/node_sampler.hh"
#include "optimizations/rejection_sampler.hh"

namespace cvmnet {

// Runs use `automatic`. The other values let the tests check one sampler at a time.
enum class Sampling {
  automatic,
  rejection,  // as long as any draw becomes a step
  unbatched,  // the same, but never in batches
  list,       // always as if discordant edges were rare
};

template <class Store>
class Engine {
 public:
  // `saved_list` is the list of discordant edges from a checkpoint, or empty.
  template <class... StoreArguments>
  Engine(State state, std::span<const Edge> saved_list, Sampling sampling,
         StoreArguments&&... store_arguments)
      : network_(std::move(state), store_arguments...),
        sampling_(sampling),
        uses_batches_(sampling != Sampling::unbatched &&
                      can_take_steps_in_batches(network_.parameters)),
        rule_(network_),
        list_sampler_(network_, rule_),
        batched_sampler_(network_, rule_),
        node_sampler_(network_, rule_),
        rejection_sampler_(network_, rule_) {
    const bool must_list = sampling == Sampling::list || network_.num_edges() == 0;
    set_listing(network_.counters.listing || must_list, saved_list);
  }
  Engine(const Engine&) = delete;

  const State& state() const { return network_; }
  const Store& store() const { return network_.store; }
  std::optional<EventLog>& log() { return network_.log; }

  // The list of discordant edges in its current order, or nothing if there is no list.
  std::span<const Edge> listed_edges() const {
    if (!network_.discordant_list) return {};
    return network_.discordant_list->edges();
  }

  Edge count_discordant() const {
    Edge count = 0;
    if (network_.discordant_list) {
      for (const Edge edge : listed_edges()) count += network_.is_discordant(edge);
      return count;
    }
    const Node* ends = network_.ends.data();
    const Opinion* opinion = network_.opinion.data();
    const size_t num_slots = network_.num_slots();
    for (size_t slot = 0; slot < num_slots; slot += 2) {
      count += opinion[ends[slot]] != opinion[ends[slot + 1]];
    }
    return count;
  }

  // Whether some vote or rewiring could still change an opinion or an edge.
  bool can_change() {
    for (Slot slot = 0; slot < network_.num_slots(); ++slot) {
      if (network_.is_discordant(edge_of(slot)) && rule_.can_change(slot)) return true;
    }
    return false;
  }

  // Whether the network has neither loops nor repeated edges.
  bool is_simple() const {
    Table<Node> last_reached_from(network_.num_nodes(), none);
    bool simple = true;
    for (Node node = 0; node < network_.num_nodes(); ++node) {
      network_.store.for_each_neighbor(node, [&](Node neighbor) {
        const bool is_loop = neighbor == node;
        const bool is_repeated = last_reached_from[neighbor] == node;
        if (is_loop || is_repeated) simple = false;
        last_reached_from[neighbor] = node;
      });
    }
    return simple;
  }

  // Takes steps up to `last_step`. It stops early when `seconds` have passed or the event log is
  // full. Returns false if the run has ended.
  bool advance(uint64_t last_step, double seconds) {
    using WallClock = std::chrono::steady_clock;
    const auto deadline = WallClock::now() + std::chrono::duration<double>(seconds);
    while (network_.counters.steps < last_step && !log_is_full()) {
      if (network_.counters.listing) {
        if (!advance_by_list(last_step)) return false;
      } else {
        advance_by_rejection(last_step);
      }
      if (WallClock::now() > deadline) break;
    }
    return true;
  }

  // Takes the same steps as `advance`, on a graph that the user may have edited since the last
  // call. Each draw compares only its own edge and opinions with the graph's, so the cost does not
  // grow with the network. It stops at the first difference, or when a review is due. For some
  // variants of the model it takes no step at all. The caller then compares the whole graph.
  void advance_until_edit(uint64_t last_step, std::span<int32_t> graph_opinions) {
    // Without the index `incidence`, the run has link updates and is sampled by rejection.
    if (network_.has_incidence() || network_.log) return;
    if (!step_concerns_only_its_edge(network_)) return;
    if (graph_opinions.size() != network_.num_nodes()) return;

    Counters& counters = network_.counters;
    for (uint64_t draw = counters.draws; draw < next_review(); ++draw) {
      if (counters.steps >= last_step) return;
      const RandomStream random = network_.random_stream(draw);
      const UniformPick pick = random.first_pick(network_.num_slots());
      const Slot slot = pick.index();
      const Node a = network_.ends[slot];
      const Node b = network_.far_end(slot);
      if (graph_opinions[a] != network_.opinion[a]) return;
      if (graph_opinions[b] != network_.opinion[b]) return;
      if (!network_.store.has_edge(network_, edge_of(slot))) return;
      if (!network_.is_discordant(edge_of(slot))) continue;

      counters.draws = draw + 1;
      counters.draws_at_last_step = draw + 1;
      rule_.step(slot, network_.parameters.choose_action(pick.spare_bits()), random);
      graph_opinions[a] = network_.opinion[a];
    }
  }

 private:
  // The engine turns to a list when a step takes more than so many draws.
  static constexpr uint64_t max_draws_per_link_update = 22;
  static constexpr uint64_t max_draws_per_node_update = 50;
  // It turns back only when steps have become so many times as frequent as that. The margin keeps
  // it from building its indexes again and again.
  static constexpr double switching_margin = 1.5;
  static constexpr uint64_t min_draws_between_reviews = 1024;
  // After so many steps from a list, `advance` looks at the wall clock and the event log.
  static constexpr uint64_t list_steps_between_checks = 256;

  bool has_node_updates() const { return network_.parameters.update != Update::link; }
  bool log_is_full() const { return network_.log && network_.log->is_full(); }

  uint64_t max_draws_per_step() const {
    return has_node_updates() ? max_draws_per_node_update : max_draws_per_link_update;
  }

  uint64_t draws_between_reviews() const {
    return std::max<uint64_t>(network_.num_edges(), min_draws_between_reviews);
  }

  uint64_t next_review() const {
    return network_.counters.draws_at_review + draws_between_reviews();
  }

  void advance_by_rejection(uint64_t last_step) {
    const Counters& counters = network_.counters;
    if (counters.draws >= next_review()) {
      if (rejection_is_too_slow()) set_listing(true);
      start_review_period();
      return;
    }
    // A draw is at most one step, so the run cannot go past `last_step`.
    const uint64_t max_draws = std::min(last_step - counters.steps, next_review() - counters.draws);
    if (network_.rates) {
      node_sampler_.advance_by_rejection(max_draws);
    } else if (uses_batches_) {
      batched_sampler_.advance(max_draws);
    } else {
      rejection_sampler_.advance(max_draws);
    }
  }

  // Returns false if the run has ended.
  bool advance_by_list(uint64_t last_step) {
    last_step = std::min(last_step, network_.counters.steps + list_steps_between_checks);
    while (network_.counters.steps < last_step) {
      const bool took_step =
          network_.rates ? node_sampler_.step_by_sum_tree() : list_sampler_.step();
      if (!took_step) return false;
      if (rejection_would_be_faster()) {
        set_listing(false);
        start_review_period();
        break;
      }
    }
    return true;
  }

  bool rejection_is_too_slow() const {
    const uint64_t steps = network_.counters.steps - network_.counters.steps_at_review;
    // Rejection cannot notice that a run has ended, so even the tests need the list for that.
    if (sampling_ != Sampling::automatic) return steps == 0;
    return steps * max_draws_per_step() < draws_between_reviews();
  }

  bool rejection_would_be_faster() const {
    const double steps_per_unit_time =
        network_.rates ? network_.rates->total() : network_.discordant_list->num_slots();
    const double draws_per_unit_time = network_.num_choices();
    if (sampling_ == Sampling::list) return false;
    return steps_per_unit_time * double(max_draws_per_step()) >
           switching_margin * draws_per_unit_time;
  }

  void start_review_period() {
    network_.counters.draws_at_review = network_.counters.draws;
    network_.counters.steps_at_review = network_.counters.steps;
  }

  // Builds the indexes that the samplers need from now on, and drops the others.
  void set_listing(bool listing, std::span<const Edge> saved_list = {}) {
    const Parameters& parameters = network_.parameters;
    network_.counters.listing = listing;

    const bool swaps_close_triangles = parameters.keep_degrees && parameters.gamma.is_possible();
    const bool needs_incidence = listing || has_node_updates() || swaps_close_triangles;
    if (!needs_incidence) {
      network_.drop_incidence();
    } else if (!network_.has_incidence()) {
      network_.build_incidence();
    }

    const bool swaps_use_list = parameters.keep_degrees && parameters.target_same;
    const bool needs_list = listing && (!has_node_updates() || swaps_use_list);
    network_.discordant_list.reset();
    if (needs_list) network_.discordant_list.emplace(network_, saved_list);

    const bool needs_rates = has_node_updates() && (listing || parameters.exponent != 1);
    network_.rates.reset();
    if (needs_rates) {
      network_.rates = std::make_unique<NodeRates>(network_, /*with_sum_tree=*/listing);
    }
  }

  IndexedNetwork<Store> network_;
  const Sampling sampling_;
  const bool uses_batches_;
  Rule<IndexedNetwork<Store>> rule_;
  ListSampler<Store> list_sampler_;
  BatchedSampler<Store> batched_sampler_;
  NodeSampler<Store> node_sampler_;
  RejectionSampler<Store> rejection_sampler_;
};

}  // namespace cvmnet
