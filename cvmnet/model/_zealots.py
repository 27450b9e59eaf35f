"""The vertex property that marks the zealots, who never change their opinion."""

from typing import TYPE_CHECKING

import numpy as np

from cvmnet._common.errors import InputError

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

_MEANING_OF_TEXT = {"true": 1, "yes": 1, "y": 1, "1": 1, "false": 0, "no": 0, "n": 0, "0": 0, "": 0}


def read_zealots(graph: "Graph", name: str = "zealot") -> np.ndarray:
    """1 for each zealot and 0 for the other nodes. The array is empty if there is no zealot."""
    if name not in graph.vp:
        return np.empty(0, np.uint8)
    property_map = graph.vp[name]
    values = property_map.a
    if values is None:
        words = [str(value).strip().lower() for value in property_map]
        values = np.array([_MEANING_OF_TEXT.get(word, np.nan) for word in words])
    is_valid = (values == 0) | (values == 1)
    if not is_valid.all():
        raise InputError(
            f"the vertex property {name!r} must say who is a zealot by true and false, 1 and 0, or "
            f"yes and no, and it holds {property_map[int(is_valid.argmin())]!r}"
        )
    return np.array(values if values.any() else [], np.uint8)


def write_zealots(graph: "Graph", zealots: np.ndarray) -> None:
    """Mark these zealots. A graph without zealots gets no property."""
    if not len(zealots) and "zealot" not in graph.vp:
        return
    if "zealot" not in graph.vp or graph.vp["zealot"].a is None:
        graph.vp["zealot"] = graph.new_vp("bool")
    graph.vp["zealot"].a = zealots if len(zealots) else 0
