import io

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import cvmnet
from cvmnet import InputError
from cvmnet.studies import fit_arch

C1, C2, EDGES = 1.6, -0.12, 2000
RHO = (1 - np.sqrt(1 + 4 * C2 / C1)) / 2


def trajectory(seed, noise=0.005, memory=0.95, rows=4000, every=500):
    """n1 sweeps over the arch, and l01 strays from it as an AR(1) process."""
    rng = np.random.default_rng(seed)
    n1 = 0.5 + 0.33 * np.sin(np.linspace(0, 5, rows))
    strays = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(0, noise, rows))
    l01 = C1 * n1 * (1 - n1) + C2 + strays
    time = np.cumsum(every / (2 * EDGES * l01))
    return pd.DataFrame({"steps": every * np.arange(rows), "time": time, "n1": n1, "l01": l01})


def test_an_exact_parabola_is_recovered():
    arch = fit_arch(trajectory(0, noise=0))
    assert arch.found
    assert (arch.c1, arch.c2, arch.ratio) == pytest.approx((C1, C2, C2 / C1))
    assert (arch.rho, arch.apex) == pytest.approx((RHO, C1 / 4 + C2))


def test_errors_give_95_percent_intervals_where_naive_ones_are_far_too_small():
    runs = [trajectory(seed) for seed in range(600)]
    fits = [fit_arch(run) for run in runs]
    for name, truth in {"c1": C1, "c2": C2, "ratio": C2 / C1, "rho": RHO}.items():
        held = [abs(vars(fit)[name] - truth) < 1.96 * vars(fit)[f"{name}_se"] for fit in fits]
        assert np.mean(held) == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / len(fits)))
    _, naive = np.polyfit(runs[0].n1 * (1 - runs[0].n1), runs[0].l01, 1, cov=True)
    assert np.sqrt(naive[0, 0]) < np.std([fit.c1 for fit in fits]) / 4


def test_the_default_transient_is_25_steps_per_edge():
    run = trajectory(0, noise=0)
    run.loc[run.steps < 24 * EDGES, "l01"] += 0.2
    assert fit_arch(run).c1 == pytest.approx(C1)
    assert fit_arch(run).samples == pytest.approx((run.steps > 25 * EDGES).sum(), abs=1)
    assert fit_arch(run, transient=0).c1 != pytest.approx(C1, abs=0.05)


@pytest.fixture(scope="module", params=["link", "reverse"])
def simulated(request):
    model = cvmnet.Model(0.3, update=request.param)
    run = cvmnet.Simulation(cvmnet.erdos_renyi(1003, seed=1), model, seed=1, sample_every=500)
    run.advance(90_000)
    return run.trajectory


def test_a_trajectory_carries_its_number_of_edges_through_rounding(simulated):
    expected = ((simulated.steps > 25 * 2006) & (simulated.l01 > 0)).sum()
    assert expected > 32
    for table in (simulated, simulated.round(3), simulated.round(4), simulated.astype("float32")):
        assert fit_arch(table).samples == expected


def test_a_rounded_table_from_a_file_must_be_given_its_edges(simulated):
    def from_file(table):
        return pd.read_csv(io.StringIO(table.to_csv()), float_precision="round_trip")

    expected = fit_arch(simulated).samples
    assert fit_arch(from_file(simulated)).samples == expected
    for digits in (2, 3, 4):
        rounded = from_file(simulated.round(digits))
        with pytest.raises(InputError, match=r"looks rounded.*Give edges="):
            fit_arch(rounded)
        assert fit_arch(rounded, edges=2006).samples == expected
    with pytest.warns(cvmnet.InputWarning, match="rests on an estimate"):
        fit_arch(from_file(simulated.round(10)))


def test_the_root_comes_with_a_warning():
    with pytest.warns(cvmnet.InterpretationWarning, match="the parabola's root"):
        fit_arch(trajectory(0), edges=EDGES)


def test_uneven_sampling_does_not_tilt_the_fit():
    run = trajectory(0, noise=0)
    run["l01"] += 0.3 * (run.n1 - 0.5) ** 3
    thinned = run[(run.index < 1500) | (run.index % 10 == 0)]
    assert fit_arch(thinned).c1 == pytest.approx(fit_arch(run).c1, abs=0.003)


def test_a_list_and_a_long_table_give_the_same_arch():
    runs = [trajectory(1), trajectory(2)]
    long = pd.concat([run.assign(run=name) for name, run in zip("ab", runs, strict=True)])
    assert fit_arch(long) == fit_arch(runs)


@pytest.mark.parametrize(("offset", "found"), [(0.031, True), (0.033, False)])
def test_the_papers_rule_rejects_a_mean_squared_error_above_a_thousandth(offset, found):
    run = trajectory(0, noise=0)
    run["l01"] += offset * (-1) ** np.arange(len(run))
    arch = fit_arch(run)
    assert arch.mse == pytest.approx(offset**2, rel=0.01)
    assert (arch.found, np.isnan(arch.rho)) == (found, not found)


@pytest.mark.parametrize(
    ("run", "reason"),
    [
        (trajectory(0)[:50], "stopped within their transient"),
        (trajectory(0)[:50].eval("l01 = l01 * (steps < 24000)"), "ended within its transient"),
        (trajectory(0)[:1].assign(l01=0), "started at consensus"),
        (trajectory(0)[:110], "samples follow"),
        (trajectory(0).assign(n1=0.5, l01=0.2), "no downward curve"),
        (trajectory(0).eval("l01 = 0.5 - l01"), "no downward curve"),
    ],
)
def test_no_arch_is_said_plainly(run, reason):
    arch = fit_arch(run)
    assert not arch.found
    assert reason in arch.reason
    assert np.isnan(arch.rho)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([], "no trajectory"),
        (trajectory(0).drop(columns="l01"), "columns steps, n1 and l01"),
        (trajectory(0).drop(columns="time"), "needs its transient"),
        (trajectory(0).assign(n2=0.1), "two opinions"),
        (pd.concat([trajectory(0)] * 2), "steps go backwards"),
        (pd.concat([trajectory(0).assign(alpha=a, run=a) for a in (0, 1)]), "differ in alpha"),
    ],
)
def test_what_cannot_be_fitted_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        fit_arch(given)


def test_a_list_of_unlike_runs_and_percentages_are_refused():
    run = trajectory(0)
    with pytest.raises(InputError, match="differ in alpha"):
        fit_arch([run.assign(alpha=0.3), run.assign(alpha=0.4)])
    with pytest.raises(InputError, match="percentages"):
        fit_arch(run.assign(n1=100 * run.n1))
