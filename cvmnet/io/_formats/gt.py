"""graph-tool's binary format.

graph-tool trusts the sizes in a file and unpickles its Python objects. So we first walk through
the file, check each size against its length, and pass on only the parts that are plain data.
"""

import ctypes
import io
import platform
import struct

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet._common.memory import require_memory_for_network
from cvmnet.io._messages import listed, note, shown
from cvmnet.io._network import Network, from_graph, note_objects
from cvmnet.io._source import Source

MAGIC = "⛾ gt".encode()

# Value types 0 to 5 are numbers, 7 to 12 vectors of them.
_STRING, _STRINGS, _OBJECT = 6, 13, 14
# The types of a long double and of a vector of them, with the types that hold doubles instead.
_AS_DOUBLES = {5: 4, 12: 11}
_OWN_LONG_DOUBLE_BYTES = ctypes.sizeof(ctypes.c_longdouble)
_DAMAGE = (EOFError, LookupError, OverflowError, OSError, ValueError, struct.error)


class _Walk:
    def __init__(self, data: bytes, long_double_bytes: int) -> None:
        self.data, self.at = data, 0
        self.long_double_bytes = long_double_bytes
        self.number_bytes = (1, 2, 4, 8, 8, long_double_bytes)
        self.size = struct.Struct(">Q" if data[len(MAGIC) + 1] else "<Q")

    def take(self, length: int) -> memoryview:
        self.at += length
        if self.at > len(self.data):
            raise EOFError
        return memoryview(self.data)[self.at - length : self.at]

    def count(self) -> int:
        return int(self.size.unpack(self.take(8))[0])

    def skip_lists(self, lists: int, item_bytes: int) -> int:
        """Pass over lists that each start with their length; return the sum of the lengths."""
        data, at, unpack = self.data, self.at, self.size.unpack_from
        for _ in range(lists):
            at += 8 + unpack(data, at)[0] * item_bytes
        return (len(self.take(at - self.at)) - 8 * lists) // item_bytes

    def skip_values(self, values: int, value_type: int) -> None:
        if value_type < _STRING:
            self.take(values * self.number_bytes[value_type])
        elif value_type in (_STRING, _OBJECT):
            self.skip_lists(values, 1)
        elif value_type == _STRINGS:
            for _ in range(values):
                self.skip_lists(self.count(), 1)
        else:
            self.skip_lists(values, self.number_bytes[value_type - _STRING - 1])


def _plain_data(data: bytes) -> bytes:
    """The file without the properties that graph-tool must not, or cannot, read here."""
    # A long double has 16 bytes on Linux and 8 on Apple silicon. The file does not say which.
    try:
        return _readable_parts(_Walk(data, long_double_bytes=16))
    except _DAMAGE:
        return _readable_parts(_Walk(data, long_double_bytes=8))


def _readable_parts(walk: _Walk) -> bytes:
    data = memoryview(walk.data)
    walk.take(len(MAGIC) + 2)
    walk.skip_lists(1, 1)  # a comment
    walk.take(1)  # whether it is directed
    nodes = walk.count()
    require_memory_for_network(nodes, 0)
    edges = walk.skip_lists(nodes, next(size for size in (1, 2, 4, 8) if nodes < 256**size))
    require_memory_for_network(nodes, edges)
    topology = data[: walk.at]

    kept, pickled, too_wide = [], [], []
    has_long_doubles = False
    for _ in range(walk.count()):
        start = walk.at
        kind = walk.take(1)[0]
        name = str(walk.take(walk.count()), "utf-8")
        heading = data[start : walk.at]
        value_type = walk.take(1)[0]
        if value_type > _OBJECT:
            raise InputError(f"its property {shown(name)} is damaged or of a new type; remove it")
        first_value = walk.at
        walk.skip_values((1, nodes, edges)[kind], value_type)

        if value_type == _OBJECT:
            pickled.append(name)
            continue
        if value_type in _AS_DOUBLES:
            has_long_doubles = True
            if walk.long_double_bytes > _OWN_LONG_DOUBLE_BYTES:
                too_wide.append(name)
                continue
            if walk.long_double_bytes < _OWN_LONG_DOUBLE_BYTES:
                value_type = _AS_DOUBLES[value_type]
        kept.append(b"".join((heading, bytes([value_type]), data[first_value : walk.at])))

    if has_long_doubles and walk.at != len(data):
        raise ValueError("the long doubles have another size")
    note_objects(pickled)
    if has_long_doubles and walk.long_double_bytes == 16 and platform.machine() == "aarch64":
        note(
            "this file has properties of the type long double. They are right only if it was "
            "saved on Linux on ARM, like this machine; otherwise save it as GraphML there"
        )
    if too_wide:
        note(
            "skipped properties of the type long double, which this machine stores differently: "
            f"{listed(too_wide)}. To keep them, save the network as GraphML where it was made"
        )
    return b"".join((topology, walk.size.pack(len(kept)), *kept))


def load_gt(data: bytes) -> Graph:
    """The graph exactly as it was stored, but for its Python objects."""
    if not data.startswith(MAGIC):
        raise InputError("it does not start as a .gt file does; name its format with --file-format")
    if data[len(MAGIC) : len(MAGIC) + 1] > b"\1":
        raise InputError("it has a newer .gt format than version 1; save it as GraphML")
    graph = Graph()
    try:
        graph.load(io.BytesIO(_plain_data(data)), fmt="gt")
        return graph
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("the .gt file is cut short or damaged; copy or save it again") from None


def is_gt(source: Source) -> bool:
    return source.data.startswith(MAGIC) or source.suffix == ".gt"


def read(source: Source) -> Network:
    return from_graph(load_gt(source.data))
