// A run of the model that uses only cpp/model, with the simplest possible network and step loop.
// test_cpp_layout.py compiles it, and compares its runs with those of the engine.
//
// Standard input gives the number of steps, and then the parameters, nodes and edges in the order
// of `read_state`. Standard output gets the final edges and then the opinions.
#include <iostream>
#include <string>
#include <vector>

#include "model/pair_choice.hh"
#include "model/rule.hh"

using namespace cvmnet;

// It has no lists of neighbours, and searches all edges whenever it is asked.
struct PlainStore {
  const State& state;

  template <class Visit>
  void for_each_neighbor(Node node, Visit visit) const {
    for (Slot slot = 0; slot < state.num_slots(); ++slot) {
      if (state.ends[slot] == node) visit(state.far_end(slot));
    }
  }

  bool linked(Node a, Node w) const {
    bool is_linked = false;
    for_each_neighbor(a, [&](Node neighbor) { is_linked |= neighbor == w; });
    return is_linked;
  }

  void offer_friends_of_friends(Node a, Node b, NextOnRing& next) const {
    for_each_neighbor(a, [&](Node middle) {
      if (middle != b) for_each_neighbor(middle, [&](Node w) { next.offer(w); });
    });
  }

  void prefetch(Node) const {}
};

struct PlainNetwork : State {
  explicit PlainNetwork(const State& state) : State(state) {}

  PlainStore store{*this};

  void set_opinion(Node node, Opinion new_opinion) { opinion[node] = new_opinion; }
  void move_far_end(Slot slot, Node w) { ends[opposite(slot)] = w; }
  void record(Action, Node, Node, uint32_t) {}

  std::vector<Slot> slots_of(Node node) const {
    std::vector<Slot> slots;
    for (Slot slot = 0; slot < num_slots(); ++slot) {
      if (ends[slot] == node) slots.push_back(slot);
    }
    return slots;
  }

  void prefetch_slots_of(Node) const {}
  uint32_t swap_pool_size() const { return num_slots(); }
  Slot swap_pool_slot(uint32_t index) const { return index; }
  bool swap_pool_is_short() const { return false; }
  void prune_swap_pool(uint32_t) {}
};

template <class T>
T read() {
  T value;
  std::cin >> value;
  return value;
}

Update read_update() {
  const auto name = read<std::string>();
  if (name == "link") return Update::link;
  return name == "direct" ? Update::direct : Update::reverse;
}

State read_state() {
  const auto alpha = read<double>();
  const auto noise = read<double>();
  const Parameters parameters = {
      .noise = Probability(noise),
      .noise_or_rewire = Probability(noise + (1 - noise) * alpha),
      .gamma = Probability(read<double>()),
      .target_same = read<std::string>() == "same",
      .update = read_update(),
      .exponent = 1,
      .keep_degrees = read<bool>(),
      .opinion_count = read<uint32_t>(),
      .key = read<uint64_t>(),
  };
  State state{parameters, {}, {}, {}, {}};
  state.opinion.resize(read<size_t>());
  for (Opinion& opinion : state.opinion) opinion = Opinion(read<int>());
  state.zealot.resize(state.num_nodes());
  for (uint8_t& zealot : state.zealot) zealot = read<bool>() ? 0xff : 0;
  state.ends.resize(read<size_t>());
  for (Node& node : state.ends) node = read<Node>();
  return state;
}

int main() {
  const auto steps = read<uint64_t>();
  PlainNetwork network(read_state());
  const Parameters& parameters = network.parameters;
  Rule rule(network);

  // This loop cannot see consensus, so it gives up after far more draws than a test needs.
  for (uint64_t draw = 0; network.counters.steps < steps && draw < 1000 * steps; ++draw) {
    RandomStream random = network.random_stream(draw);
    const UniformPick pick = random.first_pick(network.num_choices());
    Slot slot = pick.index();
    if (parameters.update != Update::link) {
      const auto slots = network.slots_of(pick.index());
      if (slots.empty()) continue;
      slot = acting_slot(parameters.update, slots[random.next_index(uint32_t(slots.size()))]);
    }
    if (network.is_discordant(edge_of(slot))) {
      rule.step(slot, parameters.choose_action(pick.spare_bits()), random);
    }
  }

  for (const Node node : network.ends) std::cout << node << ' ';
  for (const Opinion opinion : network.opinion) std::cout << int(opinion) << ' ';
}
