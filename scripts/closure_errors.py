"""Print the tables of docs/closures.md.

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
from cvmnet.theory import State
from cvmnet.theory._equations import Equations
from cvmnet.theory._integration import integrate

PUBLISHED = Path(__file__).parents[1] / "docs/reproduction"
CLOSURES = "conserving", "clustered"
EDGES = 150_000  # in the runs for the apex
NODES = 20_000  # in the other runs


def parameters(model: Model) -> dict[str, object]:
    return {name: getattr(model, name) for name in ("alpha", "gamma", "target", "noise")}


def held_out_points() -> np.ndarray:
    """⟨k⟩, α and γ. They played no part in the design of any closure."""
    draws = np.random.default_rng(1608).random((32, 3))
    draws[:8, 2] = 0  # the local approximation needs γ = 0
    lowest = [3, 0.05, 0]
    widths = [9, 0.8, 0.7]
    return (draws * widths + lowest).round(2)


def rho_test_points() -> np.ndarray:
    """⟨k⟩, α and γ. They were drawn before the estimate of ρ was chosen."""
    draws = np.random.default_rng(2205).random((16, 2))
    mean_degrees = np.repeat([3, 4, 6, 12], 4)
    lowest = [0.05, 0]
    widths = [0.65, 0.6]
    return np.column_stack([mean_degrees, draws * widths + lowest]).round(2)


def simulated_apex(mean_degree: float, model: Model) -> float:
    """The mean l01 from 40 to 80 steps per edge, or 0 if the run reaches consensus."""
    graph = cvmnet.erdos_renyi(round(2 * EDGES / mean_degree), mean_degree, seed=1)
    run = cvmnet.Simulation(graph, model, seed=1, sample_every=EDGES // 4).run(80 * EDGES)
    if run.l01 == 0:
        return 0
    late = run.trajectory[run.trajectory["steps"] >= 40 * EDGES]
    # n1 wanders, so each sample is corrected to n1 = ½ along a parabola through 0.
    return (late["l01"] / (4 * late["n1"] * (1 - late["n1"]))).mean()


def apex_row(point: np.ndarray) -> dict[str, float]:
    """The simulated apex, and the error of each approximation if there is an arch."""
    mean_degree, alpha, gamma = point
    model = Model(alpha, gamma)
    simulated = simulated_apex(mean_degree, model)
    row = {"⟨k⟩": mean_degree, "α": alpha, "γ": gamma, "simulation": simulated}
    if simulated == 0:
        return row
    start = State.poisson(mean_degree)
    for closure in CLOSURES:
        row[closure] = theory.solve(model, start, closure=closure, tolerance=1e-3).l01 - simulated
    row["local"] = theory.local_arch(0.5, alpha, mean_degree) - simulated if gamma == 0 else np.nan
    return row


def paper_row(gamma: float) -> dict[str, float]:
    """The published results at α = 0.4, and those of each closure."""
    runs = pd.read_csv(PUBLISHED / "points.csv").set_index(["alpha", "gamma"]).loc[0.4, gamma]
    critical = pd.read_csv(PUBLISHED / "critical.csv").set_index("gamma").loc[gamma, "alpha_c"]
    row = {"γ": gamma, "α_c": critical} | dict(runs[["apex", "rho", "transitivity"]])
    for closure in CLOSURES:
        arch = theory.arch(Model(0.4, gamma), closure=closure)
        row[f"{closure} α_c"] = theory.alpha_c(gamma, closure=closure)
        row[f"{closure} apex"] = arch.apex
        row[f"{closure} rho"] = arch.rho
        row[f"{closure} transitivity"] = arch.end.transitivity
        row[f"{closure} last l01"] = arch.l01[1]
    return row


def compare_rho(
    mean_degree: float, alpha: float, gamma: float, simulated: float
) -> dict[str, float]:
    """The theory's ρ beside a simulated one."""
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


def rho_row(point: np.ndarray) -> dict[str, float]:
    """The error in ρ against new runs."""
    mean_degree, alpha, gamma = point
    runs = cvmnet.studies.short_arch(
        alpha, gamma, nodes=NODES, mean_degree=mean_degree, finishes=4, seed=1, jobs=1
    )
    return compare_rho(mean_degree, alpha, gamma, runs.rho) | {"standard error": runs.rho_se}


def published_near_critical() -> np.ndarray:
    """α, γ and the final ρ of the published runs on either side of α_c."""
    runs = pd.read_csv(PUBLISHED / "points.csv")
    near = runs.query("0.5 <= alpha <= 0.73 and gamma <= 0.6")
    return near[["alpha", "gamma", "rho"]].to_numpy()


def rho_near_critical_row(run: np.ndarray) -> dict[str, float]:
    """The error in ρ against a published run, which has ⟨k⟩ = 4."""
    return compare_rho(4, *run)


