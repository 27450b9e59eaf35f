"""Collections of independent graphs, from given parameters or to a wanted transitivity."""

import math
import os
from collections.abc import Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import cvmnet
from cvmnet._common.checks import one_of, probability, whole_number
from cvmnet._common.errors import InputError, InterpretationWarning
from cvmnet._common.progress import describe_many_runs, progress_in_notebook
from cvmnet._common.seeds import resolve_seed
from cvmnet._common.warnings import warn
from cvmnet._sweeps import grid
from cvmnet._sweeps.checks import check_networks, check_points, with_own_zealots
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.executors import open_executor
from cvmnet._sweeps.folder import Folder, Settings
from cvmnet._sweeps.grid import GIVEN, Run
from cvmnet._sweeps.plan import Asked
from cvmnet._sweeps.product import KEPT, Product, is_component_column
from cvmnet._sweeps.stages import open_stages
from cvmnet.studies._aiming import aim
from cvmnet.studies._collection import Collection, collect
from cvmnet.studies._recipe import Recipe, RepeatedRun

if TYPE_CHECKING:
    from cvmnet.structure._measuring import Measures

_PILOT_NODES = 20_000  # at most, in one pilot run; and about so many in those of one γ
_SETTLES_UP_TO = 0.9  # in γ
_DENSEST_SETTLED = 0.75  # the γ beyond which hubs lower the transitivity


def generate(
    count: int,
    *,
    out: str | os.PathLike[str] | None = None,
    nodes: int = 100_000,
    mean_degree: float = 4,
    transitivity: float | None = None,
    alpha: float | None = None,
    gamma: float | None = None,
    moment: str | int = "arch",
    largest_component: bool = False,
    file_format: str = "gt",
    measures: "Measures" = (),
    initial_share: Any = None,
    network: str = "erdos-renyi",
    network_options: Mapping[str, float] | None = None,
    seed: int | None = None,
    run_seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **variants: Any,
) -> Collection:
    """Make `count` independent graphs, each by a run of its own.

    Args:
        out: a folder for the files and index.csv. The same call resumes it, and a larger `count`
            adds to it. Without it, nothing is written and the same graphs are made on demand.
        transitivity: chooses γ to give this, and keeps only graphs within 0.01 of it. `alpha` is
            then 0.4 by default, or 0.9 at consensus.
        moment: ``"arch"`` once the structure has settled, ``"consensus"``, or a number of steps.
        largest_component: keep that alone. The measures and `transitivity` are then about it, and
            those of the whole network have names such as ``run_rho``.
        initial_share: one start, as in `Simulation`. A list gives the share of each opinion.
        run_seed: in place of `seed`, makes one graph again from the ``seed`` stored with it.
        file_format: the suffix of any snapshot format.
        measures: more columns for the index. The rest is as in `sweep`, with one value each.
    """
    count = whole_number("count", count, 1)
    folder = None if out is None else Path(out)
    if run_seed is not None:
        if count != 1 or seed is not None or transitivity is not None:
            raise InputError(
                "run_seed (--run-seed) makes one graph again. Give it a count of 1, no seed "
                "(--seed), and the graph's gamma (--gamma) in place of a transitivity"
            )
        seed = whole_number("run_seed", run_seed)
    if transitivity is not None:
        transitivity = probability("transitivity", transitivity)
        if gamma is not None:
            raise InputError("transitivity (--transitivity) chooses gamma (--gamma); drop one")
        alpha = (0.9 if moment == "consensus" else 0.4) if alpha is None else alpha
    elif alpha is None:
        raise InputError("give alpha (--alpha), or the transitivity (--transitivity) that you want")
    asked = Asked.checked((), measures)
    if folder is None and (asked.end or file_format != "gt"):
        raise InputError("measures and file_format are for the index and the files; give out")
    held = Folder(folder).settings() if folder else None
    product = Product(
        _suffix(file_format), bool(largest_component), transitivity, run_seed is not None
    )
    base = Settings(network=network, network_options=dict(network_options or {}))
    point = _point(alpha, gamma or 0, nodes, mean_degree, initial_share, variants, base)
    _require_free_names(asked, network, product.largest_component)
    if run_seed is not None:
        point = RepeatedRun(**{each.name: getattr(point, each.name) for each in fields(point)})
    options = {**cvmnet.networks.KINDS[network], **base.network_options}
    recipe = Recipe(
        point, _moment(moment), replace(base, network_options=options, product=product.as_stored())
    )
    check_points(
        [point], None, recipe.settings.max_steps, limit="a number of steps as the moment (--moment)"
    )
    if folder:
        _require_same(folder, held, recipe, seed)
    with ExitStack() as stack:
        if folder is None and (jobs, scheduler, executor) == (None, None, None):
            executor = stack.enter_context(ThreadPoolExecutor(1))
        workers = stack.enter_context(open_executor(jobs, scheduler, executor))
        progress = stack.enter_context(progress_in_notebook(progress, describe_many_runs))
        seed = held.seed if held and seed is None else seed
        if transitivity is not None:
            recipe, seed = _aimed(recipe, transitivity, seed, folder, workers)
        recipe = replace(recipe, base=replace(recipe.base, seed=resolve_seed(seed)))
        _note_unsettled(recipe)
        return collect(recipe, count, folder, workers, asked, progress)


