"""The values that a rule keeps for each node, as vertex properties of the Graph."""

from collections.abc import Mapping

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet._common.seeds import generator
from cvmnet.rules import Rule
from cvmnet.simulation._engine import EngineState


def array_name(name: str) -> str:
    """The name of these values in `EngineState.arrays`."""
    return f"values_{name}"


def starting_values(
    rule: Rule, graph: Graph, state: EngineState, key: int
) -> dict[str, np.ndarray]:
    """Those of the saved state, or else those of the graph, or else the rule's initial values."""
    nodes = graph.num_vertices()
    found = {}
    for name, initial in rule.values.items():
        if array_name(name) in state.arrays:
            values = state.arrays[array_name(name)]
        elif name in graph.vp:
            values = graph.vp[name].a
        elif callable(initial):
            values = initial(generator(key, f"values {name}"), nodes)
        else:
            values = np.full(nodes, initial)
        found[name] = _checked(name, np.asarray(values), rule.value_types[name], nodes)
    return found


def _checked(name: str, values: np.ndarray, value_type: type, nodes: int) -> np.ndarray:
    if values.shape != (nodes,) or values.dtype.kind not in "biuf":
        raise InputError(
            f"the rule needs one number for each node as its {name!r}. Check the vertex property "
            "of that name, or the function that gives the initial values"
        )
    if value_type is int and np.any(values % 1 != 0):
        raise InputError(
            f"the initial values of {name!r} have fractions, but the rule declares whole numbers. "
            f"Declare real numbers with values={{{name!r}: 0.0}}"
        )
    return values.astype(np.int64 if value_type is int else np.float64)


def write_values(graph: Graph, values: Mapping[str, np.ndarray]) -> None:
    for name, array in values.items():
        value_type = "int64_t" if array.dtype.kind == "i" else "double"
        if name not in graph.vp or graph.vp[name].value_type() != value_type:
            graph.vp[name] = graph.new_vp(value_type)
        graph.vp[name].a = array


def has_values(graph: Graph, values: Mapping[str, np.ndarray]) -> bool:
    """Whether the graph has exactly these values."""
    for name, array in values.items():
        if name not in graph.vp or graph.vp[name].a is None:
            raise InputError(f"the graph's vertex property {name!r} is gone; put it back to go on")
        if not np.array_equal(graph.vp[name].a, array, equal_nan=True):
            return False
    return True
