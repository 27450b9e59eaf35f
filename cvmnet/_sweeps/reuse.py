"""Deciding whether the values in a sweep folder came from the measures of this call.

A stored value is reused only if it is known to come from the same function. For that, sweep.json
keeps a fingerprint of each of the user's own measures; see `stored_fingerprints`. Each run file
keeps a copy of the fingerprints as they were when it was written.

A fingerprint is in *doubt* if the function reads something that it cannot cover, such as a file.
An end measure in doubt is computed again. One that is taken during the runs cannot be.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.fingerprint import PYTHON, fingerprint
from cvmnet._common.warnings import warn
from cvmnet._sweeps import stored_fingerprints
from cvmnet._sweeps.folder import Folder
from cvmnet._sweeps.old_fingerprint import OldFingerprint
from cvmnet._sweeps.records import Record
from cvmnet._sweeps.settings import Settings
from cvmnet.structure._catalogue import CATALOGUE, Entry

if TYPE_CHECKING:
    from cvmnet.structure._measuring import NamedMeasures

_OTHER_FUNCTION = (
    "was measured by another function, or by this one before its code, a library or a value that "
    "it uses changed (a cache or a random generator counts too)"
)


def update_fingerprints(
    folder: Folder,
    settings: Settings,
    records: Mapping[str, Record],
    measures: "NamedMeasures",
    run_names: Collection[str],
) -> Settings:
    """Check this call's measures against the folder, and store their fingerprints.

    Where a measure gets a new fingerprint, `Folder.read_records` leaves out its old values.

    Args:
        records: the runs that the folder holds.
        run_names: the runs of this call. Only their values can be computed again.

    Returns:
        The settings with the new fingerprints.

    Raises:
        InputError: if a name in use would stand for two different measures.
    """
    fingerprints = dict(settings.functions)
    messages = []  # They are given at the end, so that a refused call gives none.
    for name, measure in measures.items():
        is_measured_during_runs = name in settings.measures
        runs_with_value = {run for run, record in records.items() if name in record}
        is_in_checkpoints = is_measured_during_runs and folder.has_checkpoints()

        if runs_with_value or is_in_checkpoints:
            is_same, doubt = _compare(folder, settings, name, measure)
            if not is_same:
                raise _reuse_error(folder, settings, name, _OTHER_FUNCTION)
            if doubt is None:
                continue
            if is_measured_during_runs or not runs_with_value.issubset(run_names):
                reason = f"may come from another function, as {doubt}"
                raise _reuse_error(folder, settings, name, reason)
            messages.append(f"the stored values of {name!r} are not reused, as {doubt}")

        fingerprints.pop(name, None)
        if measure is CATALOGUE.get(name):
            continue  # A measure of the catalogue under its own name needs no fingerprint.
        fingerprints[name], doubt = _new_fingerprint(measure)
        if doubt and is_measured_during_runs:
            messages.append(
                "this sweep cannot be resumed or extended. A later call could not tell whether "
                f"{name!r} is still the same measure, as {doubt}. To avoid this, let it use only "
                "values that are ready before the sweep"
            )

    for message in messages:
        warn(message, InputWarning)
    if fingerprints != settings.functions:
        settings = replace(settings, functions=fingerprints)
        folder.write_settings(settings)
    return settings


def _new_fingerprint(measure: Any) -> tuple[str, str | None]:
    """The text to store, and the reason to doubt it if there is one."""
    if isinstance(measure, Entry):
        return stored_fingerprints.for_catalogue_measure(measure.name), None
    current = fingerprint(measure)
    if current.doubt is None:
        return current.text, None
    return stored_fingerprints.mark_as_doubtful(current.text), current.doubt


def _compare(
    folder: Folder, settings: Settings, name: str, measure: Any
) -> tuple[bool, str | None]:
    """Whether the measure matches the stored fingerprint, and any reason to doubt a match."""
    stored = settings.functions.get(name)
    if stored is None:
        return measure is CATALOGUE.get(name), None
    if isinstance(measure, Entry):
        return stored == stored_fingerprints.for_catalogue_measure(measure.name), None
    if stored_fingerprints.is_catalogue_measure(stored):
        return False, None
    if not stored_fingerprints.is_from_python(stored, PYTHON):
        reason = "was measured under another version of Python, so its function cannot be compared"
        raise _reuse_error(folder, settings, name, reason)

    current = fingerprint(measure)
    if not stored_fingerprints.is_from_format_2(stored):
        return stored_fingerprints.without_doubt_mark(stored) == current.text, current.doubt

    old = OldFingerprint(measure)
    doubt = current.doubt
    if not old.is_complete:
        doubt = "cvmnet 0.2.0 did not record the lists, arrays and objects that it uses"
    return stored == old.text, doubt


def _reuse_error(folder: Folder, settings: Settings, name: str, reason: str) -> InputError:
    if name in settings.measures:
        # The measures that are taken during the runs are fixed when a study begins.
        advice = "It is measured during the runs, so use another folder"
    else:
        advice = (
            f"Give this measure a name of its own, as in measures_end={{'{name}2': function}}, "
            "or use another folder"
        )
    return InputError(f"{name!r} in {folder.path} {reason}. {advice}")
