"""Estimating α and γ from observed data. docs/fitting.md gives the method and its coverage.

`fit` chooses one of three methods by the kind of data, and warns about the result.

- `data.py` checks the observed networks, and matches the nodes of two waves.
- `network.py` fits one network, and `waves.py` two waves. Both simulate many data sets with
  `survey.py`, and learn the parameters from them with `regression.py`.
- `events.py` fits an event log by its exact likelihood, with `likelihood.py`.
- `adequacy.py` checks whether the model can reproduce the data at all.
- `result.py` has the `Fit` that all three methods return.
"""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import cvmnet
from cvmnet._common.errors import InputWarning, InterpretationWarning, StatisticsWarning
from cvmnet._common.warnings import warn
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.stages import Stages, open_stages
from cvmnet.studies._fit.result import Fit

_WIDE_INTERVAL = 0.2  # a wider one is explained to the user
_ENOUGH_EDGES = 3000  # with more, a wide interval is not due to the size of the network


def fit(
    data: Any,
    later: Any = None,
    *,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Estimate α and γ with 95% intervals, and check whether the model can give the data at all.

    Each of the result's `notes` is issued as a warning, and so is the meaning of its verdict.

    Args:
        data: a network with two opinions, as a file or as anything that `io.as_graph` takes. Or a
            `Run` with an event log, or its folder.
        later: a second wave of the network. Its nodes are matched to the first wave's by label.
        seed: the seed of the simulations. The default is the one stored in `out`, or a fresh one.
        out: a folder that keeps the simulations, so that the same call resumes.
        jobs: the number of worker processes, as in `sweep`.
        scheduler: the address of a Dask scheduler, as in `sweep`.
        executor: your own executor for the simulations, as in `sweep`.
        progress: a function that is called as runs finish, as in `sweep`.

    Returns:
        A `Fit`.

    Example:
        >>> import cvmnet
        >>> graph = cvmnet.erdos_renyi(200, seed=1)
        >>> simulation = cvmnet.Simulation(graph, cvmnet.Model(0.4, 0.5), seed=1)
        >>> _ = cvmnet.runs.record(simulation, "run", max_steps=2000, events=True)
        >>> result = cvmnet.studies.fit("run", seed=1, jobs=1)
        >>> round(result.alpha, 1)
        0.4
    """
    method, input_notes = _choose_method(data, later)
    with open_stages(out, seed, jobs, scheduler, executor, progress, 0) as stages:
        result = method(stages)

    precision_notes = result.notes or _notes_on_wide_intervals(result)
    notes_by_category = {
        InputWarning: input_notes,
        StatisticsWarning: precision_notes + _notes_on_unchecked_measures(result),
        InterpretationWarning: _notes_on_failed_measures(result),
    }
    all_notes = []
    for category, notes in notes_by_category.items():
        for note in notes:
            warn(note, category)
            all_notes.append(note)
    if result.adequate:
        warn(
            "the model is adequate, which is no evidence that it is true: these measures failed "
            "to refute it, and other processes can leave the same traces",
            InterpretationWarning,
        )
    return replace(result, notes=all_notes)


def _choose_method(data: Any, later: Any) -> tuple[Callable[[Stages], Fit], list[str]]:
    """Read and check the data, before any worker starts or any folder is made.

    Returns:
        A function that fits these data, and notes on what was left out of them.
    """
    # These modules load graph-tool and SciPy, which `import cvmnet.studies` should not wait for.
    from cvmnet.rules._stored import refuse_rule
    from cvmnet.studies._fit.data import match_waves, prepare_network, read_observed, require_log
    from cvmnet.studies._fit.events import fit_events
    from cvmnet.studies._fit.network import NetworkFitter
    from cvmnet.studies._fit.waves import WavesFitter

    if isinstance(data, str | os.PathLike) and Path(data).is_dir():
        data = cvmnet.runs.load_run(data)
    if isinstance(data, cvmnet.runs.Run):
        refuse_rule(data.parameters.get("rule"), "fit")
        require_log(data, later)
        return lambda stages: fit_events(stages, data), []

    if later is None:
        graph = prepare_network(read_observed(data, "the network"))
        return lambda stages: NetworkFitter(stages, graph).fit(graph), []

    first, second, notes = match_waves(
        read_observed(data, "the first wave"), read_observed(later, "the second wave")
    )
    return lambda stages: WavesFitter(stages, first).fit(second), notes


def _notes_on_wide_intervals(result: Fit) -> list[str]:
    widths = {
        "alpha": result.alpha_high - result.alpha_low,
        "gamma": result.gamma_high - result.gamma_low,
    }
    names = [name for name, width in widths.items() if width > _WIDE_INTERVAL]
    if not names:
        return []
    if result.edges > _ENOUGH_EDGES:
        reason = "near these values the measures hardly depend on the parameters"
    else:
        reason = f"{result.nodes:,} nodes and {result.edges:,} edges hold little information"
    return [f"the interval is wide for {' and '.join(names)}, because {reason}"]


def _notes_on_unchecked_measures(result: Fit) -> list[str]:
    names = result.check.index[result.check["z"].isna()]
    if names.empty:
        return []
    return [
        f"{', '.join(names)} could not be checked. A measure that is undefined in the data or in "
        "the simulations counts as reproduced"
    ]


def _notes_on_failed_measures(result: Fit) -> list[str]:
    if result.adequate:
        return []
    failures = [
        f"{name} ({row['observed']:.3g} observed, {row['simulated']:.3g} simulated)"
        for name, row in result.check.loc[result.failed].iterrows()
    ]
    return [
        "the model is not adequate, so the estimates of alpha and gamma have no meaning. It cannot "
        f"reproduce {', '.join(failures)}"
    ]
