// The methods of `net`. Each checks its arguments first, so that a mistake changes nothing.
//
// rules/_net.py documents them for users.
#pragma once

#include <stdexcept>
#include <string>

#include "draws.hh"

namespace cvmnet::rules {

// A call that cannot be carried out. The message says why.
using Mistake = std::invalid_argument;

// A step asked for a discordant edge before it did anything else, and there is none.
// Every later step would do the same, so the run is over.
struct Consensus {};

// As `KINDS` and `ROW` in runs/_event_log.py.
enum class EventKind : uint8_t { rewire = 1, opinion = 3, add = 4, remove = 5 };
struct [[gnu::packed]] Event {
  uint64_t steps;
  double time;
  EventKind kind;
  int32_t node, other, value;
};

constexpr int64_t nobody = -1;

class Net {
 public:
  Net(const std::vector<Opinion>& opinions, uint32_t opinion_count, uint64_t key)
      : network(opinions, opinion_count), draws(network, key) {}

  // Drawing

  double random() {
    count_draw();
    return draws.general.real();
  }

  int64_t random_integer(int64_t count) {
    if (count < 1 || count > UINT32_MAX) fail("the count must be from 1 to 2**32 - 1");
    count_draw();
    return draws.general.below(count);
  }

  int64_t random_node() {
    count_draw();
    return draws.node();
  }

  int64_t random_neighbor(int64_t a) {
    const NeighborList& neighbors = network.neighbors(node(a));
    if (neighbors.size() == 0) fail("the node has no neighbour. Check net.degree first");
    return neighbors[random_integer(neighbors.size())].node;
  }

  int64_t random_holder(int64_t opinion) {
    if (num_holders(opinion) == 0) fail("no node has this opinion. Check net.num_holders first");
    const auto& holders = network.holders(opinion);
    return holders[random_integer(holders.size())];
  }

  int64_t random_pair() {
    if (network.num_edges() == 0) fail("there is no edge. Check net.num_edges first");
    count_draw();
    return as_one_number(draws.pair());
  }

  int64_t random_discordant_pair() {
    if (network.num_discordant() == 0) {
      if (is_in_step_ && !has_acted() && !has_read_steps_) throw Consensus();
      fail("there is no discordant edge. Check net.num_discordant_edges first");
    }
    count_draw();
    return as_one_number(draws.discordant_pair());
  }

  int64_t random_stranger(int64_t a, int64_t same_opinion) {
    count_draw();
    return or_nobody(draws.stranger(node(a), same_opinion));
  }

  int64_t random_friend_of_friend(int64_t a, int64_t not_via, int64_t same_opinion) {
    count_draw();
    const auto excluded = not_via == nobody ? std::nullopt : std::optional(node(not_via));
    return or_nobody(draws.friend_of_friend(node(a), excluded, same_opinion));
  }

  int64_t new_partner(int64_t a, int64_t b, double gamma, int64_t same_opinion) {
    if (!(gamma >= 0 && gamma <= 1)) fail("gamma must be from 0 to 1");
    if (b != nobody) node(b);
    if (gamma > 0 && random() < gamma) {
      const int64_t partner = random_friend_of_friend(a, b, same_opinion);
      if (partner != nobody) return partner;
    }
    return random_stranger(a, same_opinion);
  }

  // Looking

  int64_t num_nodes() { return network.num_nodes(); }
  int64_t num_edges() { return network.num_edges(); }
  int64_t num_opinions() { return network.num_opinions(); }
  int64_t num_discordant_edges() { return network.num_discordant(); }
  int64_t num_holders(int64_t opinion) { return network.num_holders(checked_opinion(opinion)); }
  int64_t degree(int64_t a) { return network.neighbors(node(a)).size(); }
  int64_t linked(int64_t a, int64_t b) { return network.linked(node(a), node(b)); }
  int64_t opinion(int64_t a) { return network.opinion(node(a)); }

  int64_t steps() {
    has_read_steps_ = true;
    return step_count;
  }

  // With the address 0 it returns the degree. With the address of an array that long, it fills it.
  int64_t neighbors(int64_t a, int64_t address) {
    const NeighborList& list = network.neighbors(node(a));
    if (auto* out = reinterpret_cast<int64_t*>(address))
      for (const Neighbor& neighbor : list) *out++ = neighbor.node;
    return list.size();
  }

  double real_value(int64_t column, int64_t a) { return real_values[column][node(a)]; }
  int64_t whole_value(int64_t column, int64_t a) { return whole_values[column][node(a)]; }

  // Changing

  int64_t set_opinion(int64_t a, int64_t value) {
    has_changed_ = true;
    if (network.opinion(node(a)) == checked_opinion(value)) return 0;
    network.set_opinion(a, value);
    ++opinion_changes;
    return record_change(EventKind::opinion, a, nobody, value);
  }

