"""The refits recover planted constants, and the verdicts can go either way."""

import ast
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cvmnet_analyses
from cvmnet_analyses import _plan, _refits
from cvmnet_analyses._claims import Claim
from cvmnet_analyses._refits import Estimate


@pytest.fixture
def points():
    grid = product((0.1, 0.2, 0.3, 0.4), (0, 0.2, 0.4, 0.6))
    return pd.DataFrame(grid, columns=["alpha", "gamma"]).assign(arch=True)


def test_the_critical_law_is_refitted_without_gamma_one():
    gamma = np.linspace(0, 1, 6)
    table = pd.DataFrame({"gamma": gamma, "alpha_c": [*0.6 ** np.exp(1.2 * gamma[:-1]), 0.9]})
    assert [fit.value for fit in _refits.critical_law(table)] == pytest.approx([0.6, 1.2], 1e-4)


def test_the_ratio_law_is_refitted(points):
    points["ratio"] = -(points["alpha"] ** (1.7 * np.exp(-0.4 * points["gamma"]))) / 2
    assert [fit.value for fit in _refits.ratio_law(points)] == pytest.approx([1.7, 0.4], 1e-4)


def test_the_collapse_is_refitted(points):
    points["rho"] = points["alpha"] ** (2 * np.exp(-1.1 * points["gamma"]))
    assert _refits.collapse_rate(points) == pytest.approx(1.1, 1e-3)


def test_the_jackknife_of_a_mean_is_its_standard_error(points):
    estimate = _refits.jackknife(lambda rows: rows["alpha"].mean(), points)
    assert estimate == pytest.approx(_refits.mean(points["alpha"]))


@pytest.mark.parametrize(
    ("value", "error", "verdict"),
    [
        (1.5, 0.2, "yes"),
        (1.5, 0.3, "unclear"),
        (2.3, 0.2, "unclear"),
        (2.5, 0.2, "no"),
        (0.5, 0.2, "no"),
        (1.5, np.nan, "unclear"),
    ],
)
def test_verdicts(value, error, verdict):
    assert Claim("", "", "", Estimate(value, error), (1, 2)).holds == verdict


def test_the_paper_size_covers_the_grid_and_the_transition_finely():
    plan = _plan.grid_arguments(_plan.SIZES["paper"])
    runs = []
    for alpha, gamma, replicate in product(plan["alpha"], plan["gamma"], range(plan["replicates"])):
        if plan["only"]({"alpha": alpha, "gamma": gamma, "replicate": replicate}):
            runs.append((alpha, gamma))
    assert plan["nodes"] == 100_000
    assert {(a / 10, g / 5) for a in range(11) for g in range(6)} < set(runs)
    assert (len(set(runs)), len(runs)) == (66 + 36, 174)


def test_only_the_public_api_is_imported():
    sources = Path(cvmnet_analyses.__file__).parent.glob("*.py")
    nodes = (node for path in sources for node in ast.walk(ast.parse(path.read_bytes())))
    imported = [
        f"{getattr(node, 'module', '')}.{alias.name}".strip(".")
        for node in nodes
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    ]
    from_cvmnet = [name for name in imported if name.startswith("cvmnet.")]
    assert from_cvmnet
    assert [name for name in from_cvmnet if "._" in name] == []
