"""How often each printed interval holds the truth. `pytest -s` shows the rates."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cvmnet
from cvmnet import studies
from cvmnet.studies._threshold import extrapolate

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::cvmnet.CvmnetWarning")]


@pytest.fixture
def here():
    with ThreadPoolExecutor(1) as thread:
        yield {"executor": thread}


def assert_covers(name, held):
    print(f"\n{name}: {sum(held)} of {len(held)}", end="")
    assert np.mean(held) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / len(held)), name


def full_runs(alpha, gamma, nodes, count):
    model = cvmnet.Model(alpha, gamma)
    seeds = range(5000, 5000 + count)
    return [
        cvmnet.Simulation(cvmnet.erdos_renyi(nodes, seed=s), model, seed=s).run() for s in seeds
    ]


def test_critical_at_small_sizes_holds_the_value_of_large_ones(here):
    truth = studies.critical(0.2, runs=40, seed=0, **here).table.alpha_c[0]
    small = [
        studies.critical(0.2, nodes="1000,2000,4000", runs=32, seed=s, **here) for s in range(1, 61)
    ]
    assert_covers("critical", [each.table.low[0] < truth < each.table.high[0] for each in small])
    sizes = [each.sizes[["nodes", "alpha_c", "alpha_c_se"]].to_numpy(float).T for each in small]
    curved = np.array([each.table.alpha_c[0] for each in small]) - truth
    straight = np.array([extrapolate(*each, 0, 1e-6).value for each in sizes]) - truth
    print(f", off by {curved.mean():.4f}; a straight line is off by {straight.mean():.4f}", end="")
    assert straight.mean() > 3 * straight.std() / np.sqrt(len(small))
    assert abs(curved.mean()) < straight.mean()


@pytest.mark.parametrize("pooled", [1, 4])
def test_the_errors_of_a_fitted_arch(pooled):
    runs = [result.trajectory for result in full_runs(0.3, 0.2, 2000, 200)]
    truth = studies.fit_arch(runs)
    fits = [studies.fit_arch(runs[at : at + pooled]) for at in range(0, len(runs), pooled)]
    for name in ("c1", "c2", "ratio", "rho", "apex"):
        errors = [
            (vars(x)[name] - vars(truth)[name]) / vars(x)[f"{name}_se"] for x in fits if x.found
        ]
        assert_covers(f"{name} from {pooled}", [abs(error) < 1.96 for error in errors])


def test_the_short_way_holds_the_mean_of_full_runs(here):
    truth = np.mean([result.rho for result in full_runs(0.3, 0.2, 3000, 150)])
    found = [studies.short_arch(0.3, 0.2, nodes=3000, seed=seed, **here) for seed in range(80)]
    assert_covers("the short-run rho", [each.rho_low < truth < each.rho_high for each in found])
    root = np.mean([each.arch.rho for each in found])
    assert_covers("its root", [abs(x.arch.rho - root) < 1.96 * x.arch.rho_se for x in found])
