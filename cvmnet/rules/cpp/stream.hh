// A stream of random numbers that can be read ahead.
#pragma once

#include <array>
#include <cstdint>

#include "model/random.hh"

namespace cvmnet::rules {

// Number n of a stream is a function of its key and of n, so its position is all of its state.
class Stream {
 public:
  explicit Stream(uint64_t key) : key_(key) { set_position(0); }

  uint64_t position() const { return position_; }
  void set_position(uint64_t position) {
    position_ = position;
    for (uint64_t n = position; n < position + lookahead; ++n) make_word(n);
  }

  double real() { return double(next_word() >> 11) * 0x1p-53; }
  uint32_t below(uint32_t count) { return scale(next_word(), count); }

  // What `below` will return after so many other draws, which must be fewer than `lookahead`.
  uint32_t coming(uint64_t ahead, uint32_t count) const {
    return scale(words_[(position_ + ahead) % lookahead], count);
  }

 private:
  static constexpr uint64_t lookahead = 32;

  void make_word(uint64_t n) { words_[n % lookahead] = RandomStream(key_, n).next_bits(); }

  uint64_t next_word() {
    const uint64_t word = words_[position_ % lookahead];
    make_word(position_++ + lookahead);
    return word;
  }

  static uint32_t scale(uint64_t word, uint32_t count) { return (__uint128_t(word) * count) >> 64; }

  uint64_t key_;
  uint64_t position_;
  std::array<uint64_t, lookahead> words_;
};

}  // namespace cvmnet::rules
