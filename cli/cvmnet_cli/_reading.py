"""The flags that say how to read a network file, and the means to share flags among commands."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cvmnet import InputError

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph


def expand_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each dataclass parameter as its fields, and hand the command the dataclass.

    @expand_flags
    def analyze(file: str, reading: Reading, as_json: Json = False) -> None: ...
    """
    groups: dict[str, tuple[Any, list[str]]] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        kind: Any = parameter.annotation
        if is_dataclass(parameter.annotation):
            members = inspect.signature(kind, eval_str=True).parameters
            groups[name] = kind, list(members)
            flat += members.values()
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def expanded(**values: Any) -> None:
        grouped = {
            name: kind(**{member: values.pop(member) for member in members})
            for name, (kind, members) in groups.items()
        }
        command(**values, **grouped)

    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])
    vars(expanded)["__signature__"] = signature
    expanded.__annotations__ = {each.name: each.annotation for each in flat}
    return expanded


def _flag(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


@dataclass(frozen=True)
class Reading:
    """The keyword arguments of `cvmnet.io.read_network`, as flags."""

    opinions_from: Annotated[
        str | None, _flag("PROPERTY", "The vertex property or node table column with the opinions.")
    ] = None
    node_table: Annotated[
        Path | None, _flag("FILE", "A table with a row for each node: its id, opinion and so on.")
    ] = None
    file_format: Annotated[
        str | None,
        _flag(
            "NAME",
            "gt, graphml, gexf, json, gml, dot, pajek, dl, mtx, leda, tgf, lgl or excel; for a "
            "table: edgelist, adjlist, matrix, one-mode or two-mode.",
        ),
    ] = None
    encoding: Annotated[str | None, _flag("NAME", "The text's encoding, e.g. cp1250.")] = None
    separator: Annotated[
        str | None, _flag("CHAR", "Between an edge list's fields: a character, tab or space.")
    ] = None
    header: Annotated[
        bool | None,
        typer.Option("--header/--no-header", help="Whether an edge list starts with column names."),
    ] = None
    edge_columns: Annotated[
        str | None,
        _flag(
            "A,B",
            "The columns with an edge's ends, by name or number from 1. With more, "
            "the first names each node and the others its neighbours.",
        ),
    ] = None
    comments: Annotated[
        str | None, _flag("CHARS", "What starts a comment line in an edge list, or none.")
    ] = None
    skip_lines: Annotated[
        int | None, _flag("COUNT", "Lines to skip at the top of an edge list.")
    ] = None
    edges_where: Annotated[
        str | None,
        _flag("TEST", "The rows that are edges: tie (not 0), kind=friend, 'w>=2' or all."),
    ] = None
    layer: Annotated[
        str | None,
        _flag("NAME", "One of a file's several networks or relations, by name or number."),
    ] = None
    sheet: Annotated[str | None, _flag("NAME", "A workbook's sheet, by name or number.")] = None
    node_sheet: Annotated[
        str | None, _flag("NAME", "The sheet with the node table, by name or number.")
    ] = None

    def given(self) -> list[str]:
        """The flags in use, for a command to refuse when it has no file to read."""
        used = (name for name, value in asdict(self).items() if value is not None)
        return ["--" + name.replace("_", "-") for name in used]

    def refuse_drawn_opinions(self, initial_share: object) -> None:
        if initial_share is not None and self.opinions_from not in (None, "none"):
            raise InputError(
                "--initial-share would replace the opinions of --opinions-from; drop one"
            )

    def read(self, source: str | Path) -> "Graph":
        from cvmnet.io import read_network

        return read_network(source, **asdict(self))
