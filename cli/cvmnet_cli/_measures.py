"""The flags that name measures. Their help and completion come from the catalogue."""

from typing import Annotated, Any

import typer

from cvmnet import InputError
from cvmnet.structure._catalogue import CATALOGUE, entry

_COSTLY = 0.5  # seconds


def listing() -> str:
    """For the end of a command's help. Click does not wrap a paragraph that starts with \\b."""
    width = max(map(len, CATALOGUE))
    lines = [
        f"  {name:{width}}  {found.label}"
        + f" (about {found.seconds:g} s at 100,000 nodes)" * (found.seconds > _COSTLY)
        for name, found in CATALOGUE.items()
    ]
    return "\n".join(
        ["\b", "NAMES are measures, separated by commas. docs/structure.md defines them.", *lines]
    )


def _complete(incomplete: str) -> list[str]:
    *before, last = incomplete.split(",")
    fitting = (name for name in CATALOGUE if name.startswith(last) and name not in before)
    return [",".join([*before, name]) for name in fitting]


def measure_flag(help: str) -> Any:
    return typer.Option(metavar="NAMES", help=help, autocompletion=_complete)


MeasureEnd = Annotated[list[str] | None, measure_flag("Measures to take at the end alone.")]


def split(given: list[str] | None) -> list[str]:
    """The names in all uses of a flag."""
    parts = (part.strip() for text in given or () for part in text.split(","))
    return list(dict.fromkeys(filter(None, parts)))


def names(given: list[str] | None) -> list[str]:
    """The same, checked against the catalogue."""
    found = split(given)
    if "none" in found and len(found) > 1:
        raise InputError("the measure none stands alone; leave out either it or the others")
    return [entry(name).name for name in found if name != "none"]
