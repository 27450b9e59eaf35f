// The rewirings among a batch of draws, in their order, with the plan of each.
#pragma once

#include <array>

#include "model/rule.hh"
#include "optimizations/draw_batch.hh"

namespace cvmnet {

struct RewiringQueue {
  uint32_t size = 0;
  std::array<uint32_t, batch_size> position;  // of the rewiring's draw in the batch
  std::array<RewiringPlan, batch_size> plan;

  // Fills `plan`, once `size` and `position` have been set.
  template <class Store>
  void make_plans(const Rule<IndexedNetwork<Store>>& rule, const DrawBatch<Store>& draws) {
    const size_t count = size;
    for (size_t n = 0; n < count; ++n) {
      plan[n] = rule.plan(draws.slot[position[n]], draws.random_stream(position[n]));
    }
  }
};

}  // namespace cvmnet
