// The plainest sampler, for when discordant edges are common. It draws a pair, rejects it if the
// two nodes agree, and otherwise calls `Rule::step`. `BatchedSampler` takes the same steps faster,
// but not for every variant of the model.
#pragma once

#include "model/rule.hh"
#include "optimizations/draw_batch.hh"
#include "optimizations/prefetch_rewiring.hh"
#include "optimizations/rewiring_queue.hh"

namespace cvmnet {

template <class Store>
class RejectionSampler {
 public:
  using Network = IndexedNetwork<Store>;

  RejectionSampler(Network& network, Rule<Network>& rule)
      : network_(network), rule_(rule), draws_(network) {}

  // Makes at least one draw, and at most `max_draws`.
  void advance(uint64_t max_draws) {
    const auto [begin, end] = draws_.prepare(max_draws);
    take_steps(begin, end);
    network_.counters.draws = draws_.first_draw + end;
  }

 private:
  // Each stage of prefetching works so many rewirings ahead of the current step.
  static constexpr size_t pair_distance = 9;
  static constexpr size_t partners_distance = 5;
  static constexpr size_t friends_of_friends_distance = 2;

  [[gnu::flatten]] void take_steps(uint32_t begin, uint32_t end) {
    const size_t num_likely = predict_rewirings(begin, end);
    size_t next_likely = 0;
    for (uint32_t i = begin; i < end; ++i) {
      if (draws_.has_node_updates) draws_.look_up_slot(i);
      if (!is_step(i)) continue;
      // Prefetching moves on by one rewiring for each predicted one that the run has reached.
      while (draws_.is_noise_or_rewiring[i] && next_likely < num_likely &&
             likely_.position[next_likely] <= i) {
        prefetch_after(next_likely, num_likely);
        ++next_likely;
      }
      network_.counters.draws_at_last_step = draws_.first_draw + i + 1;
      rule_.step(draws_.slot[i], draws_.action(i), draws_.random_stream(i));
    }
  }

  bool is_step(size_t i) const {
    const bool is_discordant = network_.is_discordant(edge_of(draws_.slot[i]));
    const bool has_edge = !draws_.has_node_updates || draws_.has_edge[i];
    return is_discordant & has_edge;  // && would add a branch that is hard to predict.
  }

  // Queues the draws that would be rewirings if the network stayed as it is now, and returns their
  // number. The queue serves only for prefetching.
  size_t predict_rewirings(uint32_t begin, uint32_t end) {
    size_t count = 0;
    for (uint32_t i = begin; i < end; ++i) {
      prefetch_address(&network_.ends[draws_.slot[i + draws_.prefetch_distance]]);
      likely_.position[count] = i;
      count += is_step(i) & draws_.is_noise_or_rewiring[i];
    }
    likely_.size = uint32_t(count);
    likely_.make_plans(rule_, draws_);
    return count;
  }

  void prefetch_after(size_t n, size_t num_likely) const {
    if (n + pair_distance < num_likely) {
      prefetch_pair(network_, likely_.plan[n + pair_distance]);
    }
    if (n + partners_distance < num_likely) {
      prefetch_partners(network_, likely_.plan[n + partners_distance]);
    }
    if (n + friends_of_friends_distance < num_likely && network_.has_incidence()) {
      prefetch_friends_of_friends(network_, likely_.plan[n + friends_of_friends_distance]);
    }
  }

  Network& network_;
  Rule<Network>& rule_;
  DrawBatch<Store> draws_;
  RewiringQueue likely_;
};

}  // namespace cvmnet
