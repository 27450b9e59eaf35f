"""Writing spells as a dynamic GEXF file, which Gephi can play."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from cvmnet._common.warnings import warn
from cvmnet.io._formats import gexf, markup
from cvmnet.runs._spells import Spells, node_labels, opinion_names

_TOO_MANY_SPELLS_TO_PLAY = 2_000_000


def dynamic_gexf(history: Spells, clock: str) -> Iterator[str]:
    """The text of the file, piece by piece."""
    if len(history.edges) + len(history.opinions) > _TOO_MANY_SPELLS_TO_PLAY:
        warn("with millions of spells Gephi will be slow; --start and --stop choose a window")
    names = [_escaped(name) for name in opinion_names(history)]
    constant_properties = {
        name: values
        for name, values in history.graph.vp.items()
        if name not in ("label", "opinion", "opinion_name") and values.value_type() in gexf.TYPES
    }
    fits_an_integer = clock == "steps" and history.last < 2**31
    time_format = "integer" if fits_an_integer else "double"

    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield f'<graph defaultedgetype="undirected" mode="dynamic" timeformat="{time_format}">\n'
    yield from _declarations(constant_properties, has_names=bool(names))
    yield from _nodes(history, clock, constant_properties, names)
    yield from _edges(history, clock)
    yield "</graph>\n</gexf>\n"


def _declarations(constant_properties: dict[str, Any], *, has_names: bool) -> Iterator[str]:
    yield '<attributes class="node" mode="dynamic">\n'
    yield '<attribute id="opinion" title="opinion" type="integer"/>\n'
    if has_names:
        yield '<attribute id="opinion_name" title="opinion_name" type="string"/>\n'
    yield "</attributes>\n"
    yield '<attributes class="node" mode="static">\n'
    for number, (name, values) in enumerate(constant_properties.items()):
        kind = gexf.TYPES[values.value_type()]
        yield f'<attribute id="a{number}" title="{_escaped(name)}" type="{kind}"/>\n'
    yield "</attributes>\n"


def _nodes(
    history: Spells, clock: str, constant_properties: dict[str, Any], names: list[str]
) -> Iterator[str]:
    table = history.opinions
    labels = node_labels(history.graph)
    intervals = _intervals(table, history.last, clock)
    rows = zip(table["node"], table["opinion"], intervals, strict=True)
    yield "<nodes>\n"
    for node, rows_of_node in groupby(rows, key=lambda row: row[0]):
        yield f'<node id="{node}" label="{_escaped(labels[node])}"><attvalues>'
        for number, values in enumerate(constant_properties.values()):
            value = _literal(values[node], values.value_type())
            yield f'<attvalue for="a{number}" value="{value}"/>'
        for _, opinion, interval in rows_of_node:
            yield f'<attvalue for="opinion" value="{opinion}" {interval}/>'
            if names:
                yield f'<attvalue for="opinion_name" value="{names[opinion]}" {interval}/>'
        yield "</attvalues></node>\n"
    yield "</nodes>\n"


def _edges(history: Spells, clock: str) -> Iterator[str]:
    table = history.edges
    intervals = _intervals(table, history.last, clock)
    rows = zip(table["source"], table["target"], intervals, strict=True)
    yield "<edges>\n"
    for number, (ends, rows_of_edge) in enumerate(groupby(rows, key=lambda row: row[:2])):
        yield f'<edge id="{number}" source="{ends[0]}" target="{ends[1]}"><spells>'
        for _, _, interval in rows_of_edge:
            yield f"<spell {interval}/>"
        yield "</spells></edge>\n"
    yield "</edges>\n"


def _intervals(table: pd.DataFrame, last: float, clock: str) -> list[str]:
    """GEXF's intervals include their ends, so each stops just short of the next."""
    starts, ends = table["start"].to_numpy(), table["end"].to_numpy()
    just_before = ends - 1 if clock == "steps" else np.maximum(np.nextafter(ends, 0), starts)
    intervals = np.column_stack([starts, np.where(np.isnan(ends), last, just_before)])
    if clock == "steps":
        intervals = intervals.astype(np.int64)
    return [f'start="{start!r}" end="{end!r}"' for start, end in intervals.tolist()]


def _literal(value: Any, value_type: str) -> str:
    return _escaped(value) if isinstance(value, str) else gexf.literal(value, value_type)


def _escaped(text: str) -> str:
    if re.search(markup.UNWRITABLE, text):
        warn("XML cannot hold control characters, so those in labels and properties are replaced")
    return gexf.literal(re.sub(markup.UNWRITABLE, "\ufffd", text), "string")
