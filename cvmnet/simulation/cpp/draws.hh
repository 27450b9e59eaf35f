// A batch of blind draws: the slot that each picks, and whether its step would be a vote.
//
// Under link updates a draw is a uniform slot. Under direct and reverse ones it is a uniform slot
// of a uniform node, and holds only until that node gains or loses an edge.
#pragma once

#include <array>
#include <cmath>

#include "network.hh"

namespace cvmnet {

constexpr uint32_t batch = 2048;

template <class Store>
class Draws {
 public:
  static constexpr uint32_t ahead = 160;

  explicit Draws(const Network<Store>& network)
      : by_node(network.model.update != Update::link), net_(network) {}

  // Makes the next draws ready, at least one and at most `limit`, and returns their places.
  std::pair<uint32_t, uint32_t> prepare(uint64_t limit) {
    if (!filled_ || net_.count.draws - first >= batch) fill(net_.count.draws);
    const auto begin = uint32_t(net_.count.draws - first);
    // So few that a rewiring seldom concerns a node that is drawn later among them.
    if (by_node) limit = std::min<uint64_t>(limit, 8 + uint64_t(1.3 * std::sqrt(net_.nodes())));
    const auto end = uint32_t(std::min<uint64_t>(batch, begin + std::min<uint64_t>(limit, batch)));
    if (by_node) look_up(begin, end);
    return {begin, end};
  }

  Act act(size_t i) const {
    return net_.model.act(net_.dice(first + i).pick(net_.lots()).fraction());
  }

  Dice dice(size_t i) const {
    Dice dice = net_.dice(first + i);
    if (by_node) dice.word();  // which chose the neighbour
    return dice;
  }

  // For a node update, by the node's present edges.
  void look_up(size_t i) {
    const auto slots = net_.slots_of(node_[i]);
    live[i] = -Opinion(!slots.empty());
    const Slot own = slots.data()[Scaled(word_[i], uint32_t(slots.size())).whole()];
    slot[i] = (own & -Slot(!slots.empty())) ^ (net_.model.update == Update::reverse);
  }

  // The first draw from `begin` on that an edge's move from `b` to `w` overturns, or `end`.
  uint32_t first_overturned(Node b, Node w, uint32_t begin, uint32_t end) const {
    const Node* const nodes = &node_[begin];
    const auto concerned = [&](size_t i) { return (nodes[i] == b) | (nodes[i] == w); };
    uint32_t any = 0;  // looking a little too far spares the vector loop a ragged end
    for (size_t i = 0; i < (end - begin + 31) / 32 * 32; ++i) any |= concerned(i);
    for (uint32_t i = 0; any && begin + i < end; ++i)
      if (concerned(i)) return begin + i;
    return end;
  }

  const bool by_node;
  uint64_t first = 0;  // the number of the draw in place 0
  alignas(64) std::array<Slot, batch + ahead> slot{};
  // All ones or all zeros. A node without edges makes no live draw.
  alignas(64) std::array<Opinion, batch + ahead> no_vote, noise{}, live;

 private:
  void fill(uint64_t first_draw) {
    const Parameters model = net_.model;
    const uint32_t lots = net_.lots();
    uint32_t* const picked = by_node ? node_.data() : slot.data();
    for (uint64_t i = 0; i < batch + ahead; ++i) {
      const Scaled pick = Dice(model.key, first_draw + i).pick(lots);
      picked[i] = pick.whole();
      no_vote[i] = -Opinion(model.no_vote.covers(pick.fraction()));
    }
    if (model.noise.possible())
      for (uint64_t i = 0; i < batch; ++i)
        noise[i] =
            -Opinion(model.noise.covers(Dice(model.key, first_draw + i).pick(lots).fraction()));
    if (by_node)
      for (uint64_t i = 0; i < batch; ++i) word_[i] = Dice(model.key, first_draw + i).word();
    first = first_draw;
    filled_ = true;
  }

  [[gnu::noinline]] void look_up(uint32_t begin, uint32_t end) {
    for (size_t i = begin; i < end; ++i) {
      fetch(&net_.incidence[node_[i + 48]]);
      look_up(i);
      fetch(&net_.ends[slot[i]]);
    }
  }

  const Network<Store>& net_;
  bool filled_ = false;
  alignas(64) std::array<Node, batch + ahead> node_;
  alignas(64) std::array<uint64_t, batch> word_;
};

}  // namespace cvmnet
