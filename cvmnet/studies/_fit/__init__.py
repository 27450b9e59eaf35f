"""α and γ from observed data. docs/fitting.md gives the method and its coverage."""

import os
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import cvmnet
from cvmnet._common.errors import InputError, InputWarning, InterpretationWarning, StatisticsWarning
from cvmnet._common.warnings import warn
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.stages import open_stages
from cvmnet.studies._fit.result import Fit

_WIDE = 0.2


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

    The result is a `Fit`. Its `notes` are issued as warnings, and so is what its verdict means.

    Args:
        data: a network with two opinions, as a file or anything that `io.as_graph` takes; or a
            `Run` with an event log, or its folder.
        later: a second wave of the same nodes, matched by label.
        out: a folder that keeps the simulations, so that the same call resumes. The rest is as in
            `sweep`.
    """
    from cvmnet.studies._fit import data as given
    from cvmnet.studies._fit import events, network, waves

    if isinstance(data, str | os.PathLike) and Path(data).is_dir():
        data = cvmnet.runs.load_run(data)
    on_data: list[str] = []
    if isinstance(data, cvmnet.runs.Run):
        _require_log(data, later)
    elif later is None:
        data = given.single(given.observed(data, "the network"))
    else:
        both = given.observed(data, "the first wave"), given.observed(later, "the second wave")
        data, later, on_data = given.matched(*both)
    with open_stages(out, seed, jobs, scheduler, executor, progress, 0) as stages:
        if isinstance(data, cvmnet.runs.Run):
            found = events.fit_events(stages, data)
        elif later is None:
            found = network.NetworkFit(stages, data)(data)
        else:
            found = waves.WavesFit(stages, data)(later)
    notes = {
        InputWarning: on_data,
        StatisticsWarning: (found.notes or _why_wide(found)) + _unchecked(found),
        InterpretationWarning: _verdict(found),
    }
    for category, messages in notes.items():
        for message in messages:
            warn(message, category)
    if found.adequate:
        warn(
            "the model is adequate, which is no evidence that it is true: these measures failed "
            "to refute it, and other processes can leave the same traces",
            InterpretationWarning,
        )
    return replace(found, notes=[message for messages in notes.values() for message in messages])


def _require_log(run: "cvmnet.runs.Run", later: Any) -> None:
    if later is not None:
        raise InputError("a run folder is fitted alone; two waves are two network files")
    if not (run.folder / "events").is_dir():
        raise InputError(
            f"the run in {run.folder} has no event log; simulate with --events, or fit "
            f"{run.folder / 'final.gt'}, alone or after {run.folder / 'initial.gt'}"
        )


def _why_wide(found: Fit) -> list[str]:
    widths = {
        "alpha": found.alpha_high - found.alpha_low,
        "gamma": found.gamma_high - found.gamma_low,
    }
    wide = " and ".join(name for name, width in widths.items() if width > _WIDE)
    why = f"{found.nodes:,} nodes and {found.edges:,} edges say little"
    if found.edges > 3000:
        why = "near these values the measures hardly answer to a change"
    return [f"the interval is wide for {wide}: {why}"] * bool(wide)


def _unchecked(found: Fit) -> list[str]:
    undefined = ", ".join(found.check.index[found.check["z"].isna()])
    if not undefined:
        return []
    return [
        f"{undefined} could not be checked, for want of a value in the data or in the "
        "simulations, and counts as reproduced"
    ]


def _verdict(found: Fit) -> list[str]:
    missed = ", ".join(
        f"{name} ({row['observed']:.3g} observed, {row['simulated']:.3g} simulated)"
        for name, row in found.check.loc[found.failed].iterrows()
    )
    message = (
        f"the model is not adequate, so alpha and gamma describe nothing: it cannot give {missed}"
    )
    return [message] * (not found.adequate)
