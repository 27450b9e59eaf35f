// Picks discordant edges while they are common: draw blindly, and reject a harmonious edge. Draws
// are known ahead of time, so their memory can be fetched early.
#pragma once

#include <algorithm>

#include "journal.hh"
#include "lookahead.hh"

namespace cvmnet {

template <class Store>
class RejectionSampler {
 public:
  // A swap reads edges that a batch would have left for later.
  RejectionSampler(Network<Store>& network, Rule<Store>& rule, bool batched)
      : net_(network),
        rule_(rule),
        draws_(network),
        batched_(batched && !network.model.keep_degrees) {}

  // Makes some draws, at least one and at most `limit`.
  void advance(uint64_t limit) {
    const auto [begin, end] = draws_.prepare(limit);
    net_.count.draws =
        draws_.first + (batched_ ? step_together(begin, end) : step_singly(begin, end));
  }

 private:
  static constexpr uint32_t ahead = Draws<Store>::ahead, lag = 8;
  static constexpr Node pending = 1u << 31;

  // What a batch must heed, as flags for the compiler.
  enum Heed : unsigned { zealots = 1, journal = 2, by_node = 4, log = 8 };

  bool is_step(size_t i) const {
    const bool discordant = net_.discordant(edge_of(draws_.slot[i]));
    const bool has_edge = !draws_.by_node || draws_.live[i];
    return discordant & has_edge;  // && would add a branch that is hard to predict
  }

  [[gnu::flatten]] uint32_t step_singly(uint32_t begin, uint32_t end) {
    size_t likely = 0, passed = 0;
    for (uint32_t i = begin; i < end; ++i) {
      fetch(&net_.ends[draws_.slot[i + ahead]]);
      deferred_[likely] = i;
      likely += is_step(i) & draws_.no_vote[i];
    }
    plan_deferred(likely);
    for (uint32_t i = begin; i < end; ++i) {
      if (draws_.by_node) draws_.look_up(i);
      if (!is_step(i)) continue;
      for (; draws_.no_vote[i] && passed < likely && deferred_[passed] <= i; ++passed) {
        if (passed + 9 < likely) fetch_ends(net_, plans_[passed + 9]);
        if (passed + 5 < likely) fetch_partners(net_, plans_[passed + 5]);
        if (passed + 2 < likely && !net_.incidence.empty()) fetch_beyond(net_, plans_[passed + 2]);
      }
      net_.count.draws_at_last_step = draws_.first + i + 1;
      rule_.step(draws_.slot[i], draws_.act(i), draws_.dice(i));
    }
    return end;
  }

  // The same steps as `step_singly`, several times faster. A rewiring matters to a later draw only
  // if that draws the same edge. So the votes go first, and the rewirings follow in their order,
  // with their nodes fetched ahead. Returns where it stopped.
  uint32_t step_together(uint32_t begin, uint32_t end) {
    const bool plain = !net_.model.target_same && !net_.model.noise.possible() && !net_.log;
    uint32_t stop;
    if (draws_.by_node)
      stop = step_with_journal < journal | by_node > (begin, end);
    else if (!plain)
      stop = step_with_journal<journal>(begin, end);
    else {
      stop = vote_and_defer<0>(begin, end);
      rewire_deferred<0>([&](size_t n) { rewire(plans_[n]); });
    }

    const uint32_t steps = Journal::count(journal_.stepped, begin, stop);
    if (steps == 0) return stop;
    if (net_.log) journal_.record(*net_.log, net_, draws_.first, begin, stop);
    uint32_t last = stop;
    while (!journal_.stepped[last - 1]) --last;
    net_.count.draws_at_last_step = draws_.first + last;
    net_.count.steps += steps;
    net_.count.votes +=
        plain && !draws_.by_node && net_.zealot.empty() ? steps - rewirings_ : votes(begin, stop);
    return stop;
  }

  uint32_t votes(size_t begin, size_t end) const {
    uint16_t count = 0;
    for (size_t i = begin; i < end; ++i) count += (journal_.flip[i] & ~draws_.no_vote[i]) != 0;
    return count;
  }

  // With the target `same`, a rewiring reads the opinions of its own moment. So the votes are
  // undone, and done again between the rewirings. Under node updates a rewiring can overturn a
  // later draw, and then all from there on is undone.
  template <unsigned heed>
  uint32_t step_with_journal(uint32_t begin, uint32_t end) {
    uint32_t stop =
        net_.log ? vote_and_defer < heed | log > (begin, end) : vote_and_defer<heed>(begin, end);
    uint32_t done = stop;
    const auto go_to = [&, opinion = net_.opinion.data()](uint32_t draw) {
      journal_.toggle(opinion, std::min(done, draw), std::max(done, draw));
      done = draw;
    };
    rewire_deferred<heed>([&](size_t n) {
      const uint32_t i = deferred_[n];
      if (heed & by_node && i >= stop) return;
      if (net_.model.target_same) go_to(i);
      const Node b = net_.far_end(plans_[n].slot), w = rewire(plans_[n]);
      if (w == b) return;
      journal_.value[i] = w | Journal::rewired;
      if (!(heed & by_node)) return;
      net_.move_incidence(opposite(plans_[n].slot), b, w);
      stop = draws_.first_overturned(b, w, i + 1, stop);
    });
    go_to(stop);
    return stop;
  }

