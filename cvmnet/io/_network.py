"""A network as a reader finds it, and the one way from there to a simple undirected Graph."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet._common.memory import require_memory_for_network
from cvmnet.io._messages import counted, listed, note

OBJECT = "python::object"

_CHUNK = 1 << 20
_VALUE_TYPES = {"b": "bool", "i": "int64_t", "f": "double"}


class EdgeColumn(NamedTuple):
    values: np.ndarray
    value_type: str | None = None


@dataclass
class Network:
    """`edges` has a row of two node numbers for each edge.

    A column has a value for each node: it is an array, with None for a missing value, or a
    property map of `source`. `ids` are what the file calls the nodes. `types` names graph-tool's
    value type where an array's own is not enough. An edge list is not `complete`: it cannot show
    isolated nodes. Opinions are `numbered` if they may come from a run, where some can die out.
    An `EdgeColumn` has a value for each row of `edges`.
    """

    nodes: int
    edges: np.ndarray
    directed: bool = False
    ids: np.ndarray | None = None
    columns: dict[str, Any] = field(default_factory=dict)
    types: dict[str, str] = field(default_factory=dict)
    attributes: dict[str, Any] = field(default_factory=dict)
    edge_columns: dict[str, EdgeColumn] = field(default_factory=dict)
    source: Graph | None = None
    complete: bool = True
    numbered: bool = False

    def values(self, name: str) -> np.ndarray:
        column = self.columns[name]
        return column if isinstance(column, np.ndarray) else property_values(column)

    def node_names(self) -> np.ndarray:
        """What to call the nodes in a message."""
        if self.ids is not None:
            return self.ids
        return self.values("label") if "label" in self.columns else np.arange(self.nodes)


def objects(values: Collection[Any]) -> np.ndarray:
    """A flat array, also of lists, that leaves each value as it is."""
    return np.fromiter(values, dtype=object, count=len(values))


def property_values(held: Any) -> np.ndarray:
    if held.a is not None:
        return np.array(held.fa)
    return objects([value if isinstance(value, str) else list(value) for value in held])


def find_name(wanted: str, names: Iterable[str]) -> str | None:
    """The name as it is spelled among `names`, whatever its letter case."""
    matches = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    return wanted if wanted in matches else next(iter(matches), None)


def columns_of(records: Collection[Mapping[str, Any]]) -> dict[str, np.ndarray]:
    names = dict.fromkeys(name for record in records for name in record)
    require_memory_for_network(len(records) * max(len(names) // 8, 1), 0)
    return {name: objects([record.get(name) for record in records]) for name in names}


def edge_columns_of(records: Collection[Mapping[str, Any]]) -> dict[str, EdgeColumn]:
    return {name: EdgeColumn(values) for name, values in columns_of(records).items()}


def declared(nodes: Mapping[Any, Mapping[str, Any]], ends: list[Any], directed: bool) -> Network:
    """From each node's id and values, and the ids at the ends of the edges, two by two."""
    number = {node: position for position, node in enumerate(nodes)}
    try:
        edges = np.fromiter(map(number.__getitem__, ends), np.int64, len(ends)).reshape(-1, 2)
    except KeyError:
        unknown = dict.fromkeys(end for end in ends if end not in number)
        raise InputError(
            f"edges lead to nodes that the file does not declare: {listed(unknown)}; "
            "add those nodes or remove their edges"
        ) from None
    ids = objects([str(node) for node in nodes])
    return Network(len(nodes), edges, directed, ids, columns_of(nodes.values()))


def build(network: Network, name: str) -> Graph:
    """Edges are sorted, so that their order in the file has no bearing on a seeded run."""
    require_memory_for_network(network.nodes, len(network.edges))
    pairs, rows = _simple_pairs(network, name)
    graph = Graph(directed=False)
    if network.nodes:
        graph.add_vertex(network.nodes)
    for start in range(0, len(pairs), _CHUNK):
        ends = np.divmod(pairs[start : start + _CHUNK], network.nodes)
        graph.add_edge_list(np.column_stack(ends))
    for key, column in network.columns.items():
        if isinstance(column, np.ndarray):
            graph.vp[key] = new_property(graph, "v", column, network.types.get(key))
        else:
            graph.vp[key] = graph.copy_property(column, g=network.source)
    for key, (values, value_type) in network.edge_columns.items():
        graph.ep[key] = new_property(graph, "e", values[rows], value_type)
    for key, value in network.attributes.items():
        set_attribute(graph, key, value)
    return graph


