"""A simulation beside the master equations that start from its measured state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import cvmnet
from cvmnet._common.checks import positive
from cvmnet._common.errors import CvmnetWarning, InputError, InputWarning, InterpretationWarning
from cvmnet._common.seeds import resolve_seed
from cvmnet._common.warnings import silenced, warn
from cvmnet.model import Model
from cvmnet.model._cautions import warn_of_split
from cvmnet.model._variants import variants_in_use
from cvmnet.studies._arch import TRANSIENT_STEPS_PER_EDGE, Arch, fit_parabola

if TYPE_CHECKING:
    from cvmnet import theory
    from cvmnet._common.graph_tool import Graph
    from cvmnet.runs import Run

_TIME = 50.0
_SAMPLES = 64
_LADDER = 0.5, 0.45, 0.4, 0.3, 0.2, 0.1  # initial shares
_NOTICEABLE_L01 = 0.02


@dataclass(frozen=True, eq=False)
class Comparison:
    """A simulation and its theory.

    Attributes:
        trajectory: the simulation's `steps`, `time`, `n1`, `l01` and `transitivity`, and the last
            three again with the suffix `_theory`.
        degrees: the share of nodes by degree in the last graph: `simulation` and `theory`.
        table: the columns `simulation`, `theory` and `error`, which is their difference, for
            the last `l01`, `transitivity` and `degree_variance`, and the arch's `apex` and `rho`.
        errors: `l01_rms` and `transitivity_rms` over the trajectory, `arch_rms` between the two
            arches, and `degree_distance`, the total variation. NaN where there are no data.
        samples, fit: the simulation's points on the arch, and the parabola through them.
        solution, arch: the theory's.
    """

    seed: int
    nodes: int
    trajectory: pd.DataFrame = field(repr=False)
    degrees: pd.DataFrame = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    errors: dict[str, float]
    samples: pd.DataFrame = field(repr=False)
    fit: Arch | None = field(repr=False)
    solution: "theory.Solution" = field(repr=False)
    arch: "theory.Arch | None" = field(repr=False)

    def summary(self) -> dict[str, Any]:
        """The parameters and `errors`, then `table` under the names `l01`, `l01_theory`, …"""
        solved = self.solution.summary()
        record = {key: solved[key] for key in ("alpha", "gamma", "closure", "k_max")}
        record |= variants_in_use(solved)
        record |= {"nodes": self.nodes, "seed": self.seed, "time": self.trajectory["time"].iloc[-1]}
        record |= self.errors
        for name, (simulated, predicted, error) in self.table.iterrows():
            record |= {name: simulated, f"{name}_theory": predicted, f"{name}_error": error}
        return record


def compare(
    source: "Graph | Run",
    model: Model | None = None,
    *,
    time: float = _TIME,
    closure: str = "clustered",
    k_max: int | None = None,
    arch: bool = True,
    initial_share: float | Sequence[float] | None = None,
    seed: int | None = None,
) -> Comparison:
    """Simulate, solve the master equations from the same measured start, and give the errors.

    Args:
        source: a Graph, which stays as it is while a copy runs under `model` until `time`; or a
            finished `Run`, whose own model, trajectory and final graph count.
        time: the end of the comparison over time. Later on, a simulation's n1 has wandered off
            along the arch, while the theory's stays.
        arch: also compare the arches. That takes up to six more runs of 50 steps per edge.
        closure, k_max: as in `theory.solve`.
        initial_share, seed: as in `Simulation`.

    Returns:
        A `Comparison`.
    """
    from cvmnet.theory._arch import trace_arch  # only here, as the solver is slow to import

    time = positive("time", time)
    run = source if isinstance(source, cvmnet.runs.Run) else None
    if run is not None:
        if model is not None or initial_share is not None:
            raise InputError("a run has its own model and opinions; leave these arguments out")
        model, graph, last = run.model, run.initial_graph(), run.graph()
        if seed is not None and (not arch or model.noise):
            warn(
                "the seed has no effect: without the arch, nothing is simulated for a finished run",
                InputWarning,
            )
        seed = run.seed if seed is None else seed
    elif model is None or not hasattr(source, "vp"):
        raise InputError("compare takes a Graph and a cvmnet.Model, or a Run from runs.load_run")
    else:
        graph = _copy(source)
    seed = resolve_seed(seed)
    simulation = cvmnet.Simulation(graph, model, seed=seed, initial_share=initial_share)
    start = cvmnet.theory.State.from_graph(graph)
    how: dict[str, Any] = {"closure": closure, "k_max": k_max}
    with silenced(CvmnetWarning):  # they come again below
        cvmnet.theory.solve(model, start, time=0, **how)  # refuses a variant before any long work

    arch = arch and not model.noise  # which leaves none
    ladder = _ladder(graph, model, seed) if arch else []
    if run is None:
        course, last = _follow(simulation, time), simulation.graph
        if model.noise and not simulation.l01:
            warn_of_split("the simulation")
    else:
        course = run.trajectory.reindex(columns=["steps", "time", "n1", "l01", "transitivity"])
    solution = cvmnet.theory.solve(model, start, time=np.unique(course["time"]), **how)
    curve = trace_arch(model, start, **how) if arch else None

    # A run that wandered to the end of its arch is held against that end.
    end = solution
    if run is not None and curve is not None and solution.status != "consensus":
        end = curve.end if course["l01"].iloc[-1] == 0 and curve.rho < 0.5 else solution
    degrees = _degrees(last, end.state)
    rows = {
        "l01": (course["l01"].iloc[-1], end.l01),
        "transitivity": (cvmnet.structure.transitivity(last), end.transitivity),
        "degree_variance": [_variance(degrees[side]) for side in degrees],
    }
    trajectory = _side_by_side(course if run is None else course[course["time"] <= time], solution)
    if model.alpha < 1 and not model.noise:
        _warn_if_n1_wandered(trajectory)
    errors = {
        f"{name}_rms": _rms(trajectory[f"{name}_theory"] - trajectory[name])
        for name in ("l01", "transitivity")
    }
    errors["degree_distance"] = float((degrees["theory"] - degrees["simulation"]).abs().sum() / 2)

    samples, fit = course[["n1", "l01"]].iloc[:0], None
    if curve is not None:
        transient = TRANSIENT_STEPS_PER_EDGE * graph.num_edges()
        fit = fit_parabola([course, *ladder], transient)
        samples = pd.concat([course, *ladder]).query(f"steps > {transient}")[["n1", "l01"]]
        rows["apex"] = fit.apex if fit.found else math.nan, curve.apex
        rows["rho"] = fit.rho, curve.rho
        n1 = np.linspace(fit.rho, 1 - fit.rho, 101)
        errors["arch_rms"] = _rms(pd.Series(curve(n1) - fit.c1 * n1 * (1 - n1) - fit.c2))
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["simulation", "theory"])
    table["error"] = table["theory"] - table["simulation"]
    if start.l01 == 0:  # neither side has moved, so their agreement is no evidence
        errors |= dict.fromkeys(("l01_rms", "transitivity_rms", "degree_distance"), math.nan)
        table.loc[["l01", "transitivity", "degree_variance"], "error"] = math.nan
    nodes = graph.num_vertices()
    return Comparison(
        seed, nodes, trajectory, degrees, table, errors, samples, fit, solution, curve
    )


def _copy(graph: "Graph") -> "Graph":
    """A graph of its own, also of a filtered view."""
    from cvmnet._common.graph_tool import Graph  # only here, as reading a sweep needs no graph-tool

    return Graph(graph, prune=True)


def _follow(simulation: "cvmnet.Simulation", time: float) -> pd.DataFrame:
    """Run to `time` or consensus, with rows that are even at first and then geometric."""
    edges = simulation.graph.num_edges()
    rows: list[dict[str, float]] = []
    for due in np.expm1(np.linspace(0, np.log1p(time), _SAMPLES)):
        while simulation.time < due and simulation.l01:
            # A step takes 1/(2L). Going half the way allows for a falling L.
            simulation.advance(math.ceil((due - simulation.time) * simulation.l01 * edges))
        row = {name: getattr(simulation, name) for name in ("steps", "time", "n1", "l01")}
        if not rows or row["steps"] > rows[-1]["steps"]:
            rows.append(row | {"transitivity": cvmnet.structure.transitivity(simulation.graph)})
    return pd.DataFrame(rows)


def _ladder(graph: "Graph", model: Model, seed: int) -> list[pd.DataFrame]:
    """Short runs from ever smaller shares, until one falls off the arch."""
    edges, runs = graph.num_edges(), []
    for rung, share in enumerate(_LADDER, 1):
        simulation = cvmnet.Simulation(
            _copy(graph), model, seed=seed + rung, initial_share=share, sample_every=1 + edges // 4
        )
        simulation.advance(2 * TRANSIENT_STEPS_PER_EDGE * edges)
        runs.append(simulation.trajectory)
        if simulation.status == "consensus":
            break
    return runs


def _side_by_side(course: pd.DataFrame, solution: "theory.Solution") -> pd.DataFrame:
    """A solution that has reached consensus stays as it is."""
    solved = solution.trajectory
    predicted = {
        f"{name}_theory": np.interp(course["time"], solved["time"], solved[name])
        for name in ("n1", "l01", "transitivity")
    }
    return course.assign(**predicted)


def _warn_if_n1_wandered(trajectory: pd.DataFrame) -> None:
    """On the arch, l01 is roughly in proportion to n1(1 − n1), so it follows a run's random n1."""
    first_n1, last = trajectory["n1"].iloc[0], trajectory.iloc[-1]
    if first_n1 in (0, 1):
        return
    relative_change = last["n1"] * (1 - last["n1"]) / (first_n1 * (1 - first_n1)) - 1
    change_in_l01 = relative_change * last["l01_theory"]
    if abs(change_in_l01) > _NOTICEABLE_L01:
        warn(
            f"in the simulation n1 wandered by chance from {first_n1:.2f} to {last['n1']:.2f}, "
            f"which alone changes l01 by about {change_in_l01:+.2f}. That part of the difference "
            "is not an error of the theory. Use more nodes or a shorter time",
            InterpretationWarning,
        )


def _degrees(graph: "Graph", state: "theory.State") -> pd.DataFrame:
    measured = cvmnet.structure.degree_histogram(graph) / graph.num_vertices()
    sides = {"simulation": pd.Series(measured), "theory": pd.Series(state.degree_distribution)}
    return pd.DataFrame(sides).fillna(0).rename_axis("degree")


def _variance(shares: pd.Series) -> float:
    return float(np.cov(shares.index, aweights=shares, bias=True))


def _rms(differences: pd.Series) -> float:
    return float(np.sqrt((differences**2).mean()))
