"""Comparing a simulation with the master equations, solved from the simulation's own start.

There are two comparisons. The first follows one run over time. The second is of the arch, the
curve in the plane of n1 and l01 along which runs drift once they have settled.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

import cvmnet
from cvmnet._common.checks import positive
from cvmnet._common.errors import CvmnetWarning, InputError, InputWarning, InterpretationWarning
from cvmnet._common.seeds import resolve_seed
from cvmnet._common.warnings import silenced, warn
from cvmnet.model import Model
from cvmnet.model._cautions import warn_that_l01_zero_is_not_final
from cvmnet.model._variants import variants_in_use
from cvmnet.rules import Rule, RuleModel
from cvmnet.rules._stored import as_rule, refuse_rule
from cvmnet.studies._arch import TRANSIENT_STEPS_PER_EDGE, Arch, fit_parabola

if TYPE_CHECKING:
    from cvmnet import theory
    from cvmnet._common.graph_tool import Graph
    from cvmnet.runs import Run

_DEFAULT_TIME = 50.0
_TRAJECTORY_ROWS = 64
_ARCH_SHARES = 0.5, 0.45, 0.4, 0.3, 0.2, 0.1  # the initial shares of the runs that sample the arch
_ARCH_POINTS = 101  # at which the two arches are compared
_NOTICEABLE_L01 = 0.02  # a smaller change of l01 by chance gets no warning


@dataclass(frozen=True, eq=False)
class Comparison:
    """A simulation, the theory's prediction for it, and their differences.

    Attributes:
        seed: the seed of the simulations.
        nodes: the number of nodes.
        trajectory: the simulation's `steps`, `time`, `n1`, `l01` and `transitivity`, and the last
            three again with the suffix `_theory`.
        degrees: the share of nodes with each degree at the end, in `simulation` and `theory`.
        table: the columns `simulation`, `theory` and `error`, which is theory minus simulation.
            The rows are the last `l01`, `transitivity` and `degree_variance`, and the arch's
            `apex` and `rho`.
        errors: `l01_rms` and `transitivity_rms` over the trajectory, `arch_rms` between the two
            arches, and `degree_distance`, the total variation distance between the degree
            distributions. An error is NaN where there are no data.
        samples: the simulation's points on the arch.
        fit: the parabola through those points, or None if the arches were not compared.
        solution: the solution of the master equations.
        arch: the theory's arch, or None if the arches were not compared.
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
        """Collect the single numbers, as `cvmnet compare --json` prints them.

        Returns:
            A dict of the parameters, the `errors`, and the cells of `table`. Those have names such
            as `l01`, `l01_theory` and `l01_error`.
        """
        theory_summary = self.solution.summary()
        record = {key: theory_summary[key] for key in ("alpha", "gamma", "closure", "k_max")}
        record |= variants_in_use(theory_summary)
        record |= {"nodes": self.nodes, "seed": self.seed, "time": self.trajectory["time"].iloc[-1]}
        record |= self.errors
        for name, (simulated, predicted, error) in self.table.iterrows():
            record |= {name: simulated, f"{name}_theory": predicted, f"{name}_error": error}
        return record