def _require_free_names(asked: Asked, network: str, largest_component: bool) -> None:
    """The user's own measure must not take the name of another column of the index."""
    from cvmnet.structure._measuring import bad_name_error

    taken = {"file", "largest_component", "initial_nodes", "initial_mean_degree"}
    taken |= set(cvmnet.networks.KINDS[network])
    for name in asked.own:
        if name in taken or (largest_component and is_component_column(name)):
            raise bad_name_error(name)


def _suffix(file_format: str) -> str:
    from cvmnet.io._snapshots.write import format_of

    suffix = file_format.lower().lstrip(".")
    format_of(f"graph.{suffix}")
    return suffix


def _moment(moment: str | int) -> str | int:
    if isinstance(moment, str):
        one_of("moment, unless it is a number of steps,", moment, ("arch", "consensus"))
        return moment
    return whole_number("moment", moment)


def _point(
    alpha: float,
    gamma: float,
    nodes: int,
    mean_degree: float,
    initial_share: Any,
    variants: Mapping[str, Any],
    base: Settings,
) -> Run:
    sizes, further = grid.sizes(nodes, mean_degree), grid.variants(variants)
    has_opinions = check_networks(base.network, sizes, base.network_options)
    if variants.get("zealots") is None:
        further = with_own_zealots(further, None)
    shares: list[float | str] = [GIVEN if has_opinions else 0.5]
    # A graph whose network brought its own opinions stores GIVEN as its initial share.
    own_opinions = has_opinions and isinstance(initial_share, str) and initial_share == GIVEN
    if initial_share is not None and not own_opinions:
        shares = grid.starts([initial_share])
    alphas, gammas = grid.probabilities("alpha", alpha), grid.probabilities("gamma", gamma)
    point, *more = grid.grid(alphas, gammas, sizes, shares, 1, further)
    if more:
        raise InputError("a collection has one value of each parameter; for a grid, use a sweep")
    return point


def _require_same(folder: Path, held: Settings | None, recipe: Recipe, seed: int | None) -> None:
    """A sweep folder would take further points, and a collection must not."""
    if held is None:
        if any(folder.glob("[!.]*")):
            raise InputError(f"{folder} holds other files; choose a new or empty folder")
        return
    aimed = recipe.base.product["transitivity"] is not None
    wanted = recipe.point.columns()
    differing = {
        name: record[name]
        for record in Folder(folder).records(held).values()
        for name in wanted
        if name not in ("run", "replicate", *["gamma"] * aimed) and record[name] != wanted[name]
    }
    theirs, ours = vars(Product(**held.product)), vars(Product(**recipe.base.product))
    differing |= {name: value for name, value in theirs.items() if ours[name] != value}
    if "seed_is_the_runs" in differing:
        differing["run_seed"] = held.seed if differing.pop("seed_is_the_runs") else None
    differing |= {"seed": held.seed} if seed not in (None, held.seed) else {}
    if differing or not held.product:
        what = ", ".join(f"{name} {value}" for name, value in differing.items())
        raise InputError(
            f"{folder} holds {f'a collection with {what}' if held.product else 'a sweep'}; give "
            "the same parameters again, or choose another folder"
        )


def _aimed(
    recipe: Recipe, wanted: float, seed: int | None, folder: Path | None, workers: Executor
) -> tuple[Recipe, int]:
    """With the γ that the folder has, or else one from pilot runs; and the seed."""
    if folder and (held := Folder(folder).settings()):
        for record in Folder(folder).records(held).values():
            return recipe.at(gamma=record["gamma"]), held.seed or 0
    nodes = min(recipe.point.nodes, _PILOT_NODES)
    column = KEPT * recipe.base.product["largest_component"] + "transitivity"
    with open_stages(None, seed, None, None, workers, None, 0) as stages:

        def pilots(gammas: list[float]) -> np.ndarray:
            trials = [recipe.at(gamma=gamma, nodes=nodes) for gamma in gammas]
            runs = min(math.ceil(_PILOT_NODES / nodes), 24)
            tables = (
                stages.run(f"gamma-{each.point.gamma}", each.settings, each.runs(-runs, 0))[0]
                for each in trials
            )
            return np.nan_to_num([table[column].mean() for table in tables])

        on_arch = recipe.moment == "arch"
        hint = "A lower mean degree allows more" + ", and so does the moment consensus" * on_arch
        highest = _DENSEST_SETTLED if on_arch else 0.99
        gamma = aim(wanted, recipe.point.mean_degree, highest, pilots, hint)
    return recipe.at(gamma=gamma), stages.seed


def _note_unsettled(recipe: Recipe) -> None:
    point = recipe.point
    if recipe.moment == "arch" and (point.variant or point.gamma > _SETTLES_UP_TO):
        warn(
            f"graphs are taken after {recipe.settings.max_steps:,} steps. That settles the paper's "
            f"model up to gamma {_SETTLES_UP_TO}, and may not settle this one; compare a later "
            "moment (--moment STEPS)",
            InterpretationWarning,
        )
