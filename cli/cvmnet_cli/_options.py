"""Options that several commands share."""

from decimal import Decimal, InvalidOperation
from typing import Annotated

import typer

from cvmnet import InputError
from cvmnet.model._shares import parse_share
from cvmnet.model._variants import PARAMETERS


def count(text: str | int) -> int:
    """A whole number, also as 1e8 or 100_000."""
    try:
        number = Decimal(text)
        if number == number.to_integral_value() and abs(number) < 10**30:
            return int(number)
    except InvalidOperation:
        pass
    raise typer.BadParameter(f"{text!r} is not a whole number such as 100000 or 1e5")


def numbers(flag: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers separated by commas, not {text!r}") from None


def shares(text: str) -> list[float]:
    """The value of --initial-share, for a command that has one start."""
    try:
        return [parse_share(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            "--initial-share takes numbers or fractions separated by commas, such as 0.3 or "
            f"1/3,1/3,1/3, not {text!r}"
        ) from None


Alpha = Annotated[float, typer.Option(help=PARAMETERS["alpha"].help)]
Gamma = Annotated[float, typer.Option(help=PARAMETERS["gamma"].help)]
Seed = Annotated[int | None, typer.Option(help="Fixes the result. Default: drawn, and reported.")]
MaxSteps = Annotated[
    int | None,
    typer.Option(parser=count, metavar="STEPS", help="Stop a run after this many steps, e.g. 1e8."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of a summary.")]
