"""A plain description of a flag, so that other modules need not look into Typer's objects."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class FlagInfo:
    """What Typer knows about one flag of a command.

    Attributes:
        name: the name of the Python parameter, such as `max_steps`.
        spelling: the flag on the command line, such as `--max-steps`.
        aliases: its other spellings, such as `--colour`.
        negations: the spellings that switch it off, such as `--no-header`.
        takes_value: whether a value follows it. A switch such as `--json` has none.
        is_repeatable: whether the values of several uses add up, as those of `--measure` do.
        metavar: the placeholder for its value in the help, such as `FILE`.
        default: its value if it is not given.
    """

    name: str
    spelling: str
    aliases: tuple[str, ...]
    negations: tuple[str, ...]
    takes_value: bool
    is_repeatable: bool
    metavar: str
    default: Any
