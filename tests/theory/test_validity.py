"""Warnings where the theory's error is large or unmeasured."""

import warnings

import numpy as np
import pytest

import cvmnet
from cvmnet import InputWarning, Model, TheoryWarning, studies, theory
from cvmnet.theory import State
from cvmnet.theory._network_start import start_from_network
from cvmnet.theory._validity import warn_of_error_in_rho, warn_outside_measured_range

POISSON = State.poisson()
HUBS = State.from_degrees(np.bincount([3] * 1000 + [200] * 5))
SUMMARY_MEASURES = {"closure": "conserving"}


def messages(category, function, *args, **kwargs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*args, **kwargs)
    return [str(each.message) for each in caught if each.category is category]


@pytest.mark.parametrize(
    ("model", "start", "closure", "reason"),
    [
        (Model(0.4, 1), POISSON, "clustered", "known to fail"),
        (Model(0.4, 0.75), POISSON, "conserving", "gamma = 0.75"),
        (Model(0.4), State.poisson(2), "clustered", "mean degree of 2 "),
        (Model(0.4), State.poisson(60), "clustered", "mean degree of 60"),
        (Model(0.4), State.poisson(4, 0.97), "clustered", "initial share of 0.97"),
        (Model(0.4), State.from_degrees(np.bincount([3] * 9999 + [2000])), "clustered", "2,000"),
        (Model(0.4), State.from_degrees([0, 0, 0, 0, 1]), "clustered", "nearly all equal"),
        (Model(0.4, noise=0.2), POISSON, "clustered", "noise = 0.2"),
        (Model(0.4, 0, "same", 0.04), POISSON, "clustered", "with target same"),
        (Model(0.4, 0, "same"), HUBS, "clustered", "hubs together with"),
        (Model(0.6, 0.2), POISSON, "paper", "alpha = 0.6"),
    ],
)
def test_the_warning_names_what_is_outside_the_range(model, start, closure, reason):
    (message,) = messages(TheoryWarning, warn_outside_measured_range, model, start, closure)
    assert reason in message


@pytest.mark.parametrize(
    ("model", "start", "closure"),
    [
        (Model(0, 1), State.poisson(3, 0.1), "clustered"),
        (Model(1, 0.7), State.poisson(12, 0.9), "conserving"),
        (Model(0.4, 0.4), HUBS, "clustered"),
        (Model(0.4, 0.4, noise=0.05), POISSON, "clustered"),
        (Model(0.4, 0.4), POISSON, "paper"),
        (Model(0.6), POISSON, "paper"),
    ],
)
def test_no_warning_inside_the_range(model, start, closure):
    assert not messages(TheoryWarning, warn_outside_measured_range, model, start, closure)


@pytest.mark.parametrize(
    "call",
    [
        lambda: theory.steady_state(Model(0.4), State.poisson(2), **SUMMARY_MEASURES),
        lambda: theory.arch(Model(0.4), State.poisson(2), **SUMMARY_MEASURES),
        lambda: theory.alpha_c(0, State.poisson(2), **SUMMARY_MEASURES),
        lambda: theory.steady_states(Model(0.9, noise=0.01), State.poisson(2), **SUMMARY_MEASURES),
        lambda: theory.local_arch([0.3, 0.5], 0.2, 2),
        lambda: theory.local_alpha_c(2),
        lambda: studies.compare(
            cvmnet.erdos_renyi(500, 2, seed=1), Model(0.2), seed=1, **SUMMARY_MEASURES
        ),
    ],
)
def test_each_function_warns_once(call):
    found = messages(TheoryWarning, call)
    assert sum("not been measured for a mean degree of 2 " in each for each in found) == 1


@pytest.mark.parametrize(
    ("rho", "model", "start", "closure", "expected"),
    [
        (0.1, Model(0.4, 0.4), POISSON, "clustered", "within 0.02"),
        (0.3, Model(0.55, 0.6), POISSON, "clustered", "0.11 too low"),
        (0.1, Model(0.2, 0.7), POISSON, "clustered", "not been measured for gamma"),
        (0.1, Model(0.2), HUBS, "clustered", "not been measured for degrees"),
        (0.1, Model(0.2, 0, "same"), POISSON, "clustered", "not been measured for target"),
        (0.1, Model(0.4, 0.4), POISSON, "conserving", "rho too low"),
    ],
)
def test_rho_comes_with_its_error(rho, model, start, closure, expected):
    (message,) = messages(TheoryWarning, warn_of_error_in_rho, rho, model, start, closure)
    assert expected in message


@pytest.mark.parametrize(("initial_share", "count"), [(None, 1), (0.5, 0)])
def test_opinions_that_nobody_asked_for_get_one_warning(initial_share, count):
    graph = cvmnet.erdos_renyi(300, seed=1)
    graph.vp["party"] = graph.new_vp("int", vals=np.arange(300) % 2)
    for call in (
        lambda: start_from_network(graph, initial_share),
        lambda: studies.compare(
            graph, Model(0.4), initial_share=initial_share, seed=1, **SUMMARY_MEASURES
        ),
    ):
        assert sum("'party'" in each for each in messages(InputWarning, call)) == count
