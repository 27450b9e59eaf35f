"""graph-tool's binary format.

graph-tool does the loading, but it trusts the sizes in a file and unpickles its Python objects. So
we first walk through the file, check each size against its length, and pass on only plain data.
"""

import ctypes
import io
import platform
import struct
from typing import NamedTuple

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet._common.memory import require_memory_for_network
from cvmnet._common.warnings import warn
from cvmnet.io._messages import quote, quote_list
from cvmnet.io._network import Network, from_graph, warn_of_python_objects
from cvmnet.io._source import Source

# A file starts with this, a byte for the version, and a byte that is 1 if it is big-endian.
_MAGIC = "⛾ gt".encode()

# The codes of the value types. 0 to 5 are numbers, and 7 to 12 are vectors of the same numbers.
_STRING = 6
_FIRST_VECTOR = 7
_STRING_VECTOR = 13
_PYTHON_OBJECT = 14
# The codes for a long double and a vector of them, each with the code for doubles instead.
_LONG_DOUBLE_TO_DOUBLE = {5: 4, 12: 11}

_OWN_LONG_DOUBLE_BYTES = ctypes.sizeof(ctypes.c_longdouble)
# What walking through a damaged file, or loading it, can raise.
_DAMAGE_ERRORS = (EOFError, LookupError, OverflowError, OSError, ValueError, struct.error)


def is_gt(source: Source) -> bool:
    """Return whether the file starts as a .gt file does, or is named like one."""
    return source.data.startswith(_MAGIC) or source.suffix == ".gt"


def read(source: Source) -> Network:
    """Read a .gt file."""
    return from_graph(load_gt(source.data))


def load_gt(data: bytes) -> Graph:
    """Return the graph exactly as it was stored, but without its Python objects."""
    if not data.startswith(_MAGIC):
        raise InputError("it does not start as a .gt file does; name its format with --file-format")
    if data[len(_MAGIC) : len(_MAGIC) + 1] > b"\1":
        raise InputError("it has a newer .gt format than version 1; save it as GraphML")
    graph = Graph()
    try:
        # A long double has 16 bytes on Linux and 8 on Apple silicon. The file does not say which.
        try:
            safe_data = _safe_copy(data, long_double_bytes=16)
        except _DAMAGE_ERRORS:
            safe_data = _safe_copy(data, long_double_bytes=8)
        graph.load(io.BytesIO(safe_data), fmt="gt")
    except InputError:
        raise
    except _DAMAGE_ERRORS:
        raise InputError("the .gt file is cut short or damaged; copy or save it again") from None
    return graph


class _Cursor:
    """A position in the file. Moving past the end raises EOFError."""

    def __init__(self, data: bytes, long_double_bytes: int) -> None:
        self.data = data
        self.position = 0
        is_big_endian = data[len(_MAGIC) + 1]
        self.count_format = struct.Struct(">Q" if is_big_endian else "<Q")
        # bool, int16, int32, int64, double and long double
        self._number_bytes = (1, 2, 4, 8, 8, long_double_bytes)

    def take(self, length: int) -> memoryview:
        """Return the next bytes."""
        self.position += length
        if self.position > len(self.data):
            raise EOFError
        return self.since(self.position - length)

    def since(self, start: int) -> memoryview:
        """Return the bytes from an earlier position up to this one."""
        return memoryview(self.data)[start : self.position]

    def take_count(self) -> int:
        """Return the next count, which has 8 bytes."""
        return int(self.count_format.unpack(self.take(8))[0])

    def skip_lists(self, list_count: int, item_bytes: int) -> int:
        """Skip lists that each start with their length, and return the sum of their lengths."""
        # This loop runs once for each node, and local names make it faster.
        data = self.data
        unpack = self.count_format.unpack_from
        end = self.position
        for _ in range(list_count):
            end += 8 + unpack(data, end)[0] * item_bytes
        byte_count = len(self.take(end - self.position))
        return (byte_count - 8 * list_count) // item_bytes

    def skip_values(self, value_count: int, value_type: int) -> None:
        """Skip the values of a property."""
        if value_type < _STRING:
            self.take(value_count * self._number_bytes[value_type])
        elif value_type in (_STRING, _PYTHON_OBJECT):
            self.skip_lists(value_count, 1)
        elif value_type == _STRING_VECTOR:
            for _ in range(value_count):
                self.skip_lists(self.take_count(), 1)
        else:
            self.skip_lists(value_count, self._number_bytes[value_type - _FIRST_VECTOR])


