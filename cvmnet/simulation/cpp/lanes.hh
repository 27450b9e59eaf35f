// Searches and edits of a list, with vector instructions where the build has them.
// Lists are stored in whole blocks, so reading past the end of one is safe.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "ring.hh"

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace cvmnet {

constexpr uint32_t block_size = 16;

#ifdef __AVX2__

#ifdef __AVX512F__
constexpr uint32_t lane_count = 16;
using Lanes = uint32_t __attribute__((vector_size(64), may_alias));
constexpr Lanes lane_numbers = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

inline uint32_t matches(const Node* block, Node node) {
  return _mm512_cmpeq_epi32_mask(_mm512_load_si512(block), _mm512_set1_epi32(int(node)));
}
#else
constexpr uint32_t lane_count = 8;
using Lanes = uint32_t __attribute__((vector_size(32), may_alias));
constexpr Lanes lane_numbers = {0, 1, 2, 3, 4, 5, 6, 7};

inline uint32_t matches(const Node* block, Node node) {
  const auto* halves = reinterpret_cast<const Lanes*>(block);
  return _mm256_movemask_ps(__m256(halves[0] == node)) |
         _mm256_movemask_ps(__m256(halves[1] == node)) << 8;
}
#endif

// The position of `node` in the list; its size or more if it is not there.
inline uint32_t find(std::span<const Node> list, Node node) {
  uint32_t start = 0, found = matches(list.data(), node);
  if (list.size() > block_size) [[unlikely]]
    while (!found && start + block_size < list.size())
      found = matches(list.data() + (start += block_size), node);
  return start + std::countr_zero(found);
}

// Offers whole lists to a `NextOnRing`.
class ListOffers {
 public:
  explicit ListOffers(NextOnRing& next) : next_(next) {}

  void offer(std::span<const Node> list) {
    const auto* vectors = reinterpret_cast<const Lanes*>(list.data());
    const auto size = uint32_t(list.size());
    uint32_t start = 0;
    do {
      for (uint32_t i = 0; i < block_size / lane_count; ++i, start += lane_count) {
        const Lanes distance = next_.distance(*vectors++);
        const Lanes nearer = distance < nearest_ ? distance : nearest_;
        nearest_ = lane_numbers + start < size ? nearer : nearest_;
      }
    } while (start < size);
  }

  void finish() {
    const auto distances = std::bit_cast<std::array<uint32_t, lane_count>>(nearest_);
    uint32_t least = none;
#pragma GCC unroll 1  // unrolled, it is not vectorised
    for (const uint32_t distance : distances) least = std::min(least, distance);
    next_.offer_distance(least);
  }

 private:
  NextOnRing& next_;
  Lanes nearest_ = ~Lanes{};
};

#else

inline uint32_t find(std::span<const Node> list, Node node) {
  return uint32_t(std::find(list.begin(), list.end(), node) - list.begin());
}

class ListOffers {
 public:
  explicit ListOffers(NextOnRing& next) : next_(next) {}
  void offer(std::span<const Node> list) {
    for (const Node node : list) next_.offer(node);
  }
  void finish() {}

 private:
  NextOnRing& next_;
};

#endif

// For a sorted list that shares its block with its size, which is the last word.
#ifdef __AVX512F__

inline void insert_in_line(uint32_t* line, uint32_t item) {
  Lanes& old = *reinterpret_cast<Lanes*>(line);
  const uint32_t size = line[block_size - 1];
  const auto before = Lanes(_mm512_maskz_alignr_epi32(0xfffe, __m512i(old), __m512i(old), 15));
  const Lanes raised = before > item ? before : item;
  const auto stays = (lane_numbers < size) & (old < item);
  const Lanes merged = stays ? old : raised;
  old = lane_numbers == block_size - 1 ? old + 1 : merged;
}

inline void erase_in_line(uint32_t* line, uint32_t item) {
  Lanes& old = *reinterpret_cast<Lanes*>(line);
  const auto after = Lanes(_mm512_maskz_alignr_epi32(0x7fff, __m512i(old), __m512i(old), 1));
  const Lanes closed = old < item ? old : after;
  old = lane_numbers == block_size - 1 ? old - 1 : closed;
}

#else

inline void insert_in_line(uint32_t* line, uint32_t item) {
  uint32_t& size = line[block_size - 1];
  for (uint32_t i = 0; i < size; ++i) {
    const uint32_t held = line[i];
    line[i] = std::min(held, item);
    item = std::max(held, item);
  }
  line[size++] = item;
}

inline void erase_in_line(uint32_t* line, uint32_t item) {
  const uint32_t size = --line[block_size - 1];
  for (uint32_t i = 0; i < size; ++i) line[i] = line[i + (line[i] >= item)];
}

#endif

}  // namespace cvmnet
