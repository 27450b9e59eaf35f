// Searches and edits of a `CacheLineList`, with SIMD instructions where the build has them.
//
// Each operation comes first in portable C++, which shows what it does. The SIMD versions give the
// same results. They read whole cache lines, which is safe because lists are stored in whole lines.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "model/ring.hh"

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace cvmnet {

constexpr uint32_t words_per_line = cache_line_bytes / sizeof(uint32_t);
constexpr uint32_t size_word = words_per_line - 1;  // where a line keeps the size of its list

// Searching a list.

#ifndef __AVX2__

// The position of `node` in the list. If it is not there, the result is the size or more.
inline uint32_t find_position(std::span<const Node> list, Node node) {
  return uint32_t(std::find(list.begin(), list.end(), node) - list.begin());
}

// Offers whole lists to a `NextOnRing`. Call `finish` after the last list.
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

#else

// A `Vector` holds several numbers, each in its own lane. Operators act on all lanes at once.
#ifdef __AVX512F__
constexpr uint32_t lane_count = 16;
using Vector = uint32_t __attribute__((vector_size(64), may_alias));
constexpr Vector lane_numbers = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
#else
constexpr uint32_t lane_count = 8;
using Vector = uint32_t __attribute__((vector_size(32), may_alias));
constexpr Vector lane_numbers = {0, 1, 2, 3, 4, 5, 6, 7};
#endif

// Bit i of the result is set if word i of the line equals `node`.
inline uint32_t compare_line(const Node* line, Node node) {
#ifdef __AVX512F__
  return _mm512_cmpeq_epi32_mask(_mm512_load_si512(line), _mm512_set1_epi32(int(node)));
#else
  const auto* halves = reinterpret_cast<const Vector*>(line);
  const int low_bits = _mm256_movemask_ps(__m256(halves[0] == node));
  const int high_bits = _mm256_movemask_ps(__m256(halves[1] == node));
  return low_bits | (high_bits << lane_count);
#endif
}

inline uint32_t find_position(std::span<const Node> list, Node node) {
  uint32_t line_start = 0;
  uint32_t match_bits = compare_line(list.data(), node);
  if (list.size() > words_per_line) [[unlikely]] {
    while (match_bits == 0 && line_start + words_per_line < list.size()) {
      line_start += words_per_line;
      match_bits = compare_line(list.data() + line_start, node);
    }
  }
  return line_start + std::countr_zero(match_bits);
}

// Each lane keeps the least distance that it has seen, and `finish` takes the least of those.
class ListOffers {
 public:
  explicit ListOffers(NextOnRing& next) : next_(next) {}

  void offer(std::span<const Node> list) {
    const auto* vectors = reinterpret_cast<const Vector*>(list.data());
    const auto size = uint32_t(list.size());
    uint32_t start = 0;
    do {
      for (uint32_t i = 0; i < words_per_line / lane_count; ++i) {
        const Vector distances = next_.distance(*vectors++);
        const Vector smaller = distances < least_distances_ ? distances : least_distances_;
        const auto is_in_list = lane_numbers + start < size;
        least_distances_ = is_in_list ? smaller : least_distances_;
        start += lane_count;
      }
    } while (start < size);
  }

  void finish() {
    const auto distances = std::bit_cast<std::array<uint32_t, lane_count> >(least_distances_);
    uint32_t least = UINT32_MAX;
#pragma GCC unroll 1  // GCC does not vectorise this loop once it has unrolled it.
    for (const uint32_t distance : distances) least = std::min(least, distance);
    next_.offer_distance(least);
  }

 private:
  NextOnRing& next_;
  Vector least_distances_ = ~Vector{};  // Each lane starts at the largest number.
};

#endif

// Editing a sorted list that fits in its line before and after the edit.

#ifndef __AVX512F__

inline void insert_in_sorted_line(uint32_t* line, uint32_t item) {
  uint32_t& size = line[size_word];
  // Each position keeps the smaller of two numbers, and the larger one moves on.
  uint32_t moving = item;
  for (uint32_t i = 0; i < size; ++i) {
    const uint32_t current = line[i];
    line[i] = std::min(current, moving);
    moving = std::max(current, moving);
  }
  line[size++] = moving;
}

inline void erase_from_sorted_line(uint32_t* line, uint32_t item) {
  const uint32_t size = --line[size_word];
  for (uint32_t i = 0; i < size; ++i) {
    const bool takes_next = line[i] >= item;
    line[i] = line[i + takes_next];
  }
}

#else

inline void insert_in_sorted_line(uint32_t* line, uint32_t item) {
  Vector& words = *reinterpret_cast<Vector*>(line);
  const uint32_t size = line[size_word];
  // Lane i of `previous` holds word i − 1, and lane 0 holds 0.
  const auto previous =
      Vector(_mm512_maskz_alignr_epi32(0xfffe, __m512i(words), __m512i(words), 15));
  const Vector item_or_previous = previous > item ? previous : item;
  const auto stays = (lane_numbers < size) & (words < item);
  const Vector new_items = stays ? words : item_or_previous;
  words = lane_numbers == size_word ? words + 1 : new_items;
}

inline void erase_from_sorted_line(uint32_t* line, uint32_t item) {
  Vector& words = *reinterpret_cast<Vector*>(line);
  // Lane i of `next` holds word i + 1.
  const auto next = Vector(_mm512_maskz_alignr_epi32(0x7fff, __m512i(words), __m512i(words), 1));
  const Vector new_items = words < item ? words : next;
  words = lane_numbers == size_word ? words - 1 : new_items;
}

#endif

}  // namespace cvmnet
