// The step loop: it hands the rule to whichever sampler suits the number of discordant edges.
#pragma once

#include <chrono>

#include "list_sampler.hh"
#include "node_sampler.hh"
#include "rejection_sampler.hh"

namespace cvmnet {

// All but `automatic` are for the tests, which prove each sampler alone.
enum class Sampling { automatic, rejection, unbatched, list };

template <class Store>
class Engine {
 public:
  template <class... StoreArguments>
  Engine(State state, std::span<const Edge> listed, Sampling sampling,
         StoreArguments&&... arguments)
      : net_(std::move(state), arguments...),
        sampling_(sampling),
        rule_(net_),
        list_(net_, rule_),
        slots_(net_, rule_, sampling != Sampling::unbatched),
        nodes_(net_, rule_) {
    set_listing(net_.count.listing || sampling == Sampling::list || net_.edges() == 0, listed);
  }
  Engine(const Engine&) = delete;

  const State& state() const { return net_; }
  const Store& store() const { return net_.store; }
  std::optional<EventLog>& log() { return net_.log; }
  std::span<const Edge> listed() const {
    return net_.list ? net_.list->edges() : std::span<const Edge>();
  }

  Edge count_discordant() const {
    Edge count = 0;
    for (const Edge edge : listed()) count += net_.discordant(edge);
    if (net_.list) return count;
    const Node* ends = net_.ends.data();
    const Opinion* opinion = net_.opinion.data();
    for (size_t slot = 0, slots = net_.slots(); slot < slots; slot += 2)
      count += opinion[ends[slot]] != opinion[ends[slot + 1]];
    return count;
  }

  // Noise aside.
  bool can_change() {
    for (Slot slot = 0; slot < net_.slots(); ++slot)
      if (net_.discordant(edge_of(slot)) && rule_.can_act(slot)) return true;
    return false;
  }

  bool is_simple() const {
    Table<Node> seen_from(net_.nodes(), none);
    bool simple = true;
    for (Node node = 0; node < net_.nodes(); ++node)
      net_.store.for_each_neighbour(node, [&](Node neighbour) {
        simple &= std::exchange(seen_from[neighbour], node) != node && neighbour != node;
      });
    return simple;
  }

  // Steps until there have been `steps` in all, `seconds` have passed, or the log is full. False
  // at consensus.
  bool advance(uint64_t steps, double seconds) {
    using Clock = std::chrono::steady_clock;
    const auto deadline = Clock::now() + std::chrono::duration<double>(seconds);
    while (net_.count.steps < steps && !(net_.log && net_.log->full())) {
      if (!net_.count.listing)
        advance_by_rejection(steps);
      else if (!advance_by_list(steps))
        return false;
      if (Clock::now() > deadline) break;
    }
    return true;
  }

  // The same steps, for an opinion table and a graph that the user may have edited. A draw first
  // checks what it will read against those, so the cost does not grow with the network. It stops
  // at an edit or a review, and takes no step if a step could read more than its edge's opinions.
  void advance_until_edit(uint64_t steps, std::span<int32_t> shown) {
    const Parameters& model = net_.model;
    if (!net_.incidence.empty() || net_.log || !net_.zealot.empty() || model.target_same ||
        model.noise.possible() || model.keep_degrees || shown.size() != net_.nodes())
      return;
    Counters& count = net_.count;
    for (uint64_t draw = count.draws; count.steps < steps && draw < next_review(); ++draw) {
      const Dice dice = net_.dice(draw);
      const Scaled pick = dice.pick(net_.slots());
      const Slot slot = pick.whole();
      const Node a = net_.ends[slot], b = net_.far_end(slot);
      if (shown[a] != net_.opinion[a] || shown[b] != net_.opinion[b] ||
          !net_.store.has(net_, edge_of(slot)))
        return;
      if (!net_.discordant(edge_of(slot))) continue;
      count.draws_at_last_step = count.draws = draw + 1;
      rule_.step(slot, model.act(pick.fraction()), dice);
      shown[a] = net_.opinion[a];
    }
  }

 private:
  uint64_t review_period() const { return std::max<uint64_t>(net_.edges(), 1024); }
  uint64_t next_review() const { return net_.count.draws_at_review + review_period(); }

  // Rejection gives way when fewer than one draw in `rare()` is a step, and takes over again at
  // 1.5 times that yield. Both depend on the past alone, so the run stays exact.
  uint64_t rare() const { return net_.model.update == Update::link ? 22 : 50; }

  bool rejection_pays() const {
    const double yield = net_.rates ? net_.rates->total() : net_.list->slots();
    return sampling_ != Sampling::list && yield * double(rare()) > 1.5 * net_.lots();
  }

  void advance_by_rejection(uint64_t steps) {
    Counters& count = net_.count;
    const uint64_t period = review_period(), review = next_review();
    if (count.draws < review) {
      // A draw is at most one step, so this cannot overshoot.
      const uint64_t limit = std::min(steps - count.steps, review - count.draws);
      return net_.rates ? nodes_.advance(limit) : slots_.advance(limit);
    }
    const uint64_t yield = count.steps - count.steps_at_review;
    if (sampling_ == Sampling::automatic ? yield * rare() < period : yield == 0) set_listing(true);
    restart_review();
  }

  bool advance_by_list(uint64_t steps) {
    steps = std::min(steps, net_.count.steps + 256);
    while (net_.count.steps < steps) {
      if (!(net_.rates ? nodes_.step_by_sums() : list_.step())) return false;
      if (rejection_pays()) {
        set_listing(false);
        restart_review();
        break;
      }
    }
    return true;
  }

  void set_listing(bool listing, std::span<const Edge> order = {}) {
    const Parameters& model = net_.model;
    net_.count.listing = listing;
    const bool by_node = model.update != Update::link;
    const bool rates = by_node && (listing || model.exponent != 1);
    net_.keep_incidence(listing || by_node || (model.keep_degrees && model.gamma.possible()));
    net_.list.reset();
    if (listing && (!by_node || (model.keep_degrees && model.target_same)))
      net_.list.emplace(net_, order);
    net_.rates = rates ? std::make_unique<NodeRates>(net_, listing) : nullptr;
  }

  void restart_review() {
    net_.count.draws_at_review = net_.count.draws;
    net_.count.steps_at_review = net_.count.steps;
  }

  Network<Store> net_;
  const Sampling sampling_;
  Rule<Store> rule_;
  ListSampler<Store> list_;
  RejectionSampler<Store> slots_;
  NodeSampler<Store> nodes_;
};

}  // namespace cvmnet
