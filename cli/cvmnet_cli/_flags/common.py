"""Single flags that several commands share, and the parsers of their values."""

from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Annotated, Any

import typer

from cvmnet import InputError
from cvmnet.model._shares import parse_share
from cvmnet.model._variants import PARAMETERS

# No count comes near this, and converting a number such as 1e999999 to an int would take long.
_MAX_COUNT = 10**30


def parse_count(text: str | int) -> int:
    """Parse a whole number, which may also be written as 1e8 or 100_000."""
    try:
        number = Decimal(text)
        if number == number.to_integral_value() and abs(number) < _MAX_COUNT:
            return int(number)
    except InvalidOperation:
        pass
    raise typer.BadParameter(f"{text!r} is not a whole number such as 100000 or 1e5")


def parse_numbers(flag: str, text: str) -> list[float]:
    """Parse the value of a flag that takes numbers separated by commas."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers separated by commas, not {text!r}") from None


def parse_initial_share(text: str | None) -> list[float] | None:
    """Parse --initial-share, if it is given. `sweep` has another notation, for several starts."""
    if text is None:
        return None
    try:
        return [parse_share(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            "--initial-share takes numbers or fractions separated by commas, such as 0.3 or "
            f"1/3,1/3,1/3, not {text!r}"
        ) from None


def text_flag(metavar: str, help: str) -> Any:
    """Declare a flag whose value is called `metavar` in the help."""
    return typer.Option(metavar=metavar, help=help)


def count_flag(metavar: str, help: str) -> Any:
    """Declare a flag whose value is a whole number such as 100000 or 1e5."""
    return typer.Option(parser=parse_count, metavar=metavar, help=help)


Alpha = Annotated[float, typer.Option(help=PARAMETERS["alpha"].help)]
Gamma = Annotated[float, typer.Option(help=PARAMETERS["gamma"].help)]
Seed = Annotated[
    int | None,
    typer.Option(help="The random seed. Default: a fresh one, which is printed with the result."),
]
MaxSteps = Annotated[int | None, count_flag("STEPS", "Stop a run after this many steps, e.g. 1e8.")]

# The output.
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of a summary.")]
FigureFile = Annotated[
    Path | None, text_flag("FILE", "Also plot the result in this .png, .pdf or .svg file.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace output files that exist.")]

# The commands that make many runs.
Jobs = Annotated[
    int | None, typer.Option(help="The number of local worker processes. Default: one per core.")
]
Scheduler = Annotated[
    str | None, text_flag("ADDRESS", "Run on this Dask scheduler instead of on local workers.")
]
RunsFolder = Annotated[
    Path | None,
    text_flag("DIR", "Save the runs in this folder, so that repeating the command resumes them."),
]
