"""A flag takes effect, or the user is told that it does not, and what it needs."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from cvmnet.model._variants import VARIANT_DEFAULTS
from cvmnet_cli._help import HelpfulCommand
from cvmnet_cli._output import note

Flags = dict[str, Any]

_TRUTHS = re.compile(r"((true|false|yes|no|0|1),? *)+", re.IGNORECASE)


def _is_zero(value: Any) -> bool:
    return value in (0, "0")


# A flag, when it is idle, and what it needs then. Each holds for the commands that have its flags.
_IDLE: list[tuple[str, Callable[[Flags], bool], str]] = [
    ("sample_every", lambda f: f["out"] is None, "--out, which keeps the trajectory"),
    ("overwrite", lambda f: f["figure"] is None and f.get("csv") is None, "a file to write"),
    ("gamma", lambda f: _is_zero(f["alpha"]) and not f.get("critical"), "--alpha above 0"),
    ("target", lambda f: _is_zero(f["alpha"]), "--alpha above 0"),
    ("keep_degrees", lambda f: _is_zero(f["alpha"]), "--alpha above 0"),
]


class Command(HelpfulCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        args = _with_implied_true(args, self.params)
        order = self.make_parser(ctx).parse_args(args=list(args))[2]
        rest = super().parse_args(ctx, args)
        if not ctx.resilient_parsing:
            for message in _unheeded(Counter(order), ctx.params):
                note(f"note: {message}")
        return rest


def _with_implied_true(args: list[str], options: list[Any]) -> list[str]:
    """A yes-or-no parameter that is an axis still works as a bare flag."""
    axes = {x.opts[0] for x in options if VARIANT_DEFAULTS.get(x.name) is False and not x.is_flag}
    return [
        f"{word}=true" if word in axes and not _TRUTHS.fullmatch(following) else word
        for word, following in pairwise([*args, ""])
    ]


def _unheeded(uses: Counter[Any], values: Flags) -> Iterator[str]:
    given = {option.name: option for option in uses if option.opts[0].startswith("--")}
    for name, option in given.items():
        repeats = not option.multiple and (not option.is_flag or option.secondary_opts)
        if uses[option] > 1 and repeats:
            joined = "; for several values, join them with commas"
            takes_lists = option.metavar == "VALUES" or "," in (option.metavar or "")
            yield (
                f"{option.opts[0]} is given {uses[option]} times, and only the last counts "
                f"({values[name]}){joined * takes_lists}"
            )
    for name, is_idle, needed in _IDLE:
        try:
            if name in given and values[name] != given[name].default and is_idle(values):
                yield f"{given[name].opts[0]} has no effect without {needed}"
        except KeyError:
            continue
