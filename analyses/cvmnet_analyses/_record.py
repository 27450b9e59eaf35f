"""The file reproduction.json, which records a folder's settings and the time spent on its runs."""

import json
import os
from pathlib import Path
from typing import Any

import cvmnet
from cvmnet import CvmnetError, InputError

_FILE_NAME = "reproduction.json"
_FORMAT = "cvmnet-reproduction"
_VERSION = 1

# A folder holds one value of each of these. They are also the names of the command's flags.
_SETTINGS = ("size", "nodes", "seed")


def open_record(folder: Path, size: str, nodes: int, seed: int) -> dict[str, Any]:
    """Return the record of a folder with these settings, or a new record for an empty folder."""
    settings = {"size": size, "nodes": nodes, "seed": seed}
    path = folder / _FILE_NAME
    if not path.exists():
        return _new_record(folder, settings)
    record = _read_record(path)
    if any(record[name] != value for name, value in settings.items()):
        raise InputError(
            f"{folder} holds a reproduction with {settings_as_flags(record)}. "
            "Use those settings, or choose a new folder"
        )
    return record


def settings_as_flags(record: dict[str, Any]) -> str:
    """Return the flags with which `cvmnet reproduce` repeats this reproduction."""
    return " ".join(f"--{name} {record[name]}" for name in _SETTINGS)


def write_record(folder: Path, record: dict[str, Any]) -> None:
    """Write the record into the folder."""
    write_atomically(folder / _FILE_NAME, json.dumps(record, indent=2) + "\n")


def write_atomically(path: Path, text: str) -> None:
    """Write a text file, so that an interruption never leaves half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary_path = path.with_name(f".partial-{os.getpid()}-{path.name}")
    temporary_path.write_text(text, encoding="utf-8")
    temporary_path.replace(path)


def _new_record(folder: Path, settings: dict[str, Any]) -> dict[str, Any]:
    has_visible_files = any(folder.glob("[!.]*"))
    if folder.is_file() or has_visible_files:
        raise InputError(f"{folder} holds other files. Choose a new or empty folder")
    header = {"format": _FORMAT, "version": _VERSION, "cvmnet": cvmnet.__version__}
    return header | settings | {"seconds": 0.0}


def _read_record(path: Path) -> dict[str, Any]:
    damaged = CvmnetError(f"{path} is damaged. Restore it, or choose another folder")
    try:
        record = json.loads(path.read_bytes())
        if record["version"] > _VERSION:
            raise InputError(f"{path} was written by a newer cvmnet. Upgrade cvmnet to read it")
        record["seconds"] = float(record["seconds"])
    except InputError:  # this is a ValueError too, but it must not be reported as damage
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise damaged from error
    if any(name not in record for name in _SETTINGS):
        raise damaged
    return record
