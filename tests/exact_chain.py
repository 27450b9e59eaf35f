"""The model as a Markov chain, written out from its rules, for graphs of a few nodes.

A state is (frozenset of sorted pairs, tuple of opinions). `reading` selects deliberately wrong
rules, so that the tests can show that they would notice one.
"""

from collections import Counter
from functools import cache

import numpy as np
from scipy import sparse, stats

from cvmnet import Model

FALSE_ALARM = 1e-4
Z_BOUND = stats.norm.isf(FALSE_ALARM / 2)


def state_of(edges, opinions):
    return frozenset((min(a, b), max(a, b)) for a, b in edges), tuple(opinions)


def discordant(state):
    edges, opinions = state
    return [(a, b) for a, b in edges if opinions[a] != opinions[b]]


def targets(state, a, b, model, reading):
    """The probability that `a` rewires to each node; `b` stands for no change."""
    edges, opinions = state

    def neighbours(v):
        return {x + y - v for x, y in edges if v in (x, y)}

    legal = set(range(len(opinions))) - neighbours(a) - {a}
    if model.target == "same":
        legal = {w for w in legal if opinions[w] == opinions[a]}
    vias = neighbours(a) if reading == "through b" else neighbours(a) - {b}
    paths = [w for via in vias for w in neighbours(via) & legal]
    close = paths if reading == "by paths" else set(paths)
    anyone = legal or {b}
    chances = Counter()
    for pool, chance in ((close or anyone, model.gamma), (anyone, 1 - model.gamma)):
        for w in pool:
            chances[w] += chance / len(pool)
    return chances


def swaps(state, a, b, model, reading):
    """The probability that a–b swaps with each oriented edge (w, d); None stands for no change."""
    edges, _ = state
    anyone = Model(1, 0, model.target)
    for_a, for_b = (targets(state, x, y, anyone, "right").keys() - {y} for x, y in ((a, b), (b, a)))
    fitting = [(w, d) for e in edges for w, d in (e, e[::-1]) if w in for_a and d in for_b]
    vias = {v for e in edges if a in e for v in e} - {a, b}
    paths = Counter(w for e in edges for via, w in (e, e[::-1]) if via in vias)
    near = [
        (w, d)
        for w, d in fitting
        for _ in range(paths[w] if reading == "by paths" else paths[w] > 0)
    ]
    chances = Counter()
    for pool, chance in ((near or fitting, model.gamma), (fitting, 1 - model.gamma)):
        for edge in pool or [None]:
            chances[edge] += chance / len(pool or [None])
    return chances


def rates(state, model):
    """Of each oriented discordant edge."""
    degree = Counter(node for edge in state[0] for node in edge)
    oriented = [ends for a, b in discordant(state) for ends in ((a, b), (b, a))]
    against = Counter(a for a, _ in oriented)
    return {
        (a, b): {
            "link": 1,
            "direct": (against[a] / degree[a]) ** model.exponent / against[a],
            "reverse": 1 / degree[b],
        }[model.update]
        for a, b in oriented
    }


def pairs(*ends):
    return {tuple(sorted(pair)) for pair in ends}


@cache
def transitions(state, model, opinion_count=2, reading="right", zealots=()):
    edges, opinions = state

    def holding(node, opinion):
        opinion = opinions[node] if node in zealots else opinion
        return edges, (*opinions[:node], opinion, *opinions[node + 1 :])

    after = Counter()
    for node, held in enumerate(opinions):
        for other in set(range(opinion_count)) - {held}:
            after[holding(node, other)] += model.noise / len(opinions) / (opinion_count - 1)
    acting = rates(state, model)
    if not acting:
        after[state] += 1 - model.noise
    for (a, b), rate in acting.items():
        picked = (1 - model.noise) * rate / sum(acting.values())
        after[holding(a, opinions[b])] += picked * (1 - model.alpha)
        if model.keep_degrees:
            for edge, chance in swaps(state, a, b, model, reading).items():
                moved = edges
                if edge:
                    moved = edges - pairs((a, b), edge) | pairs((a, edge[0]), (b, edge[1]))
                after[moved, opinions] += picked * model.alpha * chance
        else:
            for w, chance in targets(state, a, b, model, reading).items():
                after[edges - pairs((a, b)) | pairs((a, w)), opinions] += (
                    picked * model.alpha * chance
                )
    return +after


def distribution_after(steps, start, model, opinion_count=2, reading="right", zealots=()):
    now = {start: 1.0}
    for _ in range(steps):
        later = Counter()
        for state, chance in now.items():
            for following, step in transitions(
                state, model, opinion_count, reading, zealots
            ).items():
                later[following] += chance * step
        now = later
    return now


@cache
def absorption(start, model, reading="right"):
    """Mean steps, votes and time to consensus, and the probability of each final state."""
    index, states, entries = {start: 0}, [start], []
    for state in states:
        if discordant(state):
            for following, chance in transitions(state, model, 2, reading).items():
                if following not in index:
                    index[following] = len(states)
                    states.append(following)
                entries.append((chance, index[following], index[state]))
    chances, rows, columns = zip(*entries, strict=True)
    flow = sparse.csr_matrix((chances, (rows, columns)), shape=(len(states),) * 2)
    visits, arriving = np.zeros(len(states)), np.eye(1, len(states))[0]
    while arriving.sum() > 1e-13:
        visits, arriving = visits + arriving, flow @ arriving
    active = np.array([sum(rates(state, model).values()) for state in states])
    steps = visits[active > 0].sum()
    means = {
        "steps": steps,
        "votes": steps * (1 - model.alpha),
        "time": (visits[active > 0] / active[active > 0]).sum(),
    }
    return means, {s: p for s, p, n in zip(states, visits, active, strict=True) if n == 0}


def fits(observed, expected):
    """Pearson's test of counts against probabilities, with rare outcomes pooled."""
    if not observed.keys() <= expected.keys():
        return False
    total = sum(observed.values())
    cells = np.array([(observed.get(key, 0), total * p) for key, p in expected.items()])
    rare = cells[:, 1] < 10
    if rare.any():
        cells = np.vstack([cells[~rare], cells[rare].sum(axis=0)])
    statistic = ((cells[:, 0] - cells[:, 1]) ** 2 / cells[:, 1]).sum()
    return stats.chi2.sf(statistic, len(cells) - 1) > FALSE_ALARM


def agrees(samples, mean):
    """Whether the samples' mean is within its standard error's bound of `mean`."""
    return abs(np.mean(samples) - mean) < Z_BOUND * stats.sem(samples)
