import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvmnet import CvmnetWarning, InputError
from cvmnet._sweeps.grid import Run, axis, probabilities, starts


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.3", [0.3]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("0:1:0.3", [0, 0.3, 0.6, 0.9]),
        ("1:0.8:-0.1", [1, 0.9, 0.8]),
        ("0, 0.7:0.72:0.01", [0, 0.7, 0.71, 0.72]),
        ("1e3:3e3:1e3", [1000, 2000, 3000]),
        ([0.1, "0.5:0.6:0.1"], [0.1, 0.5, 0.6]),
    ],
)
def test_lists_and_ranges(text, values):
    assert axis("alpha", text) == values


@given(st.integers(0, 500), st.integers(1, 20), st.integers(0, 25))
def test_a_range_includes_its_stop_and_has_no_dust(start, step, count):
    text = f"{start / 1000}:{(start + count * step) / 1000}:{step / 1000}"
    assert axis("alpha", text) == [(start + i * step) / 1000 for i in range(count + 1)]


@pytest.mark.parametrize(
    "text",
    ["", "a", "0:1", "0:1:0", "1:0:0.1", "0:1:1e-9", "0:inf:1", "0:nan:1", "0,,1", "nan", []],
)
def test_bad_axes_are_refused(text):
    with pytest.raises(InputError, match="alpha"):
        probabilities("alpha", text)


def test_numpy_dust_and_repeats_name_the_same_runs():
    assert probabilities("alpha", [*np.arange(0, 0.35, 0.1), 0.3, -0.0]) == [0, 0.1, 0.2, 0.3]
    assert starts([0.3, (0.7, 0.3), "0.2/0.3/0.5"]) == [0.3, "0.2/0.3/0.5"]


def test_shares_that_look_like_one_start_get_a_note():
    with pytest.warns(CvmnetWarning, match="point of the grid"):
        assert starts((0.2, 0.3, 0.5)) == [0.2, 0.3, 0.5]


def test_run_names_stay_short_with_many_opinions():
    (share,) = starts([[1 / 200] * 200])
    run = Run(0.4, 0.0, 1000, 4.0, share, 0)
    assert len(run.name) < 60
    assert len(run.shares) == 200
