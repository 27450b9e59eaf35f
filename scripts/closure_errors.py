"""The tables of docs/closures.md.

Name one or more: apex, paper, rho, rho-near-critical, range, hubs, variants, grid.
`paper` and `rho-near-critical` use the runs that `cvmnet reproduce` published. The others simulate.
"""

import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

import cvmnet
from cvmnet import Model, theory
from cvmnet.theory import State, _equations, _solve

PUBLISHED = Path(__file__).parents[1] / "docs/reproduction"
CLOSURES = "conserving", "clustered"
EDGES = 150_000


def held_out_points() -> np.ndarray:
    """⟨k⟩, α and γ. They played no part in the design of any closure."""
    draws = np.random.default_rng(1608).random((32, 3))
    draws[:8, 2] = 0
    return (draws * [9, 0.8, 0.7] + [3, 0.05, 0]).round(2)


def rho_test_points() -> np.ndarray:
    """⟨k⟩, α and γ. They were drawn before the estimate of ρ was chosen."""
    draws = np.random.default_rng(2205).random((16, 2))
    mean_degrees = np.repeat([3, 4, 6, 12], 4)
    return np.column_stack([mean_degrees, draws * [0.65, 0.6] + [0.05, 0]]).round(2)


def simulated_apex(mean_degree: float, model: Model) -> float:
    """From 40 to 80 steps per edge, corrected to n1 = ½ along a parabola through 0. 0 for none."""
    graph = cvmnet.erdos_renyi(round(2 * EDGES / mean_degree), mean_degree, seed=1)
    run = cvmnet.Simulation(graph, model, seed=1, sample_every=EDGES // 4).run(80 * EDGES)
    late = run.trajectory[run.trajectory["steps"] >= 40 * EDGES]
    return (late["l01"] / (4 * late["n1"] * (1 - late["n1"]))).mean() if run.l01 else 0


def apex(point: np.ndarray) -> dict[str, float]:
    mean_degree, alpha, gamma = point
    model, start = Model(alpha, gamma), State.poisson(mean_degree)
    row = {
        "⟨k⟩": mean_degree,
        "α": alpha,
        "γ": gamma,
        "simulation": simulated_apex(mean_degree, model),
    }
    if row["simulation"]:
        for closure in CLOSURES:
            solved = theory.solve(model, start, closure=closure, tolerance=1e-3)
            row[closure] = solved.l01 - row["simulation"]
        row["local"] = (
            theory.local_arch(0.5, alpha, mean_degree) - row["simulation"] if not gamma else np.nan
        )
    return row


def paper(gamma: float) -> dict[str, float]:
    runs = pd.read_csv(PUBLISHED / "points.csv").set_index(["alpha", "gamma"]).loc[0.4, gamma]
    critical = pd.read_csv(PUBLISHED / "critical.csv").set_index("gamma").loc[gamma, "alpha_c"]
    row = {"γ": gamma, "α_c": critical} | dict(runs[["apex", "rho", "transitivity"]])
    for closure in CLOSURES:
        arch = theory.arch(Model(0.4, gamma), closure=closure)
        found = theory.alpha_c(gamma, closure=closure), arch.apex, arch.rho, arch.end.transitivity
        row |= {f"{closure} {name}": x for name, x in zip(list(row)[1:5], found, strict=True)}
        row[f"{closure} last l01"] = arch.l01[1]
    return row


def theory_rho(
    mean_degree: float, alpha: float, gamma: float, simulated: float
) -> dict[str, float]:
    arch = theory.arch(Model(alpha, gamma), State.poisson(mean_degree))
    return {
        "⟨k⟩": mean_degree,
        "α": alpha,
        "γ": gamma,
        "simulation": simulated,
        "theory": arch.rho,
        "error": arch.rho - simulated,
        "error of the arch's end": arch.n1[0] - simulated,
    }


def rho(point: np.ndarray) -> dict[str, float]:
    mean_degree, alpha, gamma = point
    runs = cvmnet.studies.short_arch(
        alpha, gamma, nodes=20_000, mean_degree=mean_degree, finishes=4, seed=1, jobs=1
    )
    return theory_rho(mean_degree, alpha, gamma, runs.rho) | {"standard error": runs.rho_se}


def published_near_critical() -> np.ndarray:
    """α, γ and the final ρ of the published runs on either side of α_c."""
    runs = pd.read_csv(PUBLISHED / "points.csv")
    near = runs.query("0.5 <= alpha <= 0.73 and gamma <= 0.6")
    return near[["alpha", "gamma", "rho"]].to_numpy()


def rho_near_critical(run: np.ndarray) -> dict[str, float]:
    return theory_rho(4, *run)


def range_cases() -> list[tuple[str, int, float, Model]]:
    """The network, ⟨k⟩, the initial share and the model, from the range that gets no warning.

    The first two cases of each kind are corners of that range, and the others are random.
    """
    rng = np.random.default_rng(2204)
    cases = []
    for network, target, most_noise, count in (
        ("erdos-renyi", "any", 0, 4),
        ("preferential", "any", 0, 1),
        ("erdos-renyi", "same", 0, 1),
        ("erdos-renyi", "any", 0.05, 1),
    ):
        corners = [[0, 0, 0, 0, 1], [1, 1, 1, 1, 1]]
        for degree, share, alpha, gamma, noise in [*corners, *rng.random((count, 5)).round(2)]:
            model = Model(alpha, round(0.7 * gamma, 2), target, round(most_noise * noise, 3))
            mean_degree = 4 + 2 * round(4 * degree)  # even, as preferential attachment needs
            cases.append((network, mean_degree, round(0.1 + 0.4 * share, 2), model))
    return cases


def in_range(case: tuple[str, int, float, Model]) -> dict[str, object]:
    network, mean_degree, share, model = case
    graph = cvmnet.networks.generate(network, 20_000, mean_degree, seed=1)
    row = {"network": network, "⟨k⟩": mean_degree, "share": share}
    row |= {name: getattr(model, name) for name in ("alpha", "gamma", "target", "noise")}
    for closure in CLOSURES:
        found = cvmnet.studies.compare(
            graph, model, time=20, closure=closure, arch=False, initial_share=share, seed=1
        )
        row[closure] = found.errors["l01_rms"]
    return row


def course(case: tuple[str, Model]) -> dict[str, object]:
    network, model = case
    if network in cvmnet.networks.KINDS:
        graph = cvmnet.networks.generate(network, 20_000, 4, seed=1)
    else:
        graph = cvmnet.io.read_network(
            network, opinions_from="value" if network == "polblogs" else None
        )
    found = cvmnet.studies.compare(graph, model, time=20, arch=False, seed=1)
    start = time.process_time()
    theory.solve(model, found.solution.start)
    about = {"network": network} | {
        name: vars(model)[name] for name in ("alpha", "gamma", "target", "noise")
    }
    return about | found.errors | {"seconds to time 2000": time.process_time() - start}


@cache
def course_on_grid(resolution: float | None) -> tuple[int, np.ndarray]:
    """The number of classes and l01 over time, from degrees with the tail k⁻³ up to 90."""
    start = State.from_degrees(np.r_[0, 0, np.arange(2, 91) ** -3.0], 0.4)
    equations = _equations.Equations(Model(0.4, 0.4), "clustered", 100, resolution)
    solution = _solve.run(equations, equations.vector(start), np.geomspace(0.05, 20, 12), 1e-6)
    return equations.classes.size, solution.trajectory["l01"]


def grid(resolution: float) -> dict[str, float]:
    """Against the full equations, which have a class for every pair (k, m)."""
    classes, l01 = course_on_grid(resolution)
    _, full_l01 = course_on_grid(None)
    return {"resolution": resolution, "classes": classes, "l01": np.abs(l01 - full_l01).max()}


TABLES = {
    "apex": (apex, held_out_points()),
    "paper": (paper, (0, 0.2, 0.4, 0.6)),
    "rho": (rho, rho_test_points()),
    "rho-near-critical": (rho_near_critical, published_near_critical()),
    "range": (in_range, range_cases()),
    "hubs": (
        course,
        [(x, Model(0.4, g)) for x in ("preferential", "polblogs", "email-Enron") for g in (0, 0.4)],
    ),
    "variants": (
        course,
        [
            ("erdos-renyi", Model(alpha, gamma, target, noise))
            for gamma in (0, 0.5)
            for alpha, target, noise in ((0.3, "same", 0), (0.6, "any", 0.05), (0.45, "same", 0.02))
        ],
    ),
    "grid": (grid, (0.5, 1, 2)),
}

warnings.simplefilter("ignore", cvmnet.CvmnetWarning)
if __name__ == "__main__":
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name in sys.argv[1:]:
            table = pd.DataFrame(pool.map(*TABLES[name]))
            print(f"\n{name}\n{table.to_string(index=False, float_format='{:.4g}'.format)}")
            if name == "apex":
                for label, rows in (("all", table), ("γ = 0", table[table["γ"] == 0])):
                    print(f"rms, {label}:", dict((rows.iloc[:, 4:] ** 2).mean().pow(0.5).round(4)))
