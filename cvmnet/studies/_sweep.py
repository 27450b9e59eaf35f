"""Sweeps: a grid of runs in a folder, to be stopped, resumed and widened at will."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

import cvmnet
from cvmnet._common.checks import positive, whole_number
from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.progress import describe_many_runs, progress_in_notebook
from cvmnet._common.warnings import silenced
from cvmnet._sweeps import grid
from cvmnet._sweeps.cautions import warn_about_runs
from cvmnet._sweeps.checks import check_networks, check_points, with_own_zealots
from cvmnet._sweeps.complete import CHECKPOINT_SECONDS, complete
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.executors import open_executor
from cvmnet._sweeps.folder import Folder, Settings, note_releases
from cvmnet._sweeps.functions import Shipped
from cvmnet._sweeps.given_network import fingerprint
from cvmnet._sweeps.grid import GIVEN, Axis
from cvmnet._sweeps.plan import Asked
from cvmnet._sweeps.tables import Tables
from cvmnet.model._cautions import warn_of_drawn_opinions
from cvmnet.studies._arch import fit_parabola, warn_about_fit

if TYPE_CHECKING:
    from cvmnet.structure._measuring import Measures


class Sweep(Tables):
    """All finished runs of a sweep folder. Tables are read on first use.

    Attributes:
        folder: where the sweep is.
        settings: what its runs share, such as the seed.
        runs: one row per run, as in runs.csv.
        measures: the names of the end values that it has beyond the usual ones.
        failed: the runs that failed in the call that returned this, with their `error`.
    """

    def arches(self, *, transient: int | None = None) -> pd.DataFrame:
        """`fit_arch` for each point, over its replicates and initial shares."""
        rows, axes = [], [name for name in self._point if name != "initial_share"]
        for point, runs in self.runs.groupby(axes, sort=False):
            arch = fit_parabola(map(self.trajectory, runs["run"]), transient)
            rows.append(dict(zip(axes, point, strict=True)) | asdict(arch))
        if any(row["found"] for row in rows):
            warn_about_fit(transient)
        return pd.DataFrame(rows)


def sweep(
    out: str | os.PathLike[str],
    *,
    alpha: Axis,
    gamma: Axis = 0.0,
    nodes: Axis | None = None,
    mean_degree: Axis | None = None,
    initial_share: Axis | None = None,
    replicates: int = 1,
    only: Callable[[dict[str, Any]], bool] | None = None,
    seed: int | None = None,
    network: str | None = None,
    network_options: Mapping[str, float] | None = None,
    graph: Any = None,
    max_steps: int | None = None,
    sample_every: int | None = None,
    measures: "Measures" = (),
    measures_end: "Measures" = (),
    save_graphs: bool = False,
    checkpoint_every: float = CHECKPOINT_SECONDS,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **variants: Axis | None,
) -> Sweep:
    """Run every combination of the parameters' values, `replicates` times.

    Runs that the folder `out` holds already are not repeated, and part-finished ones go on from
    their checkpoints. A run's result depends only on `seed`, its parameters and its replicate
    number. The return value holds all runs of the folder, as `load_sweep` does.

    Args:
        alpha, gamma, nodes, mean_degree, initial_share: each a number, a list, or text such as
            ``"0:1:0.1"``. The defaults are the paper's: 100,000 nodes, mean degree 4, and share ½
            unless the network has opinions. A tuple in the list of shares gives those of
            opinions 0, 1, 2, …
        only: leaves out the runs for which it is false. It gets a dict of a run's parameters
            and its `replicate`.
        seed: default: the folder's, or a fresh one.
        network, network_options: the kind and options for `cvmnet.networks.generate`.
        graph: start every run from this network instead. It is not changed.
        variants: the other parameters of `Model`, such as `noise` and `update`, and `zealots`,
            `zealots_on`, `zealot_opinion` and `minority_on` as in `Simulation`. Each is an axis.
        max_steps, sample_every, measures: as in `Simulation`. Your own functions, also those of a
            notebook, are sent to the workers; each must return one number.
        measures_end: the same, at the end of each run alone. Finished runs that lack one get it
            from their saved graph, or else are repeated.
        save_graphs: keep each final graph, as graphs/RUN.gt.
        checkpoint_every: in seconds.
        jobs, scheduler, executor: where to run: on so many local workers (default: one per
            core), on the Dask scheduler at this address, or on this executor.
        progress: called often with the runs done, their total, and the seconds left or None.
    """
    further = grid.variants(variants)
    asked = Asked.checked(measures, measures_end)
    for own in asked.shipped.values() if executor is None else ():
        if isinstance(own, Shipped):
            own.check()
    settings = Settings(
        seed=_optional("seed", seed, 0),
        max_steps=_optional("max_steps", max_steps, 0),
        sample_every=_optional("sample_every", sample_every, 1),
        measures=list(asked.along),
    )
    alphas, gammas = grid.probabilities("alpha", alpha), grid.probabilities("gamma", gamma)
    options: dict[str, Any]
    if graph is None:
        sizes = grid.sizes(
            100_000 if nodes is None else nodes, 4 if mean_degree is None else mean_degree
        )
        kind, options = network or settings.network, dict(network_options or {})
        has_opinions = check_networks(kind, sizes, options)
        options = {key: float(x) for key, x in {**cvmnet.networks.KINDS[kind], **options}.items()}
    elif network or network_options or nodes is not None or mean_degree is not None:
        raise InputError("a given graph leaves no choice of network, nodes or mean_degree")
    else:
        graph = cvmnet.io.as_graph(graph)
        with silenced(InputWarning):  # the trial only refuses what a run would
            trial = cvmnet.Simulation(graph.copy(), cvmnet.Model(0), seed=0)
        if initial_share is None and "opinion" not in graph.vp:
            warn_of_drawn_opinions(graph)
        count, has_opinions = graph.num_vertices(), "opinion" in graph.vp
        sizes = [(count, grid.tidy(2 * graph.num_edges() / count))]
        kind, options = GIVEN, {"fingerprint": fingerprint(graph)}
    default_share: list[float | str] = [GIVEN if has_opinions else 0.5]
    shares = default_share if initial_share is None else grid.starts(initial_share)
    if variants.get("zealots") is None:
        further = with_own_zealots(further, graph)
    points = grid.grid(alphas, gammas[:1], sizes[:1], shares, 1, further)
    check_points(points, None if graph is None else trial.graph, max_steps)
    count = whole_number("replicates", replicates, 1)
    runs = grid.grid(alphas, gammas, sizes, shares, count, further)
    runs = runs if only is None else grid.chosen(runs, only)
    if graph is not None:
        from cvmnet.simulation._start import warn_of_unused_parameters

        warn_of_unused_parameters(graph, {run.model for run in runs})
    with (
        open_executor(jobs, scheduler, executor) as workers,
        progress_in_notebook(progress, describe_many_runs) as progress,
    ):
        contents = complete(
            Path(out),
            replace(settings, network=kind, network_options=options),
            runs,
            workers,
            progress=progress,
            graph=graph,
            asked=asked,
            save_graphs=save_graphs,
            checkpoint_every=positive("checkpoint_every", checkpoint_every),
            timelines=True,
        )
    done = Sweep(*contents)
    warn_about_runs(done.runs, done.measures)
    return done


def load_sweep(folder: str | os.PathLike[str]) -> Sweep:
    """The finished runs of a sweep folder, also while the sweep is running."""
    stored = Folder(Path(folder).absolute())
    settings = stored.settings()
    if settings is None:
        raise InputError(f"{folder} is not a sweep folder: it has no sweep.json")
    records = stored.records(settings)
    note_releases(stored.path, records.values())
    done = Sweep(stored.path, settings, records.values())
    warn_about_runs(done.runs, done.measures)
    return done


def _optional(name: str, value: int | None, minimum: int) -> int | None:
    return None if value is None else whole_number(name, value, minimum)