def compare(
    source: "Graph | Run",
    model: Model | None = None,
    *,
    time: float = _DEFAULT_TIME,
    closure: str = "clustered",
    k_max: int | None = None,
    arch: bool = True,
    initial_share: float | Sequence[float] | None = None,
    seed: int | None = None,
) -> Comparison:
    """Simulate, solve the master equations from the same start, and measure their differences.

    Args:
        source: a Graph, of which a copy is simulated. Or a finished `Run`, whose own model,
            trajectory and final graph are used.
        model: the model to simulate. Leave it out for a `Run`.
        time: the end of the comparison over time. At later times, a simulation's n1 has drifted
            along the arch by chance, while the theory's n1 stays fixed.
        closure: the closure of the master equations, as in `theory.solve`.
        k_max: the largest degree in the equations, as in `theory.solve`.
        arch: whether to compare the arches too. That takes up to six more runs of 50 steps per
            edge. A model with noise has no arch.
        initial_share: the shares of newly drawn opinions, as in `Simulation`. Leave it out for a
            `Run`.
        seed: the seed of the simulations. The default is that of the `Run`, or else a fresh one.

    Returns:
        A `Comparison`.

    Example:
        >>> import cvmnet
        >>> graph = cvmnet.erdos_renyi(2000, seed=1)
        >>> result = cvmnet.studies.compare(graph, cvmnet.Model(0.4), time=1, arch=False, seed=1)
        >>> list(result.table.index)
        ['l01', 'transitivity', 'degree_variance']
    """
    from cvmnet.theory._arch import trace_arch  # only here, as the solver is slow to import

    time = positive("time", time)
    if isinstance(source, cvmnet.runs.Run):
        refuse_rule(source.parameters.get("rule"), "the theory")
        _check_arguments_for_run(source, model, initial_share, seed, arch)
        run = source
        model = cast(Model, run.model)
        graph = run.initial_graph()
        last_graph = run.graph()
        seed = resolve_seed(run.seed if seed is None else seed)
    elif model is not None and hasattr(source, "vp"):
        if isinstance(model, Rule | RuleModel):
            refuse_rule(as_rule(model).name, "the theory")
        run = None
        graph = _copy_graph(source)
        seed = resolve_seed(seed)
    else:
        raise InputError("compare takes a Graph and a cvmnet.Model, or a Run from runs.load_run")

    # Creating the simulation draws the opinions, so it must come before the start is measured.
    simulation = cvmnet.Simulation(graph, model, seed=seed, initial_share=initial_share)
    start = cvmnet.theory.State.from_graph(graph)
    solver_options: dict[str, Any] = {"closure": closure, "k_max": k_max}
    _require_theory_for(model, start, solver_options)

    # The simulations. Those for the arch come first, while `graph` is still the initial graph.
    with_arch = arch and not model.noise
    arch_runs = _simulate_along_arch(graph, model, seed) if with_arch else []
    if run is None:
        simulated = _simulate_until(simulation, time)
        last_graph = simulation.graph
    else:
        simulated = run.trajectory.reindex(columns=["steps", "time", "n1", "l01", "transitivity"])

    # The theory.
    solution = cvmnet.theory.solve(
        model, start, time=np.unique(simulated["time"]), **solver_options
    )
    theory_arch = trace_arch(model, start, **solver_options) if with_arch else None
    predicted_end = solution
    if run is not None:
        predicted_end = _predicted_end_of_run(simulated, solution, theory_arch)

    # Their differences, over time and at the end.
    rows_to_compare = simulated if run is None else simulated[simulated["time"] <= time]
    trajectory = _add_theory_columns(rows_to_compare, solution)
    if model.alpha < 1 and not model.noise:
        _warn_if_n1_wandered(trajectory)
    degrees = _degree_distributions(last_graph, predicted_end.state)
    errors = _errors(trajectory, degrees)
    value_pairs = {
        "l01": (simulated["l01"].iloc[-1], predicted_end.l01),
        "transitivity": (cvmnet.structure.transitivity(last_graph), predicted_end.transitivity),
        "degree_variance": (_variance(degrees["simulation"]), _variance(degrees["theory"])),
    }

    # Their differences on the arch.
    samples = simulated[["n1", "l01"]].iloc[:0]
    parabola = None
    if theory_arch is not None:
        samples, parabola = _fit_simulated_arch([simulated, *arch_runs], graph.num_edges())
        value_pairs["apex"] = (parabola.apex if parabola.found else math.nan, theory_arch.apex)
        value_pairs["rho"] = (parabola.rho, theory_arch.rho)
        errors["arch_rms"] = _arch_error(parabola, theory_arch)

    table = pd.DataFrame.from_dict(value_pairs, orient="index", columns=["simulation", "theory"])
    table["error"] = table["theory"] - table["simulation"]
    if start.l01 == 0:  # neither side has moved, so their agreement is no evidence
        errors |= dict.fromkeys(("l01_rms", "transitivity_rms", "degree_distance"), math.nan)
        table.loc[["l01", "transitivity", "degree_variance"], "error"] = math.nan
    return Comparison(
        seed=seed,
        nodes=graph.num_vertices(),
        trajectory=trajectory,
        degrees=degrees,
        table=table,
        errors=errors,
        samples=samples,
        fit=parabola,
        solution=solution,
        arch=theory_arch,
    )


def _check_arguments_for_run(
    run: "Run", model: Model | None, initial_share: object, seed: int | None, arch: bool
) -> None:
    if model is not None or initial_share is not None:
        raise InputError(
            "a run has its own model and opinions, so leave out model and initial_share"
        )
    if seed is not None and (not arch or run.model.noise):
        warn(
            "the seed has no effect: without the arch, nothing is simulated for a finished run",
            InputWarning,
        )


def _require_theory_for(
    model: Model, start: "theory.State", solver_options: dict[str, Any]
) -> None:
    """Let the solver refuse what it does not cover, before any long simulation."""
    with silenced(CvmnetWarning):  # the real solution gives these warnings again
        cvmnet.theory.solve(model, start, time=0, **solver_options)


def _copy_graph(graph: "Graph") -> "Graph":
    """An independent copy. Of a filtered view, only the visible part is copied."""
    from cvmnet._common.graph_tool import Graph  # only here, as reading a sweep needs no graph-tool

    return Graph(graph, prune=True)


def _simulate_until(simulation: "cvmnet.Simulation", time: float) -> pd.DataFrame:
    """Run until `time` or consensus, and return the trajectory.

    Its rows are evenly spaced in log(1 + time), because most changes happen early.
    """
    edges = simulation.graph.num_edges()
    rows: list[dict[str, float]] = []
    for next_time in np.expm1(np.linspace(0, np.log1p(time), _TRAJECTORY_ROWS)):
        while simulation.time < next_time and simulation.l01 > 0:
            # With L discordant edges, a step takes the time 1/(2L). L may fall meanwhile, so
            # these steps cover only half of the remaining time.
            simulation.advance(math.ceil((next_time - simulation.time) * simulation.l01 * edges))
        if rows and simulation.steps == rows[-1]["steps"]:
            continue
        row = {name: getattr(simulation, name) for name in ("steps", "time", "n1", "l01")}
        row["transitivity"] = cvmnet.structure.transitivity(simulation.graph)
        rows.append(row)
    if simulation.model.noise and simulation.l01 == 0:
        warn_that_l01_zero_is_not_final("the simulation")
    return pd.DataFrame(rows)


