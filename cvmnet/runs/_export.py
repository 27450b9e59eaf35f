"""A run's history for other programs: dynamic GEXF, or tables of timed edges and opinions."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from cvmnet._common.checks import one_of
from cvmnet._common.errors import InputError
from cvmnet._common.files import atomic_path, refuse_existing
from cvmnet._common.graph_tool import Graph
from cvmnet._common.warnings import warn
from cvmnet.io._formats import gexf, markup
from cvmnet.io._snapshots.metadata import NAMES
from cvmnet.io._snapshots.sheet import guarded
from cvmnet.runs._folder import Run, load_run
from cvmnet.runs._spells import Spells, spells

_TOO_MANY_TO_PLAY = 2_000_000  # spells


def export(
    run: Run | str | PathLike[str],
    out: str | PathLike[str],
    *,
    start: int = 0,
    stop: int | None = None,
    clock: Literal["steps", "time"] = "steps",
    overwrite: bool = False,
) -> list[Path]:
    """Write the history between the steps `start` and `stop`, and return the files.

    NAME.gexf has spells for edges and opinions. NAME.csv has a row for each spell of an edge, and
    NAME.opinions.csv beside it one for each spell of an opinion. Without an event log, the run's
    snapshots are used.
    """
    one_of("clock", clock, ("steps", "time"))
    path = Path(out)
    if (suffix := path.suffix.lower()) not in (".gexf", ".csv"):
        raise InputError(f"cannot tell the format of {path}; end its name in .gexf or .csv")
    paths = [path] if suffix == ".gexf" else [path, path.with_suffix(".opinions.csv")]
    for each in paths:
        refuse_existing(each, overwrite)
    with ExitStack() as stack:
        partials = [stack.enter_context(atomic_path(each, overwrite=overwrite)) for each in paths]
        history = spells(run if isinstance(run, Run) else load_run(run), start, stop, clock)
        if suffix == ".gexf":
            with partials[0].open("w", encoding="utf-8") as file:
                file.writelines(_gexf(history, clock))
        else:
            for table, partial in zip(_tables(history, clock), partials, strict=True):
                table.to_csv(partial, index=False, lineterminator="\r\n")  # quotes either break
    return paths


def _labels(graph: Graph) -> list[str]:
    return list(map(str, graph.vp["label"] if "label" in graph.vp else range(graph.num_vertices())))


def _opinion_names(history: Spells) -> list[str]:
    names = list(history.graph.gp.get(NAMES, ()))
    return names if len(names) > history.opinions["opinion"].max() else []


def _tables(history: Spells, clock: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    labels = np.array(list(map(guarded, _labels(history.graph))), object)
    edges, opinions = history.edges, history.opinions
    if len(set(labels) - {""}) == len(labels):
        edges = edges.assign(source=labels[edges["source"]], target=labels[edges["target"]])
        opinions = opinions.assign(node=labels[opinions["node"]])
    else:
        warn("some labels are repeated or empty, so nodes go by number; the opinions have both")
        opinions = opinions.assign(label=labels[opinions["node"]])
    if names := _opinion_names(history):
        opinions["opinion_name"] = np.array(list(map(guarded, names)), object)[opinions["opinion"]]
    kinds = dict.fromkeys(("start", "end"), "Int64" if clock == "steps" else float)
    edges, opinions = (
        x.astype(kinds).sort_values("start", kind="stable") for x in (edges, opinions)
    )
    return edges, opinions


def _text(value: str) -> str:
    if re.search(markup.UNWRITABLE, value):
        warn("XML cannot hold control characters, so those in labels and properties are replaced")
    return gexf.literal(re.sub(markup.UNWRITABLE, "\ufffd", value), "string")


def _intervals(table: pd.DataFrame, last: float, clock: str) -> list[str]:
    """GEXF's intervals include their ends, so each stops just short of the next."""
    start, end = table["start"].to_numpy(), table["end"].to_numpy()
    before = end - 1 if clock == "steps" else np.maximum(np.nextafter(end, 0), start)
    both = np.column_stack([start, np.where(np.isnan(end), last, before)])
    both = both.astype(np.int64) if clock == "steps" else both
    return [f'start="{begins!r}" end="{ends!r}"' for begins, ends in both.tolist()]


def _gexf(history: Spells, clock: str) -> Iterator[str]:
    graph, edges, opinions = history[:3]
    if len(edges) + len(opinions) > _TOO_MANY_TO_PLAY:
        warn("with millions of spells Gephi will be slow; --start and --stop choose a window")
    names = list(map(_text, _opinion_names(history)))
    static = {
        name: held
        for name, held in graph.vp.items()
        if name not in ("label", "opinion", "opinion_name") and held.value_type() in gexf.TYPES
    }
    whole = clock == "steps" and history.last < 2**31
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield '<graph defaultedgetype="undirected" mode="dynamic" '
    yield f'timeformat="{"integer" if whole else "double"}">\n'
    yield '<attributes class="node" mode="dynamic">\n'
    yield '<attribute id="opinion" title="opinion" type="integer"/>\n'
    yield '<attribute id="opinion_name" title="opinion_name" type="string"/>\n' * bool(names)
    yield '</attributes>\n<attributes class="node" mode="static">\n'
    for key, (name, held) in enumerate(static.items()):
        kind = gexf.TYPES[held.value_type()]
        yield f'<attribute id="a{key}" title="{_text(name)}" type="{kind}"/>\n'
    yield "</attributes>\n<nodes>\n"
    timed = zip(
        opinions["node"],
        opinions["opinion"],
        _intervals(opinions, history.last, clock),
        strict=True,
    )
    for label, (node, own) in zip(_labels(graph), groupby(timed, lambda row: row[0]), strict=True):
        yield f'<node id="{node}" label="{_text(label)}"><attvalues>'
        for key, held in enumerate(static.values()):
            yield f'<attvalue for="a{key}" value="{_static(held[node], held.value_type())}"/>'
        for _, opinion, during in own:
            yield f'<attvalue for="opinion" value="{opinion}" {during}/>'
            if names:
                yield f'<attvalue for="opinion_name" value="{names[opinion]}" {during}/>'
        yield "</attvalues></node>\n"
    yield "</nodes>\n<edges>\n"
    timed = zip(
        edges["source"], edges["target"], _intervals(edges, history.last, clock), strict=True
    )
    for number, ((source, target), own) in enumerate(groupby(timed, lambda row: row[:2])):
        listed = "".join(f"<spell {during}/>" for *_, during in own)
        yield f'<edge id="{number}" source="{source}" target="{target}">'
        yield f"<spells>{listed}</spells></edge>\n"
    yield "</edges>\n</graph>\n</gexf>\n"


def _static(value: Any, value_type: str) -> str:
    return _text(value) if isinstance(value, str) else gexf.literal(value, value_type)
