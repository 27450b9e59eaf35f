"""Notes about flags that would otherwise be ignored in silence."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from cvmnet_cli._flags.info import FlagInfo
from cvmnet_cli._output import print_note


def warn_of_ignored_flags(
    arguments: list[str], flags: list[FlagInfo], values: Mapping[str, Any]
) -> None:
    """Print a note for each flag that is given twice, or has no effect without another flag.

    Args:
        arguments: the words of the command line that follow the command's name.
        flags: all flags of the command.
        values: the parsed value of each flag, by the name of its parameter.
    """
    uses = _count_uses(arguments, flags)
    for flag in flags:
        if uses[flag.name] > 1:
            _warn_if_values_are_lost(flag, uses[flag.name], values[flag.name])
        if uses[flag.name] > 0 and values[flag.name] != flag.default:
            requirement = _missing_requirement(flag.name, values)
            if requirement is not None:
                print_note(f"{flag.spelling} has no effect without {requirement}")


def _count_uses(arguments: list[str], flags: list[FlagInfo]) -> Counter[str]:
    """Count how often each flag is given. Typer keeps only the last value of a flag."""
    flags_by_spelling = {}
    for flag in flags:
        for spelling in (flag.spelling, *flag.aliases, *flag.negations):
            flags_by_spelling[spelling] = flag

    uses: Counter[str] = Counter()
    words = iter(arguments)
    for word in words:
        if word == "--":  # All that follows is a positional argument.
            break
        spelling, equals_sign, _ = word.partition("=")
        if spelling not in flags_by_spelling:
            continue
        flag = flags_by_spelling[spelling]
        uses[flag.name] += 1
        if flag.takes_value and not equals_sign:
            next(words, None)  # Skip the value, which may look like a flag.
    return uses


def _warn_if_values_are_lost(flag: FlagInfo, uses: int, last_value: Any) -> None:
    is_plain_switch = not flag.takes_value and not flag.negations
    if flag.is_repeatable or is_plain_switch:
        return
    message = f"{flag.spelling} is given {uses} times, and only the last counts ({last_value})"
    takes_lists = flag.metavar == "VALUES" or "," in flag.metavar
    if takes_lists:
        message += "; for several values, join them with commas"
    print_note(message)


def _missing_requirement(name: str, values: Mapping[str, Any]) -> str | None:
    """Return what the flag needs in order to have an effect, or None if nothing is missing."""
    if name == "sample_every" and values["out"] is None:
        return "--out, where the trajectory is saved"

    # The commands without --figure always write a file.
    if name == "overwrite" and "figure" in values:
        writes_file = values["figure"] is not None or values.get("csv") is not None
        return None if writes_file else "a file to write"

    # These flags shape a rewiring, and at α = 0 there is none. A sweep has its α as text.
    never_rewires = values.get("alpha") in (0, "0") and not values.get("rule")
    if name in ("target", "keep_degrees") and never_rewires:
        return "--alpha above 0"
    # `ame --critical` uses γ whatever α is.
    if name == "gamma" and never_rewires and not values.get("critical"):
        return "--alpha above 0"
    return None
