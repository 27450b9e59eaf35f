"""Both stores and both samplers against the solved Markov chain."""

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import exact_chain
from cvmnet import Model
from cvmnet._common.seeds import stream_key
from exact_chain import absorption, agrees, distribution_after, fits, state_of
from small_graphs import ENGINES, bare_engine

FIVE = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)], [0, 1, 0, 1, 1]
# Node 0 reaches node 4 by two paths and node 5 by one, which five nodes cannot show.
SIX = [(0, 1), (0, 2), (0, 3), (2, 4), (3, 4), (3, 5), (1, 5)], [0, 1, 0, 0, 0, 0]
THREE_OPINIONS = FIVE[0], [0, 1, 0, 2, 1]

each_way = pytest.mark.parametrize(
    ("engine", "sampling"),
    [
        pytest.param(getattr(e, "values", [e])[0], s, marks=getattr(e, "marks", ()))
        for e, s in itertools.product(ENGINES, ["rejection", "list"])
    ],
)


def replicates(count, steps, engine, sampling, model, start, opinion_count=2, zealots=()):
    for replicate in range(count):
        key = stream_key(replicate, engine, sampling)
        run = bare_engine(engine, model, key, *start, sampling, opinion_count, zealots)
        run.advance(steps, 60)
        yield run


def state(run):
    return state_of(run.ends().tolist(), run.opinions().tolist())


@each_way
def test_runs_to_consensus_match_the_chain(engine, sampling):
    model = Model(0.6, 0.7)
    ends, clocks = Counter(), []
    for run in replicates(10_000, 10**6, engine, sampling, model, FIVE):
        ends[state(run)] += 1
        clocks.append((run.steps(), run.counters()["votes"], run.time()))
    means, finals = absorption(state_of(*FIVE), model)
    for samples, name in zip(np.transpose(clocks), ("steps", "votes", "time"), strict=True):
        assert agrees(samples, means[name]), name
    assert fits(ends, finals)

    assert not fits(ends, absorption(state_of(*FIVE), model, "through b")[1])
    wrong_means, _ = absorption(state_of(*FIVE), Model(0.65, 0.7))
    assert not agrees(np.transpose(clocks)[0], wrong_means["steps"])


@each_way
def test_a_node_that_several_paths_reach_counts_once(engine, sampling):
    model = Model(1, 1)
    seen = Counter(map(state, replicates(4000, 1, engine, sampling, model, SIX)))
    assert fits(seen, distribution_after(1, state_of(*SIX), model))
    assert not fits(seen, distribution_after(1, state_of(*SIX), model, reading="by paths"))


@each_way
@pytest.mark.parametrize(
    ("model", "wrong", "start", "opinion_count"),
    [
        (Model(0.6, 0.5, "same"), Model(0.6, 0.5), FIVE, 2),
        (Model(0.5, 0.5), Model(0.6, 0.5), THREE_OPINIONS, 3),
        (Model(0.5, 0.5, noise=0.3), Model(0.5, 0.5, noise=0.2), FIVE, 2),
        (Model(0.5, 1, "same", 0.2), Model(0.5, 1, "any", 0.2), THREE_OPINIONS, 3),
        (Model(0.5, noise=0.4), Model(0.5, noise=0.5), (FIVE[0], [1] * 5), 2),
    ],
    ids=["same", "three opinions", "noise", "all three", "noise from consensus"],
)
def test_variants_match_the_chain(engine, sampling, model, wrong, start, opinion_count):
    seen = Counter(map(state, replicates(6000, 3, engine, sampling, model, start, opinion_count)))
    assert fits(seen, distribution_after(3, state_of(*start), model, opinion_count))
    assert not fits(seen, distribution_after(3, state_of(*start), wrong, opinion_count))


EIGHT = (
    [(0, 1), (0, 2), (0, 3), (2, 4), (3, 4), (3, 5), (4, 6), (5, 7), (6, 7)],
    [0, 1, 0, 1, 0, 0, 1, 1],
)
DIRECT, REVERSE, KEEP = {"update": "direct"}, {"update": "reverse"}, {"keep_degrees": True}
FAMILY = {
    "direct": (Model(0.5, 0.5, **DIRECT), REVERSE, FIVE, ()),
    "reverse": (Model(0.5, 0.5, **REVERSE), {"update": "link"}, FIVE, ()),
    "direct, same": (Model(0.5, 0.5, "same", **DIRECT), {"target": "any"}, FIVE, ()),
    "low exponent": (Model(0.4, 0.5, exponent=0.3, **DIRECT), {"exponent": 1}, FIVE, ()),
    "high exponent": (Model(0.4, 0, "same", exponent=3, **DIRECT), {"exponent": 2}, FIVE, ()),
    "zealots": (Model(0.4, 0.5), {}, FIVE, (0, 3)),
    "noisy zealots": (Model(0.3, 0.5, noise=0.3, **REVERSE), {}, THREE_OPINIONS, (1,)),
    "kept degrees": (Model(0.8, 0.7, **KEEP), {"gamma": 0.3}, EIGHT, ()),
    "kept, same": (Model(0.6, 0.5, "same", **KEEP), {"target": "any"}, EIGHT, ()),
    "all": (Model(0.6, 0.6, "same", 0.1, exponent=2, **DIRECT, **KEEP), {}, EIGHT, (1,)),
    "kept, reverse": (Model(0.6, 0.6, **REVERSE, **KEEP), DIRECT, EIGHT, ()),
}


