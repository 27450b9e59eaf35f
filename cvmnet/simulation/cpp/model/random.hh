// The random numbers of a run.
//
// A run is a sequence of draws. A draw is one attempt to pick a pair of nodes, and it becomes a
// step if the two disagree. The random numbers of a draw depend only on the run's key and on the
// draw's number. Reading ahead, cutting a run into pieces or resuming it therefore cannot change
// the run.
#pragma once

#include <cstdint>

namespace cvmnet {

// A probability, rounded to a multiple of 2^-32. Both 0 and 1 are exact.
class Probability {
 public:
  explicit Probability(double value) : threshold_(uint64_t(value * 0x1p32 + 0.5)) {}

  // True with this probability, if `uniform` is a uniform 32-bit number.
  bool happens(uint32_t uniform) const { return uniform < threshold_; }

  bool is_possible() const { return threshold_ > 0; }
  bool is_certain() const { return threshold_ > UINT32_MAX; }

 private:
  uint64_t threshold_;
};

// Splits 64 random bits into two independent numbers: an index below `count`, and 32 spare bits.
// They are the whole and the fractional part of a uniform number between 0 and `count`.
class UniformPick {
 public:
  UniformPick(uint64_t bits, uint32_t count) {
    // This is bits × count / 2^32. Taken in two halves, the product cannot overflow.
    const uint64_t high_half = bits >> 32;
    const uint64_t low_half = bits & UINT32_MAX;
    fixed_point_ = high_half * count + ((low_half * count) >> 32);
  }

  uint32_t index() const { return uint32_t(fixed_point_ >> 32); }
  uint32_t spare_bits() const { return uint32_t(fixed_point_); }

 private:
  uint64_t fixed_point_;
};

// All the random numbers of one draw. A copy of a stream gives the same numbers as the original.
// The generator is SplitMix64 (Steele, Lea and Flood 2014), with Stafford's constants "Mix13".
class RandomStream {
 public:
  RandomStream() = default;
  RandomStream(uint64_t key, uint64_t draw) : state_(mix(key + draw * increment)) {}

  // The pick with which a draw begins. It does not advance the stream, and must be read first.
  UniformPick first_pick(uint32_t count) const { return {state_, count}; }

  uint64_t next_bits() {
    state_ += increment;
    return mix(state_);
  }

  UniformPick next_pick(uint32_t count) { return {next_bits(), count}; }
  uint32_t next_index(uint32_t count) { return next_pick(count).index(); }

  // A uniform number in [0, 1), made from the 53 bits that a double can hold.
  double next_real() { return double(next_bits() >> 11) * 0x1p-53; }

 private:
  static constexpr uint64_t increment = 0x9e3779b97f4a7c15;

  static uint64_t mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  uint64_t state_;
};

}  // namespace cvmnet
