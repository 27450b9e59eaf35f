// A uniform choice from a set of nodes that is known only as a list with repeats, in any order.
// The friends of a node's friends are such a set.
//
// Place all nodes on a ring in random order, start at a node outside the set, and take the first
// member that follows. Repeats and order cannot matter, so every store makes the same choice.
#pragma once

#include <algorithm>

#include "model/state.hh"

namespace cvmnet {

// The inverse of an odd number modulo 2^32. Each round of Newton's method doubles the correct bits.
constexpr uint32_t modular_inverse(uint32_t odd) {
  uint32_t inverse = odd;
  while (inverse * odd != 1) inverse *= 2 - inverse * odd;
  return inverse;
}

// A random order of all 32-bit numbers. It is a hash that can be undone, so no two nodes share a
// position. The multipliers are those of Wellons' hash "lowbias32".
class Ring {
 public:
  explicit Ring(uint64_t salt) : low_salt_(uint32_t(salt)), high_salt_(uint32_t(salt >> 32)) {}

  // `Nodes` is one node, or a SIMD vector of nodes.
  template <class Nodes>
  Nodes position(Nodes nodes) const {
    Nodes hash = (nodes + low_salt_) * first_multiplier;
    hash = ((hash ^ (hash >> 16)) + high_salt_) * second_multiplier;
    return (hash ^ (hash >> 16)) * first_multiplier;
  }

  // Undoes the operations of `position`, last one first.
  Node node_at(uint32_t position) const {
    constexpr uint32_t first_inverse = modular_inverse(first_multiplier);
    constexpr uint32_t second_inverse = modular_inverse(second_multiplier);
    uint32_t hash = position * first_inverse;
    hash = (hash ^ (hash >> 16)) * second_inverse - high_salt_;
    return (hash ^ (hash >> 16)) * first_inverse - low_salt_;
  }

 private:
  static constexpr uint32_t first_multiplier = 0x7feb352d;
  static constexpr uint32_t second_multiplier = 0x846ca68b;

  uint32_t low_salt_;
  uint32_t high_salt_;
};

// Finds which of the nodes offered to it comes first on the ring after the node `start`.
// The result is the node `stop` if none of them comes before that.
class NextOnRing {
 public:
  NextOnRing(Ring ring, Node start, Node stop)
      : ring_(ring), origin_(ring.position(start) + 1), least_distance_(distance(stop)) {}

  // Unsigned subtraction wraps around, as the ring does. So `start` itself is the farthest node.
  template <class Nodes>
  Nodes distance(Nodes nodes) const {
    return ring_.position(nodes) - origin_;
  }

  void offer(Node node) { offer_distance(distance(node)); }
  void offer_distance(uint32_t distance) { least_distance_ = std::min(least_distance_, distance); }

  Node result() const { return ring_.node_at(origin_ + least_distance_); }

 private:
  Ring ring_;
  uint32_t origin_;
  uint32_t least_distance_;
};

}  // namespace cvmnet
