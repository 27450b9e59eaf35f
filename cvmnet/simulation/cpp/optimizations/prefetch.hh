// Prefetching asks the processor to load memory that will be read soon. On a large network a step
// spends most of its time waiting for memory, so the samplers prefetch what later steps will read.
// A prefetch never changes a run: a wrong guess only costs time.
#pragma once

#include <cstdint>

namespace cvmnet {

// A loop that sorts all slots by their nodes prefetches for the slot that is so far ahead.
constexpr uint32_t prefetch_distance_while_building = 32;

// Loads into the second-level cache, which can wait for about twice as many lines as the first.
inline void prefetch_address(const void* address) {
  __builtin_prefetch(address, /*rw=*/0, /*locality=*/1);
  asm volatile("");  // Without this, GCC drops a loop or a function that does nothing else.
}

}  // namespace cvmnet
