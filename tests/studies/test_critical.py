from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy.special import ndtr

from cvmnet import CvmnetWarning, InputError, studies
from cvmnet._sweeps.job import Job
from cvmnet.studies._threshold import Threshold, extrapolate


@pytest.fixture
def critical():
    with ThreadPoolExecutor(1) as thread:
        yield partial(studies.critical, seed=1, executor=thread)


@pytest.mark.slow
def test_intervals_cover_a_known_threshold_95_times_in_100():
    """The true curve is a normal one, so the logistic shape is not taken on trust."""
    rng, trials, misses = np.random.default_rng(0), 120, []
    for truth in rng.uniform(0.3, 0.8, trials):
        belief = Threshold(2000)
        for _ in range(6):
            alphas = np.array(belief.informative_alphas(8))
            belief.observe(alphas, rng.random(8) < ndtr((truth - alphas) / 0.01))
        value, error = belief.estimate()
        misses.append((value - truth) / error)
    assert np.mean(np.abs(misses) < 1.96) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / trials)
    assert np.std(misses) == pytest.approx(1, abs=3 / np.sqrt(2 * trials))


def test_extrapolation_is_exact_on_its_curve_and_widens_off_it():
    nodes, errors = np.array([1e4, 4e4, 16e4]), np.full(3, 0.001)
    curve = 0.73 - 1.2 / np.sqrt(nodes) - 30 / nodes
    on = extrapolate(nodes, curve, errors, -30, 15)
    assert (on.value, on.slope, on.bend, on.misfit) == pytest.approx((0.73, -1.2, -30, 0), abs=1e-8)
    off = extrapolate(nodes, curve + np.array([0, 0.005, 0]), errors, -30, 15)
    assert off.error == pytest.approx(on.error * np.sqrt(off.misfit))
    assert off.misfit > 10


def test_a_small_study_resumes_without_running_anything(critical, tmp_path, monkeypatch):
    small = partial(critical, nodes=[1000, 2000], runs=32, out=tmp_path)
    found = small()
    assert len(found.runs) == 64
    assert found.table.low[0] < 0.74 and found.table.high[0] > 0.72  # meets the literature's range
    assert found.table.paper[0] == 0.72
    monkeypatch.delattr(Job, "__call__")
    assert_frame_equal(small(seed=None).table, found.table)
    with pytest.raises(InputError, match="another study"):
        small(seed=2)


def test_a_network_too_sparse_for_a_transition_says_so(critical):
    with pytest.warns(CvmnetWarning, match="no transition"):
        found = critical(nodes=1000, mean_degree=0.2, runs=32)
    assert found.table[["alpha_c", "paper"]].isna().all(axis=None)


@pytest.mark.parametrize("bad", [{"gamma": 2}, {"nodes": 100}, {"runs": 8}, {"target": "x"}])
def test_bad_input_is_refused(critical, bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        critical(**bad)


@pytest.mark.slow
def test_triangles_lower_the_critical_point_from_the_literatures(critical):
    plain, clustered = critical([0, 0.4], nodes=[3000, 10_000, 30_000], runs=40).table.itertuples()
    assert 0.72 - 3 * plain.alpha_c_se < plain.alpha_c < 0.74 + 3 * plain.alpha_c_se
    assert plain.high - plain.low < 0.02
    assert clustered.high < plain.low