  // Stops before a draw whose edge awaits its rewiring.
  template <unsigned heed>
  [[gnu::noinline]] uint32_t vote_and_defer(size_t i, size_t end) {
    if constexpr (!(heed & zealots))
      if (!net_.zealot.empty()) return vote_and_defer < heed | zealots > (i, end);
    Node* const ends = net_.ends.data();
    Opinion* const opinion = net_.opinion.data();
    const uint8_t* const zealot = net_.zealot.data();
    uint32_t rewirings = 0;
#pragma GCC unroll 4
    for (; i < end; ++i) {
      if (!(heed & by_node)) fetch(&ends[draws_.slot[i + ahead]]);
      const Slot slot = draws_.slot[i];
      const Node a = ends[slot], b = ends[opposite(slot)];
      if ((a | b) & pending) [[unlikely]]
        break;
      const Opinion own = opinion[a], theirs = opinion[b];
      const Opinion difference = heed & by_node ? (own ^ theirs) & draws_.live[i] : own ^ theirs;
      journal_.stepped[i] = difference;
      if (heed & journal) journal_.node[i] = a;
      if (heed & log) journal_.other[i] = b, journal_.value[i] = theirs;
      if (!(difference & draws_.no_vote[i])) {
        const Opinion flip = heed & zealots ? difference & ~zealot[a] : difference;
        opinion[a] = heed & (zealots | by_node) ? own ^ flip : theirs;  // no change if they agree
        if (heed) journal_.flip[i] = flip;
      } else if (heed & journal && draws_.noise[i]) [[unlikely]] {
        flip_any_node(i);
      } else {
        ends[opposite(slot)] = b | pending;
        deferred_[rewirings++] = uint32_t(i);
        if (heed & journal) journal_.flip[i] = 0;
      }
    }
    rewirings_ = rewirings;
    return uint32_t(i);
  }

  [[gnu::noinline]] void flip_any_node(size_t i) {
    const auto [node, taken] = rule_.noise(draws_.dice(i));
    journal_.node[i] = node, journal_.other[i] = none, journal_.value[i] = taken;
    journal_.flip[i] = std::exchange(net_.opinion[node], taken) ^ taken;
  }

  void plan_deferred(size_t count) {
    for (size_t n = 0; n < count; ++n)
      plans_[n] = rule_.plan(draws_.slot[deferred_[n]], draws_.dice(deferred_[n]));
  }

  // A pipeline: each stage works on an earlier rewiring than the one before it, and finds in the
  // cache what that one fetched.
  template <unsigned heed, class LastStage>
  [[gnu::noinline, gnu::flatten]] void rewire_deferred(LastStage last_stage) {
    const Store& store = net_.store;
    const size_t count = rewirings_;
    plan_deferred(count);
    const bool same = heed & journal && net_.model.target_same;
    const bool hubs =
        std::any_of(plans_.data(), plans_.data() + std::min<size_t>(count, 4),
                    [&](auto& plan) { return store.spilled(net_.ends[plan.slot] & ~pending); });
    for (size_t n = 0; n < count + 4 * lag; ++n) {
      if (n < count) {
        net_.ends[opposite(plans_[n].slot)] &= ~pending;
        for (const Node node : nodes_of(plans_[n])) store.prefetch(node);
        if (same) store.prefetch(likely_stranger(plans_[n]));
        if (heed & by_node)
          for (const Node node : nodes_of(plans_[n])) fetch(&net_.incidence[node]);
      }
      if (const size_t m = n - 2 * lag; hubs && m < count)
        for (const Node node : nodes_of(plans_[m])) store.prefetch_spill(node);
      if (const size_t m = n - 3 * lag; m < count && plans_[m].closes)
        store.prefetch_neighbours(net_.ends[plans_[m].slot]);
      if (const size_t m = n - 4 * lag; m < count) last_stage(m);
    }
    catch_up();
  }

  // Returns the partner that `a` now has. A friend of a friend is not in the cache, so its own list
  // is edited only when the next one is found, or that list is needed.
  Node rewire(const Rewiring& plan) {
    const Slot moving = opposite(plan.slot);
    const Node a = net_.ends[plan.slot], b = net_.ends[moving];
    if (late_.w == a || late_.w == b || (plan.closes && net_.store.linked(a, late_.w))) catch_up();
    const Node w = rule_.new_partner(a, b, plan);
    if (w == a) return b;
    net_.store.detach(moving, a, b, w);
    if (plan.closes) {
      net_.store.prefetch(w);
      catch_up();
      late_ = {w, a};
    } else {
      net_.store.attach(w, a);
    }
    return net_.ends[moving] = w;
  }

  void catch_up() {
    if (late_.w != none) net_.store.attach(std::exchange(late_.w, none), late_.a);
  }

  // Those that it will most likely touch. Node 0 stands in for a stranger who is not needed.
  std::array<Node, 3> nodes_of(const Rewiring& plan) const {
    return {net_.ends[plan.slot], net_.far_end(plan.slot), plan.stranger * !plan.closes};
  }

  // With the target `same`, if the first one is of another opinion.
  Node likely_stranger(Rewiring plan) const {
    const Node second = plan.dice.below(net_.nodes()), third = plan.dice.below(net_.nodes());
    const bool suits = net_.opinion[second] == net_.opinion[net_.ends[plan.slot]];
    return (third + suits * (second - third)) * !plan.closes;
  }

  Network<Store>& net_;
  Rule<Store>& rule_;
  Draws<Store> draws_;
  const bool batched_;

  uint32_t rewirings_ = 0;
  std::array<uint32_t, batch> deferred_;
  std::array<Rewiring, batch> plans_;
  Journal journal_;
  struct {
    Node w = none, a = none;
  } late_;
};

}  // namespace cvmnet
