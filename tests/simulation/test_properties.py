"""What holds on any graph. `make sanitize` runs these under AddressSanitizer and UBSan."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cvmnet
from cvmnet import Model, Simulation
from cvmnet.runs import load_checkpoint, save_checkpoint
from cvmnet.simulation._cpp_modules import instruction_sets
from small_graphs import WORKING_ENGINES, bare_engine, fingerprint, make_graph

chances = st.sampled_from([0, 1, 0.5]) | st.floats(0, 1)
updates = [("link", 1), ("link", 1), ("direct", 1), ("reverse", 1), ("direct", 0.5), ("direct", 6)]
models = st.builds(
    lambda alpha, gamma, target, noise, update, keep: Model(
        alpha, gamma, target, noise, *update, keep
    ),
    chances,
    chances,
    st.sampled_from(["any", "same"]),
    st.sampled_from([0, 0, 0, 0.01, 1]),
    st.sampled_from(updates),
    st.sampled_from([False, False, True]),
)
zealots = st.sampled_from([None, None, 0.6])
seeds = st.integers(0, 2**70)


@st.composite
def starts(draw):
    """Up to 70 nodes at any density, so that neighbour lists spill over and come back."""
    nodes, density = draw(st.integers(1, 70)), draw(st.sampled_from([0, 0.05, 0.25, 0.5, 0.9, 1]))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    edges = [pair for pair in itertools.combinations(range(nodes), 2) if rng.random() < density]
    kinds = draw(st.sampled_from([2, 2, 3]))
    return edges, rng.permutation(np.arange(nodes) % kinds).tolist()


@given(starts(), models, seeds, st.sampled_from(WORKING_ENGINES))
def test_the_graph_stays_simple_and_keeps_its_size(start, model, seed, engine):
    graph = make_graph(*start)
    simulation = Simulation(graph, model, seed=seed, engine=engine)
    taken = simulation.advance(3000)
    edges = graph.get_edges()
    assert graph.num_vertices() == len(start[1])
    assert len({frozenset(edge) for edge in edges.tolist() if edge[0] != edge[1]}) == len(start[0])
    assert graph.num_edges() == graph.edge_index_range == len(start[0])
    opinion = graph.vp["opinion"].a
    discordant = np.count_nonzero(opinion[edges[:, 0]] != opinion[edges[:, 1]])
    assert simulation.l01 == discordant / max(len(edges), 1)
    assert simulation.n1 == np.mean(opinion == 1)
    assert taken == 3000 or (discordant == 0 and simulation.status == "consensus")


@given(
    starts(), models, seeds, st.lists(st.integers(0, 700), max_size=5), st.integers(1, 500), zealots
)
def test_one_seed_gives_one_run(start, model, seed, cuts, sample_every, zealots):
    whole = Simulation(make_graph(*start), model, seed=seed, engine="packed", zealots=zealots)
    whole.advance(sum(cuts))
    for engine in WORKING_ENGINES:
        options = {"seed": seed, "engine": engine, "sample_every": sample_every, "zealots": zealots}
        pieces = Simulation(make_graph(*start), model, **options)
        for steps in cuts:
            pieces.advance(steps)
        assert fingerprint(pieces) == fingerprint(whole)


@given(starts(), models, seeds, st.integers(0, 1500), zealots)
def test_a_checkpoint_changes_nothing(tmp_path_factory, start, model, seed, cut, zealots):
    path = tmp_path_factory.mktemp("checkpoint") / "saved.npz"
    unbroken = Simulation(make_graph(*start), model, seed=seed, zealots=zealots)
    unbroken.advance(cut)
    save_checkpoint(unbroken, path)
    restored = load_checkpoint(path)
    unbroken.advance(500), restored.advance(500)
    assert fingerprint(restored) == fingerprint(unbroken)
    assert restored.trajectory.equals(unbroken.trajectory)


@given(starts(), models, seeds, st.sampled_from(WORKING_ENGINES))
def test_swaps_keep_every_degree_and_a_simple_graph_at_every_step(start, model, seed, engine):
    graph = make_graph(*start)
    degrees = graph.get_out_degrees(graph.get_vertices())
    simulation = Simulation(graph, replace(model, keep_degrees=True), seed=seed, engine=engine)
    for _ in range(15):
        simulation.advance(1)
        edges = np.sort(graph.get_edges(), axis=1)
        assert np.array_equal(graph.get_out_degrees(graph.get_vertices()), degrees)
        assert len(np.unique(edges[edges[:, 0] != edges[:, 1]] @ [100, 1])) == len(start[0])


def outcome(engine, steps):
    engine.advance(steps, 60)
    return (
        engine.ends().tolist(),
        engine.opinions().tolist(),
        engine.counters()["votes"],
        engine.time(),
    )


@given(starts(), models, st.integers(0, 2**64 - 1), st.sampled_from([(), (0,)]))
def test_batches_take_the_steps_that_the_rule_takes_singly(start, model, key, zealots):
    batched, single = (
        outcome(bare_engine("packed", model, key, *start, sampling, 3, zealots), 2000)
        for sampling in ("rejection", "unbatched")
    )
    assert batched == single


@pytest.mark.parametrize(
    ("mean_degree", "model"),
    [
        (4, Model(0.4, 0.4)),
        (4, Model(0.72, 0)),
        (4, Model(0.2, 1)),
        (30, Model(0.5, 0.8)),
        (4, Model(0.8, 0.3, "same", 0.02)),
        (4, Model(0.35, 0.2, "same", update="direct")),
        (4, Model(0.3, 1, update="reverse")),
        (6, Model(0.2, 0.5, "same", 0.01, "direct", 3, True)),
        (4, Model(0.4, 0.6, "same", keep_degrees=True)),
    ],
    ids=[
        "arch",
        "samplers alternate",
        "shattered",
        "dense",
        "variants",
        "direct",
        "reverse",
        "exponent",
        "swaps",
    ],
)
def test_long_runs_agree_across_engines_and_instruction_sets(
    monkeypatch, tmp_path, mean_degree, model
):
    def simulation(engine):
        return Simulation(
            cvmnet.erdos_renyi(1500, mean_degree, seed=2), model, seed=2, engine=engine
        )

    reference = simulation("packed")
    reference.advance(100_000)
    for instruction_set in instruction_sets():
        monkeypatch.setenv("CVMNET_INSTRUCTION_SET", instruction_set)
        for engine in WORKING_ENGINES:
            run = simulation(engine)
            for steps in (1, 4_999, 20_000, 1_000, 74_000):
                run.advance(steps)
                if engine == "auto":
                    save_checkpoint(run, tmp_path / "saved.npz")
                    run = load_checkpoint(tmp_path / "saved.npz")
            assert fingerprint(run) == fingerprint(reference), (instruction_set, engine)
