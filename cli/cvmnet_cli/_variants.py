"""The flags of the variants, made from their declarations. A flag that is not given is None."""

from collections.abc import Mapping
from dataclasses import field, make_dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cvmnet import InputError
from cvmnet.model._parameters import Parameter, flag
from cvmnet.model._variants import VARIANTS
from cvmnet.model._zealots import read_zealots, write_zealots
from cvmnet_cli._output import note

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

ZealotsFrom = Annotated[
    str | None,
    typer.Option(metavar="PROPERTY", help="The vertex property or column that marks the zealots."),
]


def _flag(name: str, each: Parameter, axis: bool, hidden: bool) -> Any:
    kind = str if axis else type(each.default)
    metavar = "VALUES" if axis else "|".join(each.choices) if 0 < len(each.choices) < 4 else None
    words = [each.help]
    if each.choices and (axis or not metavar):
        words.append(f"From {', '.join(each.choices)}.")
    if axis and isinstance(each.default, bool):
        words.append("Alone it means true; false,true is an axis.")
    elif "Default" not in each.help and not isinstance(each.default, bool):
        words.append(f"Default: {str(each.default).removesuffix('.0')}.")
    option = typer.Option(flag(name), metavar=metavar, help=" ".join(words), hidden=hidden)
    return Annotated[kind | None, option]


def flags(*, axes: bool = False, covered: tuple[str, ...] | None = None) -> Any:
    """For `expand_flags`. Those not `covered` are hidden, and taken only to be refused by name."""
    hidden = {name: covered is not None and name not in covered for name in VARIANTS}
    made = [(k, _flag(k, x, axes, hidden[k]), field(default=None)) for k, x in VARIANTS.items()]
    return make_dataclass("Variants", made, frozen=True)


def given(variants: Any) -> dict[str, Any]:
    return {name: value for name, value in vars(variants).items() if value is not None}


def mark_zealots(graph: "Graph | None", name: str | None, chosen: Mapping[str, Any]) -> None:
    """Carry out --zealots-from."""
    if name is None:
        return
    if graph is None:
        raise InputError("--zealots-from reads a network's property; name the file with --graph")
    if "zealots" in chosen:
        raise InputError("--zealots would replace the zealots of --zealots-from; drop one")
    if name not in graph.vp:
        held = ", ".join(graph.vp.keys()) or "none"
        raise InputError(f"--zealots-from: the network has no property {name!r}; it has {held}")
    if not len(zealots := read_zealots(graph, name)):
        note(f"note: {name!r} marks no node as a zealot")
    write_zealots(graph, zealots)
