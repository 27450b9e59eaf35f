import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvmnet import InputError, InputWarning
from cvmnet._sweeps.axes import axis_values, initial_shares, probabilities
from cvmnet._sweeps.grid import Run
from cvmnet.model._shares import opinion_shares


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
    assert axis_values("alpha", text) == values


@given(st.integers(0, 500), st.integers(1, 20), st.integers(0, 25))
def test_a_range_includes_its_stop_and_has_no_dust(start, step, count):
    text = f"{start / 1000}:{(start + count * step) / 1000}:{step / 1000}"
    assert axis_values("alpha", text) == [(start + i * step) / 1000 for i in range(count + 1)]


@pytest.mark.parametrize(
    "text",
    ["", "a", "0:1", "0:1:0", "1:0:0.1", "0:1:1e-9", "0:inf:1", "0:nan:1", "0,,1", "nan", []],
)
def test_bad_axes_are_refused(text):
    with pytest.raises(InputError, match="alpha"):
        probabilities("alpha", text)


def test_numpy_dust_and_repeats_name_the_same_runs():
    assert probabilities("alpha", [*np.arange(0, 0.35, 0.1), 0.3, -0.0]) == [0, 0.1, 0.2, 0.3]
    assert initial_shares([0.3, (0.7, 0.3), "0.2/0.3/0.5"]) == [0.3, "0.2/0.3/0.5"]


@pytest.mark.parametrize(
    ("text", "spellings"),
    [
        ("0.5:0.9:5", "0.5:0.9:0.1 or 0.5,0.6,0.7,0.8,0.9"),
        ("0.9:0.5:5", "0.9:0.5:-0.1 or 0.9,0.8,0.7,0.6,0.5"),
        ("0:1:21", "0:1:0.05"),
        ("0:1:4", "0,0.333333,0.666667,1"),
        ("0.5:0.6:0.2", "0.5,0.6"),
    ],
)
def test_a_step_beyond_the_span_is_refused_with_the_right_spellings(text, spellings):
    with pytest.raises(InputError, match="larger than its span") as refusal:
        axis_values("alpha", f"0.1,{text}")
    assert repr(text) in str(refusal.value)
    assert str(refusal.value).endswith(spellings)


@pytest.mark.parametrize(
    ("text", "count", "meant"), [("2:10:5", 2, "2:10:2"), ("1000:5000:5", 801, "1000:5000:1000")]
)
def test_a_step_that_may_be_a_count_gets_a_warning(text, count, meant):
    with pytest.warns(InputWarning, match=meant):
        assert len(axis_values("nodes", text)) == count


@pytest.mark.parametrize(
    ("given", "points"),
    [
        ([0.3, 0.7], [0.3, 0.7]),
        (np.array([0.3, 0.7]), [0.3, 0.7]),
        ("0.3,0.7", [0.3, 0.7]),
        ("1/4,3/4", [0.25, 0.75]),
        ((0.2, 0.3, 0.5), [0.2, 0.3, 0.5]),
        ("0.33,0.33,0.33", [0.33]),
    ],
)
def test_shares_that_could_be_one_start_get_a_warning(given, points):
    with pytest.warns(InputWarning, match="point of the grid"):
        assert initial_shares(given) == points


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("given", "points"),
    [
        ("0.1:0.4:0.1", [0.1, 0.2, 0.3, 0.4]),
        ([0.3, 0.5], [0.3, 0.5]),
        ([(0.3, 0.7)], [0.7]),
        ("0/1", [1]),
        ("1/4", [0.25]),
        ("1/3,1/3,1/3", ["/".join(["0.333333333333"] * 3)]),
        ("0.33/0.33/0.33", ["/".join(["0.333333333333"] * 3)]),
    ],
)
def test_shares_with_one_meaning(given, points):
    assert initial_shares(given) == points


@given(st.lists(st.integers(1, 50), min_size=2, max_size=8), st.integers(2, 5))
def test_rounded_shares_are_accepted(counts, decimals):
    exact = np.array(counts) / sum(counts)
    rounded = exact.round(decimals).tolist()
    if all(rounded):
        assert opinion_shares(rounded) == pytest.approx(exact, abs=len(counts) * 10.0**-decimals)


@pytest.mark.parametrize("shares", [(0.2, 0.3, 0.4), (0.5, 0.6), (0.33, 0.33, 0.3), (0, 0), (1, 1)])
def test_shares_beyond_their_rounding_are_refused(shares):
    with pytest.raises(InputError, match="add up to 1"):
        opinion_shares(shares)


def test_run_names_stay_short_with_many_opinions():
    (share,) = initial_shares([[1 / 200] * 200])
    run = Run(0.4, 0.0, 1000, 4.0, share, 0)
    assert len(run.name) < 60
    assert len(run.shares) == 200


def test_an_array_without_an_axis_is_one_value_and_an_endless_step_is_refused():
    assert axis_values("alpha", np.array(0.5)) == [0.5]
    with pytest.raises(InputError, match="start:stop:step"):
        axis_values("alpha", "1:1:inf")
