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
      look_ahead(lots);
      const Dice dice = net_.settled_draw();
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

  struct Guess {
    Rewiring plan;
    bool rewires;
  };

  void look_ahead(uint32_t lots) {
    const uint64_t now = net_.count.draws;
    const Dice dice = net_.dice(now + 16);
    const Scaled pick = dice.pick(lots);
    const Slot slot = net_.list->slot(std::min(pick.whole(), net_.list->slots() - 1));
    fetch(&net_.ends[slot]);
    guesses_[now % 16] = {rule_.plan(slot, dice), net_.model.no_vote.covers(pick.fraction())};

    // Without a branch: a vote needs the slots of `a` alone, and node 0 stands in for the others.
    const auto& [plan, rewires] = guesses_[(now + 10) % 16];
    const Node a = net_.ends[plan.slot], b = net_.far_end(plan.slot);
    const Node w = plan.stranger * (rewires & !plan.closes);
    for (const Node node : {a * rewires, b * rewires, w}) net_.store.prefetch(node);
    for (const Node node : {a + rewires * (b - a), w}) fetch(&net_.incidence[node]);
    if (const Guess& soon = guesses_[(now + 4) % 16]; soon.rewires & soon.plan.closes)
      fetch_partners(net_, soon.plan);
  }

  Network<Store>& net_;
  Rule<Store>& rule_;
  std::array<Guess, 16> guesses_{};
};

}  // namespace cvmnet
