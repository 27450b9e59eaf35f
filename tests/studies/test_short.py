from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cvmnet import CvmnetWarning, InputError, Model, studies


@pytest.fixture
def where():
    with ThreadPoolExecutor(1) as thread:
        yield {"seed": 1, "executor": thread}


def test_rho_comes_from_runs_that_settled_and_then_ended(where, tmp_path):
    short = studies.short_arch(0.4, 0.2, nodes=3000, out=tmp_path, **where)
    ended = short.runs.query("status == 'consensus' and steps > 12 * edges")
    assert (short.finishes, short.rho) == (len(ended), ended.rho.mean())
    assert short.finishes >= 3
    assert short.runs.steps.max() == 30 * 6000
    assert short.arch.rho == pytest.approx(short.rho, abs=3 * ended.rho.std())
    other = studies.short_arch(0.9, 0.2, nodes=3000, out=tmp_path, **where)
    assert set(other.trajectories.alpha) == {0.9}


def test_above_the_critical_point_there_is_no_arch(where):
    with pytest.warns(CvmnetWarning, match="unreliable"):
        short = studies.short_arch(0.9, 0.8, nodes=2000, **where)
    assert not short.arch.found
    assert short.rho == short.runs.query("initial_share == 0.5").rho.item()


def test_a_model_gives_the_same_runs_as_its_numbers(where):
    from_model = studies.short_arch(Model(0.9, 0.2), nodes=200, **where)
    from_numbers = studies.short_arch(0.9, 0.2, nodes=200, **where)
    assert from_model.runs.equals(from_numbers.runs)
    assert set(from_model.runs.gamma) == {0.2}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([Model(0.4, noise=0.1)], "only the paper's model, not noise"),
        ([Model(0.4, target="same")], "only the paper's model, not target"),
        ([Model(0.4), 0.2], "its own gamma"),
    ],
)
def test_a_variant_or_a_second_gamma_is_refused(where, arguments, message):
    with pytest.raises(InputError, match=message):
        studies.short_arch(*arguments, nodes=200, **where)


def test_a_folder_of_other_files_is_refused(where, tmp_path):
    (tmp_path / "notes.txt").touch()
    with pytest.raises(InputError, match="holds other files"):
        studies.short_arch(0.4, nodes=100, out=tmp_path, **where)


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "gamma"), [(0.4, 0), (0.5, 0.6)])
def test_the_short_run_estimate_agrees_with_full_runs(where, tmp_path, alpha, gamma):
    point = {"alpha": alpha, "gamma": gamma, "nodes": 10_000}
    full = studies.sweep(tmp_path, **point, replicates=8, **where).summary.iloc[0]
    short = studies.short_arch(**point, finishes=10, **where)
    assert short.rho == pytest.approx(full.rho, abs=3 * np.hypot(full.rho_se, short.rho_se))


@pytest.mark.slow
def test_the_fits_errors_match_the_scatter_of_simulated_runs(where, tmp_path):
    runs = {"alpha": 0.4, "nodes": 4000, "max_steps": 2_000_000, "replicates": 60}
    done = studies.sweep(tmp_path, **runs, **where)
    fits = [studies.fit_arch(done.trajectory(run)) for run in done.runs.run]
    apex, error = np.array([(fit.apex, fit.apex_se) for fit in fits if fit.found]).T
    assert np.std((apex - np.median(apex)) / error) == pytest.approx(
        1, abs=4 / np.sqrt(2 * len(apex))
    )
