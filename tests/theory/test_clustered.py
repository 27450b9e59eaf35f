"""The clustered closure against its equations in docs/theory.md, copied with plain loops."""

from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest

import cvmnet
from cvmnet import Model
from cvmnet.theory import State
from cvmnet.theory._classes import SWAP
from cvmnet.theory._clustered import ClusteredTerms
from cvmnet.theory._equations import Equations
from cvmnet.theory._state import edge_correlations, network_size

BOTH = (0, 1)
PAIRS, TRIPLES = list(product(BOTH, repeat=2)), list(product(BOTH, repeat=3))


def moved(n, lose=None, gain=None):
    """The neighbour counts after losing a neighbour of one opinion and gaining one of another."""
    return tuple(n[t] - (t == lose) + (t == gain) for t in BOTH)


def phi(a):
    a = np.maximum(a, 0)
    return np.r_[a, a / (1 + a.sum())]


class Documented:
    """Each method is a symbol of docs/theory.md. A class n is a pair of neighbour counts."""

    def __init__(self, state, model):
        self.alpha, self.gamma, self.k_max = model.alpha, model.gamma, state.k_max
        self.K = edge_correlations(state)
        self.T = state.triangles
        self.nodes = network_size(state)
        self.x = [
            {(k - m, m): part[k, m] for k, m in zip(*np.nonzero(part), strict=True)}
            for part in (state.S, state.I)
        ]
        for name in ("l", "mu", "V", "b_scale", "C", "c", "z", "F", "g", "e", "q", "usual"):
            setattr(self, name, cache(getattr(self, name)))

    def sum(self, s, term):
        return sum(x * term(n) for n, x in self.x[s].items())

    def N(self, s):
        return self.sum(s, lambda n: 1)

    def l(self, s, t):  # noqa: E743
        return self.sum(s, lambda n: n[t])

    def over_ends(self, s, t, term):
        return self.sum(s, lambda n: n[t] * term(n)) / self.l(s, t)

    def mu(self, s, t):
        return self.over_ends(s, t, lambda n: phi(moved(n, t)))

    def d(self, s, t, n):
        return phi(moved(n, t)) - self.mu(s, t)

    def V(self, s, t):
        return self.over_ends(s, t, lambda n: np.outer(self.d(s, t, n), self.d(s, t, n)))

    def e(self, s, t, n):
        return self.K[s, t].T @ np.linalg.solve(self.l(s, t) * self.V(s, t), self.d(s, t, n))

    def b_curve(self, s, t, n):
        return max(0, (self.mu(t, s) + self.e(s, t, n))[1 - t]) + (s != t)

    def b_scale(self, s, t):
        wanted = self.sum(t, lambda n: n[s] * n[1 - t])
        return wanted / self.sum(s, lambda n: n[t] * self.b_curve(s, t, n))

    def b(self, s, t, n):
        return self.b_scale(s, t) * self.b_curve(s, t, n)

    def delta(self, s, t, u):
        return self.T[s + t + u] * (6 if s == t == u else 2)

    def q(self, s, v, t, n):
        open_ = max(0, self.l(v, s) * self.mu(v, s)[t] - self.delta(v, s, t))
        return max(moved(n, 1 - s)[v], 0) * open_ / self.l(v, s)

    def c(self, s, v, t, n):
        q = sum(self.q(s, *pair, n) for pair in PAIRS)
        closes = self.alpha * self.gamma * n[1 - s] * (1 - np.exp(-q))
        return q and closes * self.q(s, v, t, n) / q

    def usual(self, s, v, t):
        return self.over_ends(s, 1 - s, lambda n: self.q(s, v, t, n))

    def omega(self, s, t, n):
        paths = sum(self.usual(s, v, t) * n[v] / self.l(t, v) for v in BOTH) / self.nodes
        return (1 - np.exp(-paths)) / paths if paths else 1

    def R(self, s, v, t):
        uniform = self.sum(s, lambda n: self.z(s, n) * self.q(s, v, t, n)) / self.nodes
        distinct = self.sum(t, lambda n: n[v] * self.omega(s, t, n))
        return uniform + self.C(s, v, t) * (self.l(t, v) / distinct - 1)

    def C(self, s, v, t):
        return self.sum(s, lambda n: self.c(s, v, t, n))

    def z(self, s, n):
        return self.alpha * n[1 - s] - sum(self.c(s, v, t, n) for v, t in PAIRS)

    def g(self, s, t, n):
        def share(weight):
            with_room = self.sum(s, lambda n: weight(n) * (sum(n) < self.k_max))
            return weight(n) * (sum(n) < self.k_max) / with_room

        uniform = self.sum(t, lambda n: self.z(t, n)) * self.N(s) * share(lambda n: 1)
        return uniform + sum(
            self.C(t, v, s) * share(lambda n, v=v: n[v] * self.omega(t, s, n)) for v in BOTH
        )

    def f(self, s, n):
        return (1 - self.alpha) * n[1 - s]

    def moves(self, s, n):
        """The neighbour lost, the neighbour gained, and the rate."""
        yield 1 - s, s, sum(self.c(s, v, s, n) for v in BOTH) + self.z(s, n) * self.N(s)
        yield 1 - s, None, self.alpha * n[1 - s]
        for t in BOTH:
            yield t, 1 - t, (1 - self.alpha) * n[t] * self.b(s, t, n)
            yield None, t, self.g(s, t, n)

    def dx(self):
        change = Counter()
        for s in BOTH:
            for n, x in self.x[s].items():
                flows = [((s, moved(n, lose, gain)), rate) for lose, gain, rate in self.moves(s, n)]
                for target, rate in [*flows, ((1 - s, n), self.f(s, n))]:
                    change[s, n] -= rate * x
                    change[target] += rate * x
        return change

    def over_corners(self, s, t, u, term):
        edges = sum(self.l(*pair) for pair in PAIRS)
        kappa = sum(self.sum(v, lambda n: sum(n) * (sum(n) - 1)) for v in BOTH) / edges

        def weight(n):
            return n[t] * moved(n, t)[u] / (sum(n) - 1 + kappa)

        return self.sum(s, lambda n: weight(n) * term(n)) / self.sum(s, weight)

    def F(self, s, t, u):
        return self.over_corners(s, t, u, lambda n: self.f(s, n))

    def E(self, s, t, u):
        def through(v):
            knows = min(1, self.delta(v, t, u) / (self.l(v, t) * self.mu(v, t)[u]))
            return self.C(s, v, u) * self.delta(s, v, t) / self.l(s, v) * knows

        return sum(map(through, BOTH)) / 2

    def dT(self):
        change = np.zeros(4)
        for s, t, u in TRIPLES:
            into, out = (self.delta(v, t, u) * self.F(v, t, u) for v in (1 - s, s))
            cut = self.alpha * (s != t) * self.delta(s, t, u)
            made = self.C(s, t, u) + self.E(s, t, u) + self.R(s, t, u)
            change[s + t + u] += made - cut + (into - out) / 2
        return change

    def jump(self, t, n, lose, gain):
        return phi(moved(np.maximum(moved(n, t), 0), lose, gain)) - phi(moved(n, t))

    def D(self, s, t, n):
        return sum(
            rate * (1 - (lose == t) / max(n[t], 1)) * self.jump(t, n, lose, gain)
            for lose, gain, rate in self.moves(s, n)
        )

    def J(self, s, t, u):
        return self.over_corners(s, t, u, lambda n: self.jump(t, n, u, 1 - u))

    def pi(self, t, u, n):
        closings = sum(self.c(t, *pair, n) for pair in PAIRS)
        return closings and sum(self.c(t, v, u, n) for v in BOTH) / closings

    def H(self, s, t):
        r, mu, d, e, outer = 1 - s, self.mu, self.d, self.e, np.outer
        shift = mu(t, r) - mu(t, s)
        H = self.sum(r, lambda n: n[t] * self.f(r, n) * outer(d(s, t, n), e(r, t, n) + shift))
        H -= self.sum(s, lambda n: n[t] * self.f(s, n) * outer(d(s, t, n), e(s, t, n)))
        H += self.sum(s, lambda n: n[t] * outer(self.D(s, t, n), e(s, t, n)))
        H -= self.alpha * (s != t) * self.K[s, t]
        mover = self.sum(s, lambda n: self.z(s, n) * (phi(moved(n, r)) - mu(s, t)))
        H += outer(mover, self.sum(t, lambda n: phi(n) - mu(t, s)))
        for v in BOTH:
            H += self.closing(s, t, v) + self.common_neighbour(s, t, v)
            H += sum(self.introduction(s, t, v, u) for u in BOTH)
        return H

    def closing(self, s, t, v):
        mover = self.sum(s, lambda n: self.c(s, v, t, n) * (phi(moved(n, 1 - s)) - self.mu(s, t)))
        return np.outer(mover, self.over_ends(t, v, phi) - self.mu(t, s))

    def introduction(self, s, t, v, u):
        instead = self.sum(t, lambda n: self.c(t, s, v, n) * self.pi(t, u, n))
        rate = (u == v) * (self.C(t, s, v) + self.C(v, s, t)) - instead
        G = self.over_ends(t, s, lambda n: self.jump(s, n, None, u))
        return np.outer(self.V(s, t)[:, v] / self.mu(s, t)[v] * rate, G)

    def common_neighbour(self, s, t, u):
        vote, F = 1 - self.alpha, self.F(u, s, t)
        usual = vote * self.over_corners(t, s, u, lambda n: self.b(t, u, n))
        by_way_of_t = (
            self.K[u, t, 1 - u]
            / self.l(u, t)
            @ np.linalg.solve(self.l(t, s) * self.V(t, s), self.K[t, s])
        )
        near = F * self.J(s, t, u) / 2 + vote * (self.K[u, s, 1 - u] / self.l(u, s) - by_way_of_t)
        near += (F - usual) * self.over_corners(s, t, u, lambda n: self.d(s, t, n))
        return self.delta(s, t, u) * np.outer(near, self.J(t, s, u))


