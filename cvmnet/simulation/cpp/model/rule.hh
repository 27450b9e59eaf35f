// The rule of the model. Start reading here.
//
// A step begins with a discordant edge a–b, which is picked as pair_choice.hh says. Then:
// - With probability λ, a uniform node takes a uniform other opinion (noise).
// - Otherwise, with probability 1 − α, `a` takes the opinion of `b` (a vote).
// - Otherwise `a` moves the edge from `b` to a new partner `w` (a rewiring). With probability γ,
//   `w` is a uniform legal friend of a friend. If not, or if there is none, it is a uniform legal
//   node. legal_partner.hh says which nodes are legal.
// A zealot never changes its opinion.
//
// For speed, optimizations/batched_sampler.hh repeats `step`, `vote`, `rewire` and `apply_noise`
// for many draws at once. A change to those must be made there too, or else batches must be
// switched off for it. tests/simulation/test_batches.py checks that the two give the same run.
#pragma once

#include "model/network.hh"
#include "model/partner_search.hh"
#include "model/swap_search.hh"

namespace cvmnet {

// The random choices with which a rewiring begins. They do not depend on the edges or opinions, so
// they can be made long before the step.
struct RewiringPlan {
  Slot slot;             // the slot of `a`
  bool closes_triangle;  // whether `a` seeks a friend of a friend
  Node random_node;      // the first node to try if `a` seeks a uniform node
  RandomStream random;   // for any further choices
};

inline RewiringPlan plan_rewiring(Slot slot, Probability gamma, Node num_nodes,
                                  RandomStream random) {
  const UniformPick pick = random.next_pick(num_nodes);
  return {.slot = slot,
          .closes_triangle = gamma.happens(pick.spare_bits()),
          .random_node = pick.index(),
          .random = random};
}

struct OpinionChange {
  Node node;
  Opinion new_opinion;
};

template <RuleNetwork Network>
class Rule {
 public:
  explicit Rule(Network& network) : network_(network), partners_(network), swaps_(network) {}

  // Takes one step on the discordant edge whose end `a` is in `slot`.
  // The action comes from `Parameters::choose_action`.
  void step(Slot slot, Action action, RandomStream random) {
    ++network_.counters.steps;
    if (action == Action::noise) {
      apply_noise(random);
    } else if (action == Action::vote) {
      vote(slot);
    } else if (network_.parameters.keep_degrees) {
      swap(plan(slot, random));
    } else {
      rewire(plan(slot, random));
    }
  }

  // Without discordant edges, only noise can change anything. Returns false if the model has no
  // noise, which ends the run.
  bool step_at_consensus() {
    if (!network_.parameters.noise.is_possible()) return false;
    const RandomStream random = network_.take_settled_draw();
    ++network_.counters.steps;
    const Action action = network_.parameters.choose_action(random.first_pick(1).spare_bits());
    if (action == Action::noise) apply_noise(random);
    return true;
  }

  RewiringPlan plan(Slot slot, RandomStream random) const {
    return plan_rewiring(slot, network_.parameters.gamma, network_.num_nodes(), random);
  }

  // The node that `a` takes in place of `b`. Returns `a` if no node is legal.
  Node choose_partner(Node a, Node b, RewiringPlan plan) {
    if (plan.closes_triangle) {
      const Node w = partners_.friend_of_friend(a, b, Ring(plan.random.next_bits()));
      if (w != a) return w;
    }
    if (is_legal(network_, a, plan.random_node)) return plan.random_node;
    return partners_.any_legal_node(a, plan.random);
  }

  // A uniform node and a uniform other opinion for it. A zealot gets its own opinion again.
  OpinionChange choose_noise(RandomStream random) const {
    const Node node = random.next_index(network_.num_nodes());
    const Opinion old_opinion = network_.opinion[node];
    if (network_.is_zealot(node)) return {node, old_opinion};
    uint32_t new_opinion = random.next_index(network_.parameters.opinion_count - 1);
    if (new_opinion >= old_opinion) ++new_opinion;  // This skips the old opinion.
    return {node, Opinion(new_opinion)};
  }

  // Whether a vote or a rewiring on this discordant edge has any chance of changing something.
  bool can_change(Slot slot) {
    const Parameters& parameters = network_.parameters;
    const Node a = network_.ends[slot];
    const Node b = network_.far_end(slot);
    const bool votes_happen = !parameters.noise_or_rewire.is_certain();
    if (votes_happen && !network_.is_zealot(a)) return true;
    if (!parameters.noise_or_rewire.is_possible()) return false;
    if (parameters.keep_degrees) return swaps_.any_edge_fits(a, b);
    // Any random numbers will do, because it matters only whether a node is found.
    return partners_.any_legal_node(a, network_.random_stream(slot)) != a;
  }

 private:
  // `a` takes the opinion of `b`.
  void vote(Slot slot) {
    const Node a = network_.ends[slot];
    const Node b = network_.far_end(slot);
    if (network_.is_zealot(a)) return;
    network_.set_opinion(a, network_.opinion[b]);
    ++network_.counters.votes;
    network_.record(Action::vote, a, b, network_.opinion[a]);
  }

  // The edge a–b becomes a–w.
  void rewire(RewiringPlan plan) {
    const Node a = network_.ends[plan.slot];
    const Node b = network_.far_end(plan.slot);
    const Node w = choose_partner(a, b, plan);
    if (w != a) move_edge(plan.slot, w);
  }

  // The edges a–b and w–d become a–w and d–b, which keeps every degree.
  void swap(RewiringPlan plan) {
    const Node a = network_.ends[plan.slot];
    const Node b = network_.far_end(plan.slot);
    Slot slot_of_w = none;
    if (plan.closes_triangle) slot_of_w = swaps_.edge_at_friend_of_friend(a, b, plan.random);
    if (slot_of_w == none) slot_of_w = swaps_.edge_anywhere(a, b, plan.random);
    if (slot_of_w == none) return;
    const Node w = network_.ends[slot_of_w];
    const Slot slot_of_d = opposite(slot_of_w);
    move_edge(plan.slot, w);
    move_edge(slot_of_d, b);
  }

  void apply_noise(RandomStream random) {
    const auto [node, new_opinion] = choose_noise(random);
    if (new_opinion == network_.opinion[node]) return;
    network_.set_opinion(node, new_opinion);
    network_.record(Action::noise, node, none, new_opinion);
  }

  // The node in `slot` moves the far end of its edge to `new_partner`.
  void move_edge(Slot slot, Node new_partner) {
    network_.record(Action::rewire, network_.ends[slot], network_.far_end(slot), new_partner);
    network_.move_far_end(slot, new_partner);
  }

  Network& network_;
  PartnerSearch<Network> partners_;
  SwapSearch<Network> swaps_;
};

}  // namespace cvmnet
