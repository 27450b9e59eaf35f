"""A run with an event log, whose likelihood is exact and has one factor for α and one for γ."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from cvmnet._common.errors import InputError
from cvmnet._common.seeds import generator
from cvmnet._sweeps import grid
from cvmnet._sweeps.stages import Stages
from cvmnet.model._variants import variants_in_use
from cvmnet.model._zealots import read_zealots
from cvmnet.runs._event_log import REWIRE, VOTE
from cvmnet.runs._event_reader import EventReader
from cvmnet.studies._fit.result import Fit, Interval, verdict
from cvmnet.studies._fit.survey import Survey, Wave, measured, size_of

if TYPE_CHECKING:
    from cvmnet.runs import Run

RUNS = 60
_CHECKED = 20  # steps per edge
_MOST_REWIRINGS = 500_000  # which fix γ to about 0.001

LogLikelihood = Callable[[float], float]


def fit_events(stages: Stages, run: "Run") -> Fit:
    """The log's run gives the rule's variant, but neither α nor γ."""
    if run.model.keep_degrees:
        raise InputError("fit has no likelihood for swaps (keep_degrees); fit a run without them")
    graph, last, notes = run.initial_graph(), EventReader(run.folder).last_step(), []
    votes, rewirings = _acts(run, last)
    if not votes + rewirings:
        raise InputError(f"the log in {run.folder} has no vote or rewiring to fit")
    odds = np.fromiter(_odds(run, last), float)
    if len(odds) >= _MOST_REWIRINGS:
        notes.append(
            f"gamma is from the first {_MOST_REWIRINGS:,} rewirings that could close a triangle"
        )
    elif len(odds) < 30:
        notes.append(f"gamma rests on only {len(odds)} rewirings that could close a triangle")
    odds, times = np.unique(odds, return_counts=True)
    likelihoods: dict[str, LogLikelihood] = {
        "alpha": lambda x: special.xlogy(rewirings, x) + special.xlog1py(votes, -x),
        "gamma": lambda x: special.xlog1py(times, x * (odds - 1)).sum(),
    }
    alpha, gamma = map(_interval, likelihoods.values())
    rng = generator(stages.seed, "posterior")
    samples = pd.DataFrame(
        {
            name: _draws(x, found, rng)
            for (name, x), found in zip(likelihoods.items(), (alpha, gamma), strict=True)
        }
    )

    steps = min(last - EventReader(run.folder).first_step, _CHECKED * graph.num_edges())
    later = run.graph_at(EventReader(run.folder).first_step + steps)
    observed = measured(later) | Wave(graph).changes(Wave(later))
    variant = variants_in_use(
        vars(run.model) | {"zealots": grid.GIVEN if len(read_zealots(graph)) else 0}
    )
    (nodes, degree), further = size_of(graph), tuple(variant.items())
    runs = [
        grid.Run(grid.tidy(a), grid.tidy(g), nodes, degree, grid.GIVEN, number, further)
        for number, (a, g) in enumerate(samples.head(RUNS).to_numpy().tolist())
    ]
    simulated = Survey(steps, steps, 1, changes=True).table(stages, runs, graph)
    check = verdict(observed, simulated, (), graph.num_vertices())
    about: tuple[Any, Any, Any, Any] = (
        "events",
        graph.num_vertices(),
        graph.num_edges(),
        stages.seed,
    )
    return Fit(*about, *alpha, *gamma, check=check, notes=notes, samples=samples)


def _acts(run: "Run", last: int) -> tuple[int, int]:
    """The steps that were votes, and those that were rewirings, even if they found nobody."""
    zealots = np.flatnonzero(read_zealots(run.initial_graph()))
    counts = np.zeros(3, int)
    for rows in EventReader(run.folder).windows(0, last):
        counts += np.bincount(rows["kind"][~np.isin(rows["node"], zealots)], minlength=3)
    if len(zealots) or run.model.noise:  # then a step without an event may be anything
        return counts[VOTE], counts[REWIRE]
    return counts[VOTE], last - EventReader(run.folder).first_step - counts[VOTE]


def _odds(run: "Run", last: int) -> Iterator[float]:
    """For each rewiring with a choice: its chance among friends of friends, over that among all."""
    graph, same, count = run.initial_graph(), run.model.target == "same", 0
    opinion = graph.vp["opinion"].a.tolist()
    neighbours: list[set[int]] = [set() for _ in opinion]
    for a, b in graph.get_edges().tolist():
        neighbours[a].add(b)
        neighbours[b].add(a)
    holders = np.bincount(opinion, minlength=256).tolist()
    for rows in EventReader(run.folder).windows(0, last):
        for kind, a, b, new in rows[["kind", "node", "other", "new"]].tolist():
            if kind != REWIRE:
                holders[opinion[a]] -= 1
                holders[new] += 1
                opinion[a] = new
                continue
            known = neighbours[a] | {a}
            close = set().union(*(neighbours[via] for via in neighbours[a] if via != b)) - known
            legal = len(opinion) - len(known)
            if same:
                close = {w for w in close if opinion[w] == opinion[a]}
                legal = holders[opinion[a]] - sum(opinion[w] == opinion[a] for w in known)
            if close:
                yield legal / len(close) * (new in close)
                if (count := count + 1) == _MOST_REWIRINGS:
                    return
            neighbours[a] ^= {b, new}
            neighbours[b].remove(a)
            neighbours[new].add(a)


def _interval(likelihood: LogLikelihood) -> Interval:
    """The maximum, and the values that a likelihood-ratio test would keep."""
    options = {"xatol": 1e-9}
    peak = optimize.minimize_scalar(
        lambda x: -likelihood(x), bounds=(0, 1), method="bounded", options=options
    ).x
    best = (
        0.5
        if likelihood(0) == likelihood(1) == likelihood(0.5)
        else max((0.0, 1.0, peak), key=likelihood)
    )
    level = likelihood(best) - stats.chi2.ppf(0.95, 1) / 2
    low, high = (
        end
        if likelihood(end) >= level
        else optimize.bisect(lambda x: likelihood(x) - level, end, best)
        for end in (0.0, 1.0)
    )
    return float(best), low, high


def _draws(likelihood: LogLikelihood, found: Interval, rng: np.random.Generator) -> np.ndarray:
    _, low, high = found
    values = np.linspace(max(2 * low - high, 0), min(2 * high - low, 1), 400)
    return rng.choice(values, 250, p=special.softmax([likelihood(x) for x in values]))
