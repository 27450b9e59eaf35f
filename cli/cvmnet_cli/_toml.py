"""A TOML file in place of flags."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

import typer

from cvmnet import InputError

_PATHS = ("out", "graph", "node_table")


def defaults_from(context: typer.Context, path: Path | None) -> Path | None:
    """Make the file's values the command's defaults, so that flags override them."""
    if path is None or context.resilient_parsing:
        return path
    try:
        data = path.read_bytes()
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # as PowerShell writes
        given = tomllib.loads(data.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} of {path} is not UTF-8; save the file as UTF-8") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the name") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    options = {p.opts[0][2:]: p for p in context.command.params if p.opts[0].startswith("--")}
    context.default_map = defaults = {}
    for key, value in given.items():
        option = options.get(key.replace("_", "-"))
        if option is None or isinstance(value, dict):
            raise InputError(
                f"{path} has the unknown key or table {key!r}; its keys are the command's flags, "
                "as in mean_degree = 4"
            )
        name, text = str(option.name), _as_flag(value)
        if name in defaults:
            raise InputError(f"{path} gives {key} in two spellings; keep one")
        # A file means the same from any working folder. A graph may also be a bundled name.
        if name in _PATHS and (name != "graph" or (path.parent / text).exists()):
            text = str(path.parent / text)
        defaults[name] = value if isinstance(value, bool) else [text] if option.multiple else text
    return path


def _as_flag(value: Any, separator: str = ",") -> str:
    if isinstance(value, list):
        return separator.join(_as_flag(item, "/") for item in value)
    return str(value)
