// The model's rule, written once over any store of neighbours. A sampler picks the pair.
#pragma once

#include "partner_search.hh"
#include "swap_search.hh"

namespace cvmnet {

// The random part of a rewiring, which is known before its turn comes.
struct Rewiring {
  Slot slot;      // of the node that rewires
  bool closes;    // whether it seeks a friend of a friend: true with probability γ
  Node stranger;  // the first node to try otherwise
  Dice dice;
};

template <class Store>
class Rule {
 public:
  explicit Rule(Network<Store>& network) : net_(network), partners_(network), swaps_(network) {}

  // One step, on the discordant edge whose end `a` is in `slot`.
  void step(Slot slot, Act act, Dice dice) {
    ++net_.count.steps;
    if (act == Act::noise) return flip(dice);
    if (act == Act::vote) return vote(slot);
    net_.model.keep_degrees ? swap(plan(slot, dice)) : rewire(plan(slot, dice));
  }

  // Only noise goes on without discordant edges. False if there is none.
  bool step_at_consensus() {
    if (!net_.model.noise.possible()) return false;
    const Dice dice = net_.settled_draw();
    ++net_.count.steps;
    if (net_.model.act(dice.pick(1).fraction()) == Act::noise) flip(dice);
    return true;
  }

  Rewiring plan(Slot slot, Dice dice) const {
    const Scaled pick(dice.word(), net_.nodes());
    return {slot, net_.model.gamma.covers(pick.fraction()), pick.whole(), dice};
  }

  // Whom `a` takes in place of `b`. A search that finds nobody returns `a`.
  Node new_partner(Node a, Node b, Rewiring plan) {
    const Node w = plan.closes ? partners_.friend_of_friend(a, b, Ring(plan.dice.word())) : a;
    if (w != a) return w;
    return net_.legal(a, plan.stranger) ? plan.stranger : partners_.anyone_legal(a, plan.dice);
  }

  // A uniform node, and the opinion that noise leaves it with.
  std::pair<Node, Opinion> noise(Dice dice) const {
    const Node node = dice.below(net_.nodes());
    const uint32_t held = net_.opinion[node], other = dice.below(net_.model.opinions - 1);
    return {node, net_.is_zealot(node) ? held : other + (other >= held)};
  }

  // Whether a step on this discordant edge has any chance of changing something, noise aside.
  bool can_act(Slot slot) {
    const Node a = net_.ends[slot], b = net_.far_end(slot);
    if (!net_.model.no_vote.certain() && !net_.is_zealot(a)) return true;
    if (!net_.model.no_vote.possible()) return false;
    if (net_.model.keep_degrees) return swaps_.exists(a, b);
    return partners_.anyone_legal(a, net_.dice(slot)) != a;
  }

 private:
  // `a` takes the opinion of `b`.
  void vote(Slot slot) {
    const Node a = net_.ends[slot], b = net_.far_end(slot);
    if (net_.is_zealot(a)) return;
    net_.set_opinion(a, net_.opinion[b]);
    ++net_.count.votes;
    net_.record(Act::vote, a, b, net_.opinion[a]);
  }

  // a–b becomes a–w.
  void rewire(Rewiring plan) {
    const Node a = net_.ends[plan.slot], w = new_partner(a, net_.far_end(plan.slot), plan);
    if (w != a) move(plan.slot, w);
  }

  // a–b and w–d become a–w and b–d. A search returns the slot of `w`.
  void swap(Rewiring plan) {
    const Node a = net_.ends[plan.slot], b = net_.far_end(plan.slot);
    Slot other = plan.closes ? swaps_.at_friend_of_friend(a, b, plan.dice) : none;
    if (other == none) other = swaps_.anywhere(a, b, plan.dice);
    if (other == none) return;
    move(plan.slot, net_.ends[other]);
    move(opposite(other), b);
  }

  void flip(Dice dice) {
    const auto [node, opinion] = noise(dice);
    if (opinion == net_.opinion[node]) return;
    net_.set_opinion(node, opinion);
    net_.record(Act::noise, node, none, opinion);
  }

  void move(Slot slot, Node w) {
    net_.record(Act::rewire, net_.ends[slot], net_.far_end(slot), w);
    net_.move_far_end(slot, w);
  }

  Network<Store>& net_;
  PartnerSearch<Store> partners_;
  SwapSearch<Store> swaps_;
};

}  // namespace cvmnet
