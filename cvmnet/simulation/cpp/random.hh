// Random numbers that are pure functions of (key, draw number). Reading ahead, cutting a run into
// pieces or resuming it therefore cannot change the run.
#pragma once

#include <cstdint>

namespace cvmnet {

// SplitMix64 (Steele, Lea and Flood 2014), with the constants of Stafford's "Mix13".
constexpr uint64_t golden_gamma = 0x9e3779b97f4a7c15;

inline uint64_t mix(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// A probability in units of 2^-32. Both 0 and 1 are exact.
struct Chance {
  explicit Chance(double probability) : units(uint64_t(probability * 0x1p32 + 0.5)) {}
  bool covers(uint32_t uniform) const { return uniform < units; }
  bool possible() const { return units > 0; }
  bool certain() const { return units >> 32; }
  uint64_t units;
};

// Uniform on [0, n) with 32 bits after the point, which are uniform in their turn.
struct Scaled {
  Scaled(uint64_t word, uint32_t n) : fixed((word >> 32) * n + (((word & 0xffffffff) * n) >> 32)) {}
  uint32_t whole() const { return uint32_t(fixed >> 32); }
  uint32_t fraction() const { return uint32_t(fixed); }
  uint64_t fixed;
};

// All the randomness of one draw: its pick, and a stream of its own for whatever else it needs.
class Dice {
 public:
  Dice() = default;
  Dice(uint64_t key, uint64_t draw) : state_(mix(key + draw * golden_gamma)) {}

  // Call before anything else.
  Scaled pick(uint32_t n) const { return {state_, n}; }

  uint64_t word() { return mix(state_ += golden_gamma); }
  uint32_t below(uint32_t n) { return Scaled(word(), n).whole(); }
  double real() { return double(word() >> 11) * 0x1p-53; }

 private:
  uint64_t state_;
};

}  // namespace cvmnet