def range_cases() -> list[tuple[str, int, float, Model]]:
    """The network, ⟨k⟩, the initial share and the model, from the range that gets no warning.

    The first two cases of each kind are corners of that range, and the others are random.
    """
    rng = np.random.default_rng(2204)
    cases = []
    for network, target, largest_noise, random_count in (
        ("erdos-renyi", "any", 0, 4),
        ("preferential", "any", 0, 1),
        ("erdos-renyi", "same", 0, 1),
        ("erdos-renyi", "any", 0.05, 1),
    ):
        corners = [[0, 0, 0, 0, 1], [1, 1, 1, 1, 1]]
        random_points = rng.random((random_count, 5)).round(2)
        # Each coordinate runs from 0 to 1, and is scaled to its range here.
        for degree, share, alpha, gamma, noise in [*corners, *random_points]:
            model = Model(alpha, round(0.7 * gamma, 2), target, round(largest_noise * noise, 3))
            mean_degree = 4 + 2 * round(4 * degree)  # even, as preferential attachment needs
            cases.append((network, mean_degree, round(0.1 + 0.4 * share, 2), model))
    return cases


def range_row(case: tuple[str, int, float, Model]) -> dict[str, object]:
    """The rms error in l01 of each closure, up to time 20."""
    network, mean_degree, share, model = case
    graph = cvmnet.networks.generate(network, NODES, mean_degree, seed=1)
    row = {"network": network, "⟨k⟩": mean_degree, "share": share} | parameters(model)
    for closure in CLOSURES:
        comparison = cvmnet.studies.compare(
            graph, model, time=20, closure=closure, arch=False, initial_share=share, seed=1
        )
        row[closure] = comparison.errors["l01_rms"]
    return row


def hub_cases() -> list[tuple[str, Model]]:
    networks = ("preferential", "polblogs", "email-Enron")
    return [(network, Model(0.4, gamma)) for network in networks for gamma in (0, 0.4)]


def variant_cases() -> list[tuple[str, Model]]:
    variants = [(0.3, "same", 0), (0.6, "any", 0.05), (0.45, "same", 0.02)]
    return [
        ("erdos-renyi", Model(alpha, gamma, target, noise))
        for gamma in (0, 0.5)
        for alpha, target, noise in variants
    ]


def network_row(case: tuple[str, Model]) -> dict[str, object]:
    """The errors of `clustered` up to time 20, and the processor time of a whole solution."""
    network, model = case
    if network in cvmnet.networks.KINDS:
        graph = cvmnet.networks.generate(network, NODES, 4, seed=1)
    else:
        opinions_from = "value" if network == "polblogs" else None
        graph = cvmnet.io.read_network(network, opinions_from=opinions_from)
    comparison = cvmnet.studies.compare(graph, model, time=20, arch=False, seed=1)
    start_time = time.process_time()
    theory.solve(model, comparison.solution.start)
    timing = {"seconds to time 2000": time.process_time() - start_time}
    return {"network": network} | parameters(model) | comparison.errors | timing


@cache
def l01_on_grid(resolution: float | None) -> tuple[int, np.ndarray]:
    """The number of classes and l01 over time, from degrees with the tail k⁻³ up to 90."""
    start = State.from_degrees(np.r_[0, 0, np.arange(2, 91) ** -3.0], 0.4)
    equations = Equations(Model(0.4, 0.4), "clustered", k_max=100, resolution=resolution)
    times = np.geomspace(0.05, 20, 12)
    solution, _ = integrate(equations, equations.vector(start), times, tolerance=1e-6)
    return equations.classes.size, solution.trajectory["l01"]


def grid_row(resolution: float) -> dict[str, float]:
    """The largest difference from the full equations, which have a class for every (k, m)."""
    classes, l01 = l01_on_grid(resolution)
    _, full_l01 = l01_on_grid(None)
    return {"resolution": resolution, "classes": classes, "l01": np.abs(l01 - full_l01).max()}


# For each table, the function that computes one row, and its argument for each row.
TABLES = {
    "apex": (apex_row, held_out_points()),
    "paper": (paper_row, (0, 0.2, 0.4, 0.6)),
    "rho": (rho_row, rho_test_points()),
    "rho-near-critical": (rho_near_critical_row, published_near_critical()),
    "range": (range_row, range_cases()),
    "hubs": (network_row, hub_cases()),
    "variants": (network_row, variant_cases()),
    "grid": (grid_row, (0.5, 1, 2)),
}


def print_rms_errors(apex_table: pd.DataFrame) -> None:
    for label, rows in (("all", apex_table), ("γ = 0", apex_table[apex_table["γ"] == 0])):
        errors = rows[[*CLOSURES, "local"]]
        print(f"rms, {label}:", dict((errors**2).mean().pow(0.5).round(4)))


def main() -> None:
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name in sys.argv[1:]:
            compute_row, cases = TABLES[name]
            table = pd.DataFrame(pool.map(compute_row, cases))
            print(f"\n{name}")
            print(table.to_string(index=False, float_format="{:.4g}".format))
            if name == "apex":
                print_rms_errors(table)


# This is outside `main`, so that it also applies in the worker processes.
warnings.simplefilter("ignore", cvmnet.CvmnetWarning)
if __name__ == "__main__":
    main()
