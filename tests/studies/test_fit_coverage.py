"""How often a fit's intervals hold the truth, and its verdict is wrong. `pytest -s` shows both.

The simulations behind a fit depend only on the size, or on the first wave, so data sets share them.
"""

import itertools

import numpy as np
import pandas as pd
import pytest

import cvmnet
from cvmnet import Model, Simulation
from cvmnet._sweeps.stages import open_stages
from cvmnet.studies._fit.events import fit_events
from cvmnet.studies._fit.network import NetworkFitter
from cvmnet.studies._fit.waves import WavesFitter

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::cvmnet.CvmnetWarning")]

SEED = 2718
SIZES = [(300, 5), (600, 10), (2000, 3), (5000, 4), (5000, 7), (20_000, 3)]
DATA_SETS_PER_SIZE = 50


@pytest.fixture
def stages():
    with open_stages(None, SEED, None, None, None, None, 0) as opened:
        yield opened


def draw(rng, highest_alpha=0.95):
    return Model(rng.uniform(0.05, highest_alpha), rng.uniform(0, 0.8))


def start(rng, nodes, mean_degree, model):
    seed = int(rng.integers(2**40))
    graph = cvmnet.erdos_renyi(nodes, mean_degree, seed=seed)
    return Simulation(graph, model, seed=seed, initial_share=rng.uniform(0.25, 0.75))


def scored(found, model, size, **more):
    row = {"size": size, "inadequate": not found.adequate, **more}
    for name in ("alpha", "gamma"):
        truth = getattr(model, name)
        estimate, low, high = (getattr(found, name + suffix) for suffix in ("", "_low", "_high"))
        row |= {f"{name} covered": low <= truth <= high, f"{name} rms": (estimate - truth) ** 2}
        row[f"{name} halved"] = (low + estimate) / 2 <= truth <= (high + estimate) / 2
    return row


def assert_coverage(kind, rows):
    table = pd.DataFrame(rows)
    means = pd.concat(
        [table.groupby("size").mean(), table.drop(columns="size").mean().to_frame("all").T]
    )
    means[["alpha rms", "gamma rms"]] **= 0.5
    print(f"\n{kind}, {len(table)} data sets\n{means.round(3).to_string()}")
    whole = means.loc["all"]
    assert whole.filter(like="covered").between(0.91, 0.99).all()
    assert (whole.filter(like="halved") < 0.91).all()
    assert whole["inadequate"] <= 0.1


def test_one_network(stages):
    rng, rows = np.random.default_rng([SEED, 1]), []
    for size in SIZES:
        fitter = NetworkFitter(stages, cvmnet.erdos_renyi(*size, seed=0))
        runs = (start(rng, *size, draw(rng)) for _ in itertools.count())
        edges = size[0] * size[1] // 2
        alive = (x for x in runs if x.advance(int(rng.uniform(25, 60) * edges)) and x.l01)
        rows += [
            scored(fitter.fit(x.graph), x.model, size)
            for x in itertools.islice(alive, DATA_SETS_PER_SIZE)
        ]
    assert_coverage("one network", rows)


def test_two_waves(stages):
    rng, rows = np.random.default_rng([SEED, 2]), []
    for size in SIZES:
        first = start(rng, *size, draw(rng, 0.5))
        first.advance(edges := size[0] * size[1] // 2)
        fitter = WavesFitter(stages, first.graph)
        for _ in range(DATA_SETS_PER_SIZE):
            run = first.branch(seed=int(rng.integers(2**40)), model=draw(rng))
            run.advance(int(edges * 0.2 * (25 if size[0] < 20_000 else 3) ** rng.random()))
            found = fitter.fit(run.graph)
            steps = {"steps covered": found.steps_low <= run.steps <= found.steps_high}
            rows.append(scored(found, run.model, size, **steps))
    assert_coverage("two waves", rows)


def test_event_logs(stages, tmp_path, monkeypatch):
    monkeypatch.setattr(cvmnet.plots, "overview", lambda *_, **__: None)
    monkeypatch.setattr(cvmnet.plots, "save", lambda *_, **__: None)
    rng, rows = np.random.default_rng([SEED, 3]), []
    for size, count in zip(SIZES, (70, 50, 40, 20, 15, 5), strict=True):
        for _ in range(count):
            run, folder = start(rng, *size, draw(rng)), tmp_path / str(len(rows))
            steps = int(size[0] * size[1] / 2 * 0.2 * 25 ** rng.random())
            cvmnet.runs.record(run, folder, max_steps=steps, events=True)
            rows.append(scored(fit_events(stages, cvmnet.runs.load_run(folder)), run.model, size))
    assert_coverage("event logs", rows)
