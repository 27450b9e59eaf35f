// Link updates while discordant edges are rare: draw from a list of them. It also sees consensus.
#pragma once

#include <bit>

#include "lookahead.hh"

namespace cvmnet {

template <class Store>
class ListSampler {
 public:
  ListSampler(Network<Store>& network, Rule<Store>& rule) : net_(network), rule_(rule) {}

  // False if there is no step to take.
  [[gnu::flatten]] bool step() {
    DiscordantList& list = *net_.list;
    for (double waited = 0; list.slots() > 0;) {
      const uint32_t lots = rounded_up(list.slots());
      if (net_.count.draws - first_ >= block) foresee(net_.count.draws);
      const size_t i = net_.count.draws - first_;
      look_ahead(i, lots);
      const Dice dice = dice_[i];
      net_.settled_draw();
      const Scaled pick = dice.pick(lots);
      waited += 1.0 / lots;
      if (pick.whole() >= list.slots()) continue;
      const Slot slot = list.take(pick.whole());
      const bool acts = net_.discordant(edge_of(slot));
      if (acts) {
        net_.count.settled_time += waited;
        rule_.step(slot, net_.model.act(pick.fraction()), dice);
      }
      list.put_back(edge_of(slot), net_.discordant(edge_of(slot)));
      if (acts) return true;
    }
    return rule_.step_at_consensus();
  }

 private:
  // A few blank lots keep their number steady, so that a draw's place is known ahead.
  static uint32_t rounded_up(uint32_t slots) {
    return ((slots - 1) | (std::bit_floor(slots) - 1) >> 4) + 1;
  }

  // What the coming draws will be, as far as that does not depend on the list.
  void foresee(uint64_t first) {
    const Parameters model = net_.model;
    const uint32_t nodes = net_.nodes();
    for (uint64_t i = 0; i < block + far; ++i) {
      Dice dice(model.key, first + i);
      dice_[i] = dice;
      const Scaled pick(dice.word(), nodes);
      closes_[i] = model.gamma.covers(pick.fraction());
      stranger_[i] = pick.whole() * !model.gamma.covers(pick.fraction());
    }
    first_ = first;
  }

  void look_ahead(size_t i, uint32_t lots) {
    const Scaled pick = dice_[i + far].pick(lots);
    const Slot slot = net_.list->slot(std::min(pick.whole(), net_.list->slots() - 1));
    const uint64_t now = first_ + i;
    fetch(&net_.ends[slot]);
    guesses_[now % far] = {slot, -uint32_t(net_.model.no_vote.covers(pick.fraction()))};

    // Without a branch: a vote needs the slots of `a` alone, and node 0 stands in for the others.
    const auto [guess, rewires] = guesses_[(now + near) % far];
    const Node a = net_.ends[guess], b = net_.far_end(guess), w = stranger_[i + near] & rewires;
    for (const Node node : {a & rewires, b & rewires, w}) net_.store.prefetch(node);
    for (const Node node : {a ^ ((a ^ b) & rewires), w}) fetch(&net_.incidence[node]);
    for (const Node node : {a, b}) __builtin_prefetch(&net_.opinion[node]);
    if (const Guess soon = guesses_[(now + 4) % far]; soon.rewires & closes_[i + 4])
      net_.store.prefetch_neighbours(net_.ends[soon.slot]);
  }

  static constexpr uint32_t block = 256, far = 16, near = 10;
  struct Guess {
    Slot slot;
    uint32_t rewires;  // all ones or all zeros
  };

  uint64_t first_ = -uint64_t(block);
  alignas(64) std::array<Dice, block + far> dice_;
  alignas(64) std::array<Node, block + far> stranger_, closes_;
  Network<Store>& net_;
  Rule<Store>& rule_;
  std::array<Guess, far> guesses_{};
};

}  // namespace cvmnet