def test_the_clustered_closure_is_as_documented(monkeypatch):
    # The term `siblings` has no closed formula. The next test checks it against a simulation.
    monkeypatch.setattr(ClusteredTerms, "siblings", lambda _: 0)
    model, graph = Model(0.4, 0.7), cvmnet.erdos_renyi(400, 4, seed=1)
    cvmnet.Simulation(graph, model, seed=1, initial_share=0.4).advance(2000)
    state = State.from_graph(graph)
    equations = Equations(model, "clustered", state.k_max, start=state)
    documented = Documented(state, model)
    rate = equations.state(equations(equations.vector(state)))

    close = {"abs": 1e-5}  # the code's ridge, which the transcription leaves out
    dx = documented.dx()
    for k, m in zip(*np.tril_indices(state.k_max + 1), strict=True):
        expected = [dx[s, (k - m, m)] for s in BOTH]
        assert [rate.S[k, m], rate.I[k, m]] == pytest.approx(expected, **close)
    assert rate.triangles == pytest.approx(documented.dT(), **close)
    H = np.array([[documented.H(s, t) for t in BOTH] for s in BOTH])
    assert edge_correlations(rate) == pytest.approx(H + H.transpose(1, 0, 3, 2), rel=1e-3, **close)


def test_siblings_supply_what_independent_neighbours_miss():
    """The change in the covariance of a₁ along the edges 0–0, as other neighbours flip."""
    model, missed, supplied = Model(0.5), [], []
    graph = cvmnet.erdos_renyi(40_000, seed=1)
    run = cvmnet.Simulation(graph, model, seed=1)
    for steps in (10**6, *[300_000] * 7):
        run.advance(steps)
        opinion = graph.vp["opinion"].a
        nodes = len(opinion)
        near, far = np.r_[graph.get_edges(), graph.get_edges()[:, ::-1]].T.astype(int)
        ones = np.bincount(near, opinion[far], nodes)
        unlike = np.bincount(near, opinion[far] != opinion[near], nodes)
        opinion_drift = (1 - model.alpha) * unlike * (1 - 2 * opinion)
        drift_of_a1 = np.bincount(near, opinion_drift[far], nodes)[near] - opinion_drift[far]
        is_00 = (opinion[near] == 0) & (opinion[far] == 0)
        exact = drift_of_a1[is_00] @ (ones[far[is_00]] - ones[far[is_00]].mean()) / nodes

        state = State.from_graph(graph)
        equations = Equations(model, "clustered", state.k_max)
        terms = ClusteredTerms(equations.classes, model, *equations.split(equations.vector(state)))
        flips = (1 - model.alpha) * equations.classes.neighbors * terms.partner_unlike
        drift = np.einsum("uc,uc->c", flips[0], terms.tables.jump_if_edge_stays[SWAP][:, 0, 1])
        independent = terms.ends.count[0, 0] * drift @ terms.ends.partner_deviation[0, 0, 1]
        missed.append(exact - independent)
        supplied.append(terms.siblings()[0, 0, 1, 1])
    noise = 4 * np.std(missed, ddof=1) / np.sqrt(len(missed))
    assert np.mean(missed) > 2 * noise
    assert abs(np.mean(supplied) - np.mean(missed)) < np.mean(missed) / 4 + noise
