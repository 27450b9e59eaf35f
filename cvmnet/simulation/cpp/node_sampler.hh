// Node updates: pick a node by its rate, and then one of its neighbours who disagree. It is `a`
// under direct updates, and `b` under reverse ones.
#pragma once

#include <array>

#include "lookahead.hh"

namespace cvmnet {

template <class Store>
class NodeSampler {
 public:
  NodeSampler(Network<Store>& network, Rule<Store>& rule) : net_(network), rule_(rule) {}

  // With an exponent, while rates are high: draws uniform nodes, at most `limit`, and keeps each
  // by its rate.
  [[gnu::flatten]] void advance(uint64_t limit) {
    const uint64_t first = net_.count.draws, key = net_.model.key;
    const auto count = uint32_t(std::min<uint64_t>(limit, round));
    const Node nodes = net_.nodes();
    for (uint64_t i = 0; i < count; ++i) {
      const Scaled pick = Dice(key, first + i).pick(nodes);
      node_[i] = pick.whole();
      bar_[i] = pick.fraction();
    }
    look_ahead(count);
    for (uint32_t i = 0; i < count; ++i) {
      if (!passes(i)) continue;
      net_.count.draws_at_last_step = first + i + 1;
      step(node_[i], net_.dice(first + i));
    }
    net_.count.draws += count;
  }

  // While they are low. False if there is no step to take.
  bool step_by_sums() {
    if (net_.rates->total() == 0) return rule_.step_at_consensus();
    Dice dice = net_.settled_draw();
    net_.count.settled_time += 1 / net_.rates->total();
    const Node node = net_.rates->pick(dice.real());
    step(node, dice);
    return true;
  }

 private:
  static constexpr uint32_t round = 256;  // draws

  bool passes(uint32_t i) const { return bar_[i] * 0x1p-32 < net_.rates->rate(node_[i]); }

  void step(Node node, Dice dice) {
    const Scaled pick(dice.word(), net_.rates->disagreeing(node));
    const Slot own = discordant_slot(node, pick.whole());
    rule_.step(own ^ (net_.model.update == Update::reverse), net_.model.act(pick.fraction()), dice);
  }

  void look_ahead(uint32_t count) {
    size_t likely = 0, touched = 0, rewirings = 0;
    for (uint32_t i = 0; i < count; ++i) net_.rates->prefetch(node_[i]);
    for (uint32_t i = 0; i < count; ++i) {
      likely_[likely] = i;
      likely += passes(i);
    }
    for (size_t n = 0; n < likely; ++n) fetch(&net_.incidence[node_[likely_[n]]]);
    for (size_t n = 0; n < likely; ++n) {
      const auto slots = net_.slots_of(node_[likely_[n]]);
      for (size_t j = 0; j < 7; ++j) touched_[touched + j] = slots.data()[j];
      touched += std::min<size_t>(slots.size(), 7);
    }
    for (size_t n = 0; n < touched; ++n) fetch(&net_.ends[touched_[n]]);
    for (size_t n = 0; n < touched; ++n) net_.rates->prefetch(net_.far_end(touched_[n]));
    for (size_t n = 0; n < likely; ++n) {
      const Node node = node_[likely_[n]];
      Dice dice = net_.dice(net_.count.draws + likely_[n]);
      const Scaled pick(dice.word(), net_.rates->disagreeing(node));
      plans_[rewirings] = rule_.plan(pick.whole(), dice);
      likely_[rewirings] = likely_[n];
      rewirings += net_.model.no_vote.covers(pick.fraction());
    }
    for (size_t n = 0; n < rewirings; ++n) {
      plans_[n].slot = discordant_slot(node_[likely_[n]], plans_[n].slot);
      fetch_ends(net_, plans_[n]);
    }
    for (size_t n = 0; n < rewirings; ++n) fetch_partners(net_, plans_[n]);
  }

  Slot discordant_slot(Node node, uint32_t number) const {
    const auto slots = net_.slots_of(node);
    uint32_t seen = 0, place = 0;
    for (const Slot slot : slots) {
      seen += net_.opinion[net_.far_end(slot)] != net_.opinion[node];
      place += seen <= number;
    }
    return slots[place];
  }

  Network<Store>& net_;
  Rule<Store>& rule_;
  std::array<Node, round> node_;
  std::array<uint32_t, round> bar_;
  std::array<uint32_t, round> likely_;
  std::array<Slot, 7 * round> touched_;
  std::array<Rewiring, round> plans_;
};

}  // namespace cvmnet