@each_way
@pytest.mark.parametrize(("model", "wrong", "start", "zealots"), FAMILY.values(), ids=FAMILY)
def test_the_family_matches_the_chain(engine, sampling, model, wrong, start, zealots):
    kinds, first, steps = max(start[1]) + 1, state_of(*start), 2 if start is EIGHT else 3
    seen = Counter(
        map(state, replicates(5000, steps, engine, sampling, model, start, kinds, zealots))
    )
    assert fits(seen, distribution_after(steps, first, model, kinds, zealots=zealots))
    assert not fits(seen, distribution_after(steps, first, replace(model, **wrong), kinds))


@pytest.mark.parametrize("sampling", ["rejection", "list"])
@pytest.mark.parametrize("rule", [DIRECT, REVERSE, DIRECT | {"exponent": 2}, KEEP], ids=str)
def test_each_variant_has_its_own_clock(sampling, rule):
    model = Model(0.4, 0.5, **rule)
    runs = replicates(5000, 10**6, "packed", sampling, model, FIVE)
    steps, time = np.transpose([(run.steps(), run.time()) for run in runs])
    means, _ = absorption(state_of(*FIVE), model)
    assert agrees(steps, means["steps"]) and agrees(time, means["time"])
    assert not agrees(time, absorption(state_of(*FIVE), Model(0.4, 0.5))[0]["time"])


@pytest.mark.parametrize("sampling", ["rejection", "list"])
@pytest.mark.parametrize("target", ["any", "same"])
@pytest.mark.parametrize("vias", [3, 30], ids=["few paths", "a hub"])
def test_a_swap_that_closes_a_triangle_is_uniform(sampling, target, vias):
    edges, opinions = fan(vias, 3)
    far, outer = range(2 + vias, 5 + vias), range(len(opinions), len(opinions) + 3)
    edges += [(w, d) for i, w in enumerate(far) for d in outer[i:]]
    start, model = (edges, [*opinions, 1, 1, 1]), Model(1, 1, target, keep_degrees=True)
    arrays = np.array(edges, np.uint32), np.array(start[1], np.uint8)
    runs = replicates(15_000, 1, "packed", sampling, model, arrays)
    ends = Counter(run.ends().tobytes() for run in runs)
    seen = Counter()
    for packed, count in ends.items():
        seen[state_of(np.frombuffer(packed, np.uint32).reshape(-1, 2).tolist(), start[1])] += count
    assert fits(seen, distribution_after(1, state_of(*start), model))
    assert not fits(seen, distribution_after(1, state_of(*start), model, reading="by paths"))


def new_partners(count, model, edges, opinions):
    """Where node 0 takes the only discordant edge, which is edge 0 and leads to node 1."""
    start = np.array(edges, np.uint32), np.array(opinions, np.uint8)
    runs = replicates(count, 1, "packed", "list", model, start)
    return Counter(w for a, w in (run.ends()[0].tolist() for run in runs) if a == 0 and w != 1)


def fan(vias, far):
    """Node 0 knows a clique of `vias` nodes. Far node number i is a friend of i + 1 of them."""
    clique = range(2, 2 + vias)
    edges = [(0, 1), *((0, via) for via in clique), *itertools.combinations(clique, 2)]
    edges += [(via, 2 + vias + i) for i in range(far) for via in clique[: i + 1]]
    return edges, [0, 1] + [0] * (vias + far + 3)


def hub(nodes, strangers):
    return [(0, w) for w in range(1, nodes - strangers)], [0, 1] + [0] * (nodes - 2)


@pytest.mark.parametrize(
    "count", [20_000, pytest.param(1_000_000, marks=pytest.mark.slow)], ids=["quick", "long"]
)
@pytest.mark.parametrize(
    ("model", "start"),
    [(Model(1, 1), fan(2, 18)), (Model(1, 1), fan(20, 3)), (Model(1, 0), hub(600, 2))],
    ids=["consecutive numbers", "few legal friends of friends", "few legal nodes"],
)
def test_new_partners_are_uniform(count, model, start):
    seen = new_partners(count, model, *start)
    expected = +exact_chain.targets(state_of(*start), 0, 1, model, "right")
    assert fits(seen, expected)
    favourite = max(expected)
    tilted = {w: p * (1.5 if w == favourite else 1) for w, p in expected.items()}
    assert not fits(seen, {w: p / sum(tilted.values()) for w, p in tilted.items()})
