"""What a run measures, along its way and at its end, and what that costs."""

import pickle
import re
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from cvmnet._common.errors import PerformanceWarning
from cvmnet._common.fingerprint import fingerprint
from cvmnet._common.warnings import warn
from cvmnet.model._duration import SECONDS_PER_STEP, duration
from cvmnet.simulation._result import Result
from cvmnet.simulation._trajectory import Schedule
from cvmnet.structure._catalogue import CATALOGUE, Entry
from cvmnet.structure._measuring import (
    Measures,
    NamedMeasures,
    bad_name_error,
    name_measures,
    user_defined_names,
)

_IN_EVERY_ROW = re.compile(r"steps|time|l01|n\d+")
_IN_EVERY_RESULT = {field.name for field in fields(Result)} | {"summary"}

_PATIENCE = 5  # seconds
_TOLERATED = 0.25  # of the time that the steps take


class RunMeasures:
    """
    Attributes:
        along: the trajectory's further columns.
        end: those that are taken at the end alone.
        fingerprints: of the user's own columns, as they were when the run began.
    """

    def __init__(self, along: Measures = (), end: Measures = ()) -> None:
        asked, last = name_measures(along), name_measures(end)
        for name in user_defined_names(asked) + user_defined_names(last):
            if _IN_EVERY_ROW.fullmatch(name):
                raise bad_name_error(name)
        for name, found in last.items():
            taken = name in _IN_EVERY_RESULT and found is not CATALOGUE.get(name)
            if taken or asked.get(name, found) is not found:
                raise bad_name_error(name)
        self.along: NamedMeasures = {
            name: found
            for name, found in asked.items()
            if not _IN_EVERY_ROW.fullmatch(name) and (not isinstance(found, Entry) or found.numeric)
        }
        self.end: NamedMeasures = {
            name: last[name] for name in not_in_every_result(last) if name not in asked
        }
        self.fingerprints = {
            name: _fingerprint(self.along[name]) for name in user_defined_names(self.along)
        }

    def __deepcopy__(self, _: object) -> "RunMeasures":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """The catalogue's go by name, and the user's whole, as they may be a notebook's."""
        import cloudpickle

        given = [
            {name: x.name if isinstance(x, Entry) else x for name, x in named.items()}
            for named in (self.along, self.end)
        ]
        return _unpickled, (cloudpickle.dumps(given),)


def _fingerprint(measure: Any) -> str:
    return f"catalogue:{measure.name}" if isinstance(measure, Entry) else fingerprint(measure).text


def _unpickled(payload: bytes) -> RunMeasures:
    return RunMeasures(*pickle.loads(payload))


def not_in_every_result(names: Iterable[str]) -> list[str]:
    """Those that a `Result` does not have in any case."""
    return [name for name in names if name not in _IN_EVERY_RESULT]


def note_cost(along: NamedMeasures, runs: Iterable[tuple[Schedule, float, float, float]]) -> None:
    """Say how long the measures will take, if that is long.

    Each run is given by its schedule, its edges, and its first and likely last step.
    """
    ours = {name: found for name, found in along.items() if isinstance(found, Entry)}
    if not ours:
        return
    # Measures of one module that cost the same share their work.
    distinct = {(found.home, found.seconds): found for found in ours.values()}.values()
    count = times = 0
    seconds = stepping = 0.0
    for schedule, edges, first, last in runs:
        taken = schedule.measurements(first, last)
        count, times = count + 1, times + taken
        seconds += taken * sum(found.expected_seconds(schedule.nodes, edges) for found in distinct)
        stepping += (last - first) * SECONDS_PER_STEP
    if seconds > max(_PATIENCE, _TOLERATED * stepping):
        dearest = max(ours, key=lambda name: ours[name].seconds)
        where = "the run" if count == 1 else f"{count:,} runs"
        warn(
            f"measuring along {where} will take roughly {duration(seconds)} of processor time, "
            f"as {dearest} is taken about {times:,} times. To take it at the end alone, give it to "
            "measures_end (--measure-end); sample_every (--sample-every) sets how often",
            PerformanceWarning,
        )
