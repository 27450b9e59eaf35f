"""Deciding whether the values in a sweep folder came from the measures of this call.

A stored value is reused only if it is known to come from the same function. The folder keeps a
fingerprint for each of the user's own measures, and each run file those that it was made with.
"""

import secrets
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.fingerprint import PYTHON, fingerprint
from cvmnet._common.warnings import warn
from cvmnet._sweeps.folder import Folder, Record, Settings
from cvmnet._sweeps.old_fingerprint import OldFingerprint
from cvmnet.structure._catalogue import CATALOGUE, Entry

if TYPE_CHECKING:
    from cvmnet.structure._measuring import NamedMeasures

_AVOID_DOUBT = "To avoid this, let it use only values that are ready before the sweep"


def record_measures(
    folder: Folder,
    settings: Settings,
    records: Mapping[str, Record],
    measures: "NamedMeasures",
    run_names: Collection[str],
) -> Settings:
    """Check this call's measures against the folder, and store their fingerprints.

    Where a measure gets a new fingerprint, `Folder.records` leaves out its old values.

    Raises:
        InputError: if a name in use would stand for two different measures.
    """
    fingerprints = dict(settings.functions)
    notes = []
    for name, measure in measures.items():
        along_runs = name in settings.measures
        measured = [run for run, record in records.items() if name in record]
        if measured or (along_runs and folder.has_checkpoints()):
            doubt = _compare(folder, name, fingerprints.get(name), measure)
            if doubt is None:
                continue
            if along_runs or not set(measured) <= set(run_names):
                raise _cannot_reuse(folder, name, f"may come from another function, as {doubt}")
            notes.append(f"the stored values of {name!r} are not reused, as {doubt}")
        fingerprints.pop(name, None)
        if measure is not CATALOGUE.get(name):
            fingerprints[name], doubt = _new_fingerprint(measure)
            if doubt and along_runs:
                notes.append(
                    f"this sweep cannot be resumed or widened. A later call could not tell whether "
                    f"{name!r} is still the same measure, as {doubt}. {_AVOID_DOUBT}"
                )
    for note in notes:
        warn(note, InputWarning)
    if fingerprints != settings.functions:
        settings = replace(settings, functions=fingerprints)
        folder.write_manifest(settings)
    return settings


def _new_fingerprint(measure: Any) -> tuple[str, str | None]:
    """The text to store, and the reason to doubt it if there is one."""
    if isinstance(measure, Entry):
        return f"catalogue:{measure.name}", None
    found = fingerprint(measure)
    if found.doubt is None:
        return found.text, None
    # The random ending keeps the values of this call apart from those of any other.
    return f"{found.text}?{secrets.token_hex(4)}", found.doubt


def _compare(folder: Folder, name: str, stored: str | None, measure: Any) -> str | None:
    """None if this is the stored measure, or else why that is in doubt. Refuses another one."""
    if stored is None:  # the catalogue's measure of this name
        same, doubt = measure is CATALOGUE.get(name), None
    elif isinstance(measure, Entry) or stored.startswith("catalogue:"):
        same, doubt = stored == _new_fingerprint(measure)[0], None
    elif not stored.startswith((f"{PYTHON}/", f"{PYTHON}:")):
        reason = "was measured under another version of Python, so its function cannot be compared"
        raise _cannot_reuse(folder, name, reason)
    elif stored.startswith(f"{PYTHON}:"):
        old = OldFingerprint(measure)
        same, doubt = stored == old.text, fingerprint(measure).doubt
        if not old.is_complete:
            doubt = "cvmnet 0.2.0 did not record the lists, arrays and objects that it uses"
    else:
        found = fingerprint(measure)
        same, doubt = stored.partition("?")[0] == found.text, found.doubt
    if not same:
        reason = (
            "was measured by another function, or by this one before its code, a library or a "
            "value that it uses changed (a cache or a random generator counts too)"
        )
        raise _cannot_reuse(folder, name, reason)
    return doubt


def _cannot_reuse(folder: Folder, name: str, reason: str) -> InputError:
    return InputError(
        f"{name!r} in {folder.path} {reason}. Give this measure a name of its own, as in "
        f"measures_end={{'{name}2': function}}, or use another folder"
    )