def _simple_pairs(network: Network, name: str) -> tuple[np.ndarray, np.ndarray | None]:
    """Each linked pair as one number, and, if there are edge columns, the first row that has it."""
    first, second = network.edges.astype(np.int64, copy=False).T
    pairs = (np.minimum(first, second) * network.nodes + np.maximum(first, second))[first != second]
    loops = len(first) - len(pairs)
    if network.edge_columns:
        pairs, places = np.unique(pairs, return_index=True)
        rows = np.flatnonzero(first != second)[places]
    else:  # needs less time and memory
        pairs.sort()
        pairs, rows = pairs[np.diff(pairs, prepend=-1) != 0], None
    changes = {
        "ignored the direction of {}": (len(first) * network.directed, "edge"),
        "dropped {}": (loops, "self-loop"),
        "merged {}": (len(first) - loops - len(pairs), "repeated edge"),
    }
    if made := [text.format(counted(*amount)) for text, amount in changes.items() if amount[0]]:
        note(f"{name}: {', '.join(made)}, which leaves {counted(len(pairs), 'undirected edge')}")
    return pairs, rows


def new_property(graph: Graph, kind: str, values: np.ndarray, value_type: str | None) -> Any:
    """A property of the vertices (v) or edges (e), by default of the type that suits the values."""
    if value_type is None:
        values = _narrowed(values)
        value_type = _VALUE_TYPES.get(values.dtype.kind, "string")
        if value_type == "string" and _numeric_lists(values):
            value_type = "vector<double>"
    if value_type == "string" and values.dtype.kind == "i":
        return new_property(graph, kind, values, "int64_t").copy("string")  # converts in C++
    if value_type == "string":
        texts = ["" if each is None else str(each) for each in values]
        return graph.new_property(kind, "string", vals=texts)
    if value_type.startswith("vector"):
        lists: list[Any] = [[] if each is None else each for each in values]
        return graph.new_property(kind, value_type, vals=lists)
    held = graph.new_property(kind, value_type)
    if len(values):
        held.a = values.astype(held.a.dtype)
    return held


def _narrowed(values: np.ndarray) -> np.ndarray:
    """Objects as numbers if they all are, with NaN for those missing."""
    if values.dtype.kind == "u" and values.max(initial=0) < 2**63:
        return values.astype(np.int64)
    if values.dtype != object:
        return values
    kinds = set(map(type, values))
    if kinds == {bool}:
        return values.astype(bool)
    if int in kinds and any(type(each) is int and abs(each) >= 2**53 for each in values):
        fits = kinds == {int} and max(map(abs, values)) < 2**63
        return values.astype(np.int64) if fits else values  # a double would lose digits
    if kinds & {bool, int, float} and kinds <= {bool, int, float, type(None)}:
        return values.astype(np.int64 if kinds <= {bool, int} else float)
    return values


def _numeric_lists(values: np.ndarray) -> bool:
    return any(each is not None for each in values) and all(
        each is None or (isinstance(each, list) and set(map(type, each)) <= {int, float})
        for each in values
    )


def set_attribute(graph: Graph, name: str, value: Any) -> None:
    """Add a graph property of the type that suits the value."""
    sample = objects(value if isinstance(value, list) else [value])
    value_type = _VALUE_TYPES.get(_narrowed(sample).dtype.kind, "string")
    values = list(map(str, sample)) if value_type == "string" else _narrowed(sample).tolist()
    if isinstance(value, list):
        graph.gp[name] = graph.new_gp(f"vector<{value_type}>", values)
    else:
        graph.gp[name] = graph.new_gp(value_type, values[0])


def plain_properties(graph: Graph) -> dict[tuple[str, str], Any]:
    """The graph's (g), vertices' (v) and edges' (e) properties, but for Python objects."""
    chosen = dict(graph.properties.items())
    note_objects([key[1] for key, held in chosen.items() if held.value_type() == OBJECT])
    return {key: held for key, held in chosen.items() if held.value_type() != OBJECT}


def note_objects(names: Collection[str]) -> None:
    if names:
        note(f"skipped properties that hold Python objects, which take pickle: {listed(names)}")


def pruned(graph: Graph) -> Graph:
    """The graph itself, or a copy of what it shows if a filter hides some of it."""
    whole = graph.num_vertices(ignore_filter=True), graph.num_edges(ignore_filter=True)
    return graph if whole == (graph.num_vertices(), graph.num_edges()) else Graph(graph, prune=True)


def from_graph(graph: Graph) -> Network:
    """What a Graph or a view shows."""
    graph = pruned(graph)
    network = Network(graph.num_vertices(), graph.get_edges().reshape(-1, 2), graph.is_directed())
    network.source, network.numbered = graph, True
    for (kind, name), held in plain_properties(graph).items():
        if kind == "v":
            network.columns[name] = graph.own_property(held)
        elif kind == "e":
            network.edge_columns[name] = EdgeColumn(_edge_values(graph, held), held.value_type())
        else:
            value = graph.gp[name]
            network.attributes[name] = list(value) if "vector" in held.value_type() else value
    return network


def _edge_values(graph: Graph, held: Any) -> np.ndarray:
    """In the order of `get_edges`, which is not that of the edges' indices."""
    held = graph.own_property(held)
    if held.a is None:
        return property_values(held)
    return np.array(held.a[graph.get_edges([graph.edge_index]).reshape(-1, 3)[:, 2]])
