"""The flags for the variants of the model, made from the declarations of their parameters."""

import re
from collections.abc import Mapping
from dataclasses import field, make_dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cvmnet import InputError
from cvmnet.model._parameters import Parameter, flag
from cvmnet.model._variants import VARIANT_DEFAULTS, VARIANTS
from cvmnet_cli._flags.common import text_flag
from cvmnet_cli._flags.info import FlagInfo
from cvmnet_cli._output import print_note

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

# Up to this many choices fit beside the flag, as in `--target any|same`.
_MAX_CHOICES_IN_METAVAR = 3

# One or more truth values, such as "true" or "false,true".
_TRUTH_VALUES = re.compile(r"((true|false|yes|no|0|1),? *)+", re.IGNORECASE)

ZealotsFrom = Annotated[
    str | None,
    text_flag("PROPERTY", "The vertex property or node table column that marks the zealots."),
]


def make_variant_flags(*, as_axes: bool = False, supported: tuple[str, ...] | None = None) -> Any:
    """Make a group of flags, for `expand_flags`, with a flag for each variant.

    Args:
        as_axes: whether each flag takes several values, as in a sweep.
        supported: the variants that the command supports, or None for all. The others are hidden
            from the help. They are still parsed, so that the command can say why it refuses them.

    Returns:
        A dataclass. A flag that is not given has the value None.
    """
    flag_fields = []
    for name, parameter in VARIANTS.items():
        option = typer.Option(
            flag(name),
            metavar=_metavar(parameter, as_axes),
            help=_help(parameter, as_axes),
            hidden=supported is not None and name not in supported,
        )
        value_type: Any = str if as_axes else type(parameter.default)
        flag_fields.append((name, Annotated[value_type | None, option], field(default=None)))
    return make_dataclass("VariantFlags", flag_fields, frozen=True)


def add_implied_true(arguments: list[str], flags: list[FlagInfo]) -> list[str]:
    """Rewrite a bare `--keep-degrees` as `--keep-degrees=true`, where that flag needs a value.

    In a sweep, a yes-or-no variant takes values such as `false,true`. It should still work without
    a value, as it does in the other commands.
    """
    yes_or_no_axes = {
        info.spelling
        for info in flags
        if info.takes_value and VARIANT_DEFAULTS.get(info.name) is False
    }
    rewritten = []
    for word, next_word in pairwise([*arguments, ""]):
        if word in yes_or_no_axes and not _TRUTH_VALUES.fullmatch(next_word):
            rewritten.append(f"{word}=true")
        else:
            rewritten.append(word)
    return rewritten


def mark_zealots(
    graph: "Graph | None", property_name: str | None, variants: Mapping[str, Any]
) -> None:
    """Make zealots of the nodes that the property of --zealots-from marks.

    Args:
        graph: the network of --graph, or None if the network is generated.
        property_name: the value of --zealots-from. If it is None, nothing happens.
        variants: the variants that the user gave.
    """
    from cvmnet.model._zealots import read_zealots, write_zealots

    if property_name is None:
        return
    if graph is None:
        raise InputError("--zealots-from reads a network's property; name the file with --graph")
    if "zealots" in variants:
        raise InputError(
            "--zealots would replace the zealots of --zealots-from; leave out one of the two"
        )
    if property_name not in graph.vp:
        available = ", ".join(graph.vp.keys()) or "none"
        raise InputError(
            f"--zealots-from: the network has no property {property_name!r}; it has {available}"
        )
    zealots = read_zealots(graph, property_name)
    if len(zealots) == 0:
        print_note(f"{property_name!r} marks no node as a zealot")
    write_zealots(graph, zealots)


def _metavar(parameter: Parameter, as_axis: bool) -> str | None:
    if as_axis:
        return "VALUES"
    if 0 < len(parameter.choices) <= _MAX_CHOICES_IN_METAVAR:
        return "|".join(parameter.choices)
    return None


def _help(parameter: Parameter, as_axis: bool) -> str:
    sentences = [parameter.help]
    if parameter.choices and (as_axis or len(parameter.choices) > _MAX_CHOICES_IN_METAVAR):
        sentences.append(f"Choose from {', '.join(parameter.choices)}.")
    if isinstance(parameter.default, bool):
        if as_axis:
            sentences.append("Without a value it means true. Give false,true to run both.")
    elif "Default" not in parameter.help:
        default = str(parameter.default).removesuffix(".0")
        sentences.append(f"Default: {default}.")
    return " ".join(sentences)