class _Property(NamedTuple):
    """A stored property. `heading` has the bytes before the code of its type."""

    name: str
    heading: memoryview
    value_type: int
    values: memoryview


def _safe_copy(data: bytes, long_double_bytes: int) -> bytes:
    """Return the file without the properties that graph-tool must not, or cannot, load here."""
    cursor = _Cursor(data, long_double_bytes)
    node_count, edge_count = _skip_topology(cursor)
    topology = cursor.since(0)
    property_count = cursor.take_count()
    properties = [_take_property(cursor, node_count, edge_count) for _ in range(property_count)]

    long_double_names = [p.name for p in properties if p.value_type in _LONG_DOUBLE_TO_DOUBLE]
    if long_double_names and cursor.position != len(data):
        raise ValueError("the long doubles have another size")
    warn_of_python_objects([p.name for p in properties if p.value_type == _PYTHON_OBJECT])
    if long_double_names:
        _warn_of_long_doubles(long_double_names, long_double_bytes)

    blocks = []
    for _, heading, value_type, values in properties:
        if value_type == _PYTHON_OBJECT:
            continue
        if value_type in _LONG_DOUBLE_TO_DOUBLE:
            if long_double_bytes > _OWN_LONG_DOUBLE_BYTES:
                continue
            if long_double_bytes < _OWN_LONG_DOUBLE_BYTES:
                value_type = _LONG_DOUBLE_TO_DOUBLE[value_type]
        blocks.append(b"".join((heading, bytes([value_type]), values)))
    return b"".join((topology, cursor.count_format.pack(len(blocks)), *blocks))


def _skip_topology(cursor: _Cursor) -> tuple[int, int]:
    """Skip the header and each node's list of neighbours. Return the numbers of nodes and edges."""
    cursor.take(len(_MAGIC) + 2)
    cursor.skip_lists(1, 1)  # a comment
    cursor.take(1)  # whether the graph is directed
    node_count = cursor.take_count()
    require_memory_for_network(node_count, 0)
    index_bytes = next(size for size in (1, 2, 4, 8) if node_count < 256**size)
    edge_count = cursor.skip_lists(node_count, index_bytes)
    require_memory_for_network(node_count, edge_count)
    return node_count, edge_count


def _take_property(cursor: _Cursor, node_count: int, edge_count: int) -> _Property:
    start = cursor.position
    owner = cursor.take(1)[0]  # 0 for the graph, 1 for its vertices and 2 for its edges
    name = str(cursor.take(cursor.take_count()), "utf-8")
    heading = cursor.since(start)
    value_type = cursor.take(1)[0]
    if value_type > _PYTHON_OBJECT:
        raise InputError(f"its property {quote(name)} is damaged or of a new type; remove it")
    values_start = cursor.position
    cursor.skip_values((1, node_count, edge_count)[owner], value_type)
    return _Property(name, heading, value_type, cursor.since(values_start))


def _warn_of_long_doubles(names: list[str], long_double_bytes: int) -> None:
    if long_double_bytes == 16 and platform.machine() == "aarch64":
        warn(
            "this file has properties of the type long double. They are right only if it was "
            "saved on Linux on ARM, like this machine; otherwise save it as GraphML there"
        )
    if long_double_bytes > _OWN_LONG_DOUBLE_BYTES:
        warn(
            "skipped properties of the type long double, which this machine stores differently: "
            f"{quote_list(names)}. To keep them, save the network as GraphML where it was made"
        )