def _simulate_along_arch(graph: "Graph", model: Model, seed: int) -> list[pd.DataFrame]:
    """The trajectories of short runs from ever smaller shares, until one reaches consensus."""
    edges = graph.num_edges()
    trajectories = []
    for number, share in enumerate(_ARCH_SHARES, start=1):
        simulation = cvmnet.Simulation(
            _copy_graph(graph),
            model,
            seed=seed + number,
            initial_share=share,
            sample_every=1 + edges // 4,
        )
        simulation.advance(2 * TRANSIENT_STEPS_PER_EDGE * edges)
        trajectories.append(simulation.trajectory)
        if simulation.status == "consensus":
            break
    return trajectories


def _predicted_end_of_run(
    simulated: pd.DataFrame, solution: "theory.Solution", theory_arch: "theory.Arch | None"
) -> "theory.Solution":
    """The state to compare with the final graph of a finished run.

    A run can reach consensus by drifting to the end of the arch, which the solution never does.
    Such a run is compared with the end of the theory's arch.
    """
    if theory_arch is None or solution.status == "consensus":
        return solution
    reached_consensus = simulated["l01"].iloc[-1] == 0
    arch_exists = theory_arch.rho < 0.5
    return theory_arch.end if reached_consensus and arch_exists else solution


def _add_theory_columns(simulated: pd.DataFrame, solution: "theory.Solution") -> pd.DataFrame:
    """Add the theory's values at the same times. After its consensus, they stay constant."""
    predicted = solution.trajectory
    columns = {
        f"{name}_theory": np.interp(simulated["time"], predicted["time"], predicted[name])
        for name in ("n1", "l01", "transitivity")
    }
    return simulated.assign(**columns)


def _warn_if_n1_wandered(trajectory: pd.DataFrame) -> None:
    """On the arch, l01 is roughly proportional to n1(1 − n1), so it follows a run's random n1."""
    first_n1 = trajectory["n1"].iloc[0]
    last_n1 = trajectory["n1"].iloc[-1]
    if first_n1 in (0, 1):
        return
    relative_change = last_n1 * (1 - last_n1) / (first_n1 * (1 - first_n1)) - 1
    change_in_l01 = relative_change * trajectory["l01_theory"].iloc[-1]
    if abs(change_in_l01) > _NOTICEABLE_L01:
        warn(
            f"in the simulation n1 wandered by chance from {first_n1:.2f} to {last_n1:.2f}, "
            f"which alone changes l01 by about {change_in_l01:+.2f}. That part of the difference "
            "is not an error of the theory. Use more nodes or a shorter time",
            InterpretationWarning,
        )


def _degree_distributions(graph: "Graph", state: "theory.State") -> pd.DataFrame:
    simulated = cvmnet.structure.degree_histogram(graph) / graph.num_vertices()
    columns = {"simulation": pd.Series(simulated), "theory": pd.Series(state.degree_distribution)}
    return pd.DataFrame(columns).fillna(0).rename_axis("degree")


def _errors(trajectory: pd.DataFrame, degrees: pd.DataFrame) -> dict[str, float]:
    return {
        "l01_rms": _rms(trajectory["l01_theory"] - trajectory["l01"]),
        "transitivity_rms": _rms(trajectory["transitivity_theory"] - trajectory["transitivity"]),
        "degree_distance": float((degrees["theory"] - degrees["simulation"]).abs().sum() / 2),
    }


def _fit_simulated_arch(trajectories: list[pd.DataFrame], edges: int) -> tuple[pd.DataFrame, Arch]:
    """The points after the transient of each run, and the parabola through them."""
    transient = TRANSIENT_STEPS_PER_EDGE * edges
    parabola = fit_parabola(trajectories, transient)
    rows = pd.concat(trajectories)
    return rows.loc[rows["steps"] > transient, ["n1", "l01"]], parabola


def _arch_error(parabola: Arch, theory_arch: "theory.Arch") -> float:
    """The rms difference in l01, between the two ends of the simulated arch."""
    n1 = np.linspace(parabola.rho, 1 - parabola.rho, _ARCH_POINTS)
    differences = theory_arch(n1) - parabola.c1 * n1 * (1 - n1) - parabola.c2
    return _rms(pd.Series(differences))


def _variance(distribution: pd.Series) -> float:
    """The variance of the index, with the values as its probabilities."""
    return float(np.cov(distribution.index, aweights=distribution, bias=True))


def _rms(differences: pd.Series) -> float:
    """The root mean square. NaN values are left out."""
    return float(np.sqrt((differences**2).mean()))