  int64_t rewire(int64_t a, int64_t b, int64_t w) {
    require_edge(a, b);
    require_no_edge(a, w);
    network.rewire(a, b, w);
    return record_change(EventKind::rewire, a, b, w);
  }

  int64_t add_edge(int64_t a, int64_t b) {
    require_no_edge(a, b);
    if (network.num_edges() >= most_edges) fail("the network cannot have more edges");
    network.add_edge(a, b);
    return record_change(EventKind::add, a, nobody, b);
  }

  int64_t remove_edge(int64_t a, int64_t b) {
    require_edge(a, b);
    network.remove_edge(a, b);
    return record_change(EventKind::remove, a, b, nobody);
  }

  int64_t set_real_value(int64_t column, int64_t a, double value) {
    has_changed_ = true;
    real_values[column][node(a)] = value;
    return 0;
  }

  int64_t set_whole_value(int64_t column, int64_t a, int64_t value) {
    has_changed_ = true;
    whole_values[column][node(a)] = value;
    return 0;
  }

  // Around a step. These are not for rules.

  int64_t require_no_action() {
    if (has_acted()) fail("the function until may only look, and must not draw or change");
    return 0;
  }

  int64_t begin_step() {
    require_no_action();
    is_in_step_ = true;
    has_read_steps_ = false;
    return 0;
  }

  int64_t end_step() {
    ++step_count;
    forget_actions();
    return 0;
  }

  void forget_actions() {
    draws_in_step_ = 0;
    has_changed_ = false;
    is_in_step_ = false;
  }

  // In this time, each node has had one step on average.
  double time_at(uint64_t steps) const { return double(steps) / network.num_nodes(); }

  Network network;
  Draws draws;
  std::vector<std::vector<double>> real_values;
  std::vector<std::vector<int64_t>> whole_values;
  uint64_t step_count = 0;
  uint64_t opinion_changes = 0;
  bool records_events = false;
  std::vector<Event> events;

 private:
  static constexpr uint32_t most_edges = 1'000'000'000;
  static constexpr uint64_t most_opinions = 10'000'000;  // as in _common/checks.py
  static constexpr uint64_t most_draws_in_a_step = 200'000'000;

  [[noreturn, gnu::cold]] static void fail(const std::string& reason) { throw Mistake(reason); }
  [[noreturn, gnu::cold]] static void fail(const char* reason) { throw Mistake(reason); }

  [[noreturn, gnu::cold]] void fail_for_node(int64_t number) const {
    if (number == nobody) fail("-1 means that a draw found nobody. Check for that first");
    fail("there is no node " + std::to_string(number) + ". The nodes are 0 to " +
         std::to_string(network.num_nodes() - 1));
  }

  [[noreturn, gnu::cold]] static void fail_for_pair(int64_t a, int64_t b, const char* reason) {
    fail("the nodes " + std::to_string(a) + " and " + std::to_string(b) + reason);
  }

  Node node(int64_t number) const {
    if (uint64_t(number) >= network.num_nodes()) fail_for_node(number);
    return number;
  }

  static Opinion checked_opinion(int64_t value) {
    if (uint64_t(value) >= most_opinions)
      fail("an opinion must be a whole number from 0 to 9,999,999");
    return value;
  }

  void require_edge(int64_t a, int64_t b) {
    if (!linked(a, b)) fail_for_pair(a, b, " are not linked, so there is no such edge");
  }

  void require_no_edge(int64_t a, int64_t b) {
    if (node(a) == node(b)) fail("that would make a loop, from a node to itself");
    if (linked(a, b)) fail_for_pair(a, b, " are linked already, so the edge would be repeated");
  }

  // Ctrl-C cannot stop a compiled step, so a search that never succeeds has to end by itself.
  void count_draw() {
    if (++draws_in_step_ > most_draws_in_a_step)
      fail("one step has drawn 200 million times. A loop in the rule seems to have no end");
  }

  bool has_acted() const { return draws_in_step_ > 0 || has_changed_; }

  int64_t record_change(EventKind kind, int64_t a, int64_t other, int64_t value) {
    has_changed_ = true;
    if (records_events) {
      const uint64_t step = step_count + 1;
      events.push_back({step, time_at(step), kind, int32_t(a), int32_t(other), int32_t(value)});
    }
    return 0;
  }

  static int64_t as_one_number(Pair pair) { return int64_t(pair.a) << 32 | pair.b; }
  static int64_t or_nobody(std::optional<Node> node) { return node ? int64_t(*node) : nobody; }

  uint64_t draws_in_step_ = 0;
  bool has_changed_ = false;
  bool has_read_steps_ = false;  // a rule that reads the step count may act differently later
  bool is_in_step_ = false;
};

}  // namespace cvmnet::rules
