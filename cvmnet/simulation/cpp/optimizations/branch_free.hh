// Choices that are made by arithmetic, without an `if`.
//
// A processor guesses the outcome of each branch, and a wrong guess costs about as much as a whole
// vote. The hot loops therefore use these functions wherever a condition is random.
//
// For the same reason they filter a list in this way, which writes every item and keeps only some:
//     list[size] = item;
//     size += keep;
#pragma once

#include <cstdint>

namespace cvmnet {

// A mask has all its bits set for true, and none for false. So `value & mask` is the value or 0.
using ByteMask = uint8_t;
using WordMask = uint32_t;

inline ByteMask byte_mask(bool condition) { return -ByteMask(condition); }
inline WordMask word_mask(bool condition) { return -WordMask(condition); }

// The same as `condition ? value : 0`.
template <class Number>
Number zero_unless(bool condition, Number value) {
  return value * condition;
}

// The same as `mask ? if_true : if_false`.
inline uint32_t select_by_mask(WordMask mask, uint32_t if_true, uint32_t if_false) {
  return if_false ^ ((if_false ^ if_true) & mask);
}

}  // namespace cvmnet
