"""The record that marks a file as our snapshot: one JSON object in the property ``cvmnet``."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph, graph_tool
from cvmnet.io._network import OBJECT, Network, objects, property_values

KEY = "cvmnet"
NAMES = "opinion_names"
VERSION = 1

_CONVERTERS: dict[str, Any] = {"string": str, "double": float, "long double": float}


def _plain(value: Any) -> Any:
    if isinstance(value, np.floating):  # a long double's tolist is itself
        return float(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise InputError(f"a snapshot's parameters must be numbers, text or lists, not {value!r}")


def dumps(value: Any) -> str:
    return json.dumps(value, default=_plain)


def checked(parameters: Mapping[str, Any] | None) -> dict[str, Any]:
    """The parameters as they will come back."""
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"a snapshot's parameters must be a dict, not {type(parameters).__name__}")
    return dict(json.loads(dumps({str(key): value for key, value in (parameters or {}).items()})))


def record(parameters: Mapping[str, Any], **layout: Any) -> str:
    return dumps({"format": VERSION, "parameters": parameters, **layout})


def parse(text: Any) -> dict[str, Any]:
    try:
        found = json.loads(text)
        if found["format"] <= VERSION and isinstance(found["parameters"], dict):
            return dict(found)
        newer = found["format"] > VERSION
    except (KeyError, TypeError, ValueError):
        newer = False
    if newer:
        raise InputError(
            f"it is a snapshot of format {found['format']} and this cvmnet reads up to {VERSION}; "
            "upgrade cvmnet"
        )
    raise InputError(f"its property {KEY!r} is damaged; remove it or write the snapshot again")


def snapshot_parameters(graph: Graph) -> dict[str, Any]:
    """The parameters of the snapshot that this graph was read from; empty for any other graph."""
    if not hasattr(graph, "gp"):
        raise InputError("snapshot_parameters takes a Graph; read the file with read_network first")
    return dict(parse(graph.gp[KEY])["parameters"]) if KEY in graph.gp else {}


def restore(network: Network) -> None:
    """Undo what a format forced on our snapshot: other names, text for numbers, added columns.

    Properties that were added to the file later stay as they are.
    """
    found = parse(network.attributes[KEY])
    try:
        for name in found.get("added_columns", ()):
            network.columns.pop(name, None)
        layout = found.get("columns", {})
        if "label" in layout and network.ids is not None:  # NetworkX has made ids of the labels
            network.columns.setdefault("label", network.ids)
        stored = {key: network.columns.pop(key) for key in layout if key in network.columns}
        for key, column in stored.items():
            name, value_type, as_json = layout[key]
            if value_type == OBJECT or value_type not in graph_tool.value_types():
                raise TypeError(value_type)
            convert = json.loads if as_json else _CONVERTERS.get(value_type, int)
            values = column if isinstance(column, np.ndarray) else property_values(column)
            network.columns[name] = objects([convert("" if v is None else v) for v in values])
            network.types[name] = value_type
        for name in found.get("added_attributes", ()):
            network.attributes.pop(name, None)
        network.attributes |= found.get("attributes", {})
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            f"a value does not have the type that the snapshot recorded ({error}); mend it"
        ) from None
    network.attributes[KEY] = record(found["parameters"])
    network.ids, network.numbered = None, True
