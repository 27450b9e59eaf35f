"""graph-tool's binary format.

graph-tool trusts the sizes in a file and unpickles its Python objects. So we first walk through
the file, check each size against its length, and pass on only the parts that are plain data.
"""

import io
import struct

from cvmnet._errors import InputError
from cvmnet._graph_tool import Graph
from cvmnet._memory import require_room
from cvmnet.io._messages import shown
from cvmnet.io._network import Network, from_graph, note_objects
from cvmnet.io._source import Source

MAGIC = "⛾ gt".encode()

# Value types 0 to 5 are numbers, 7 to 12 vectors of them.
_NUMBER_BYTES = (1, 2, 4, 8, 8, 16)
_STRING, _STRINGS, _OBJECT = 6, 13, 14


class _Walk:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0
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
            self.take(values * _NUMBER_BYTES[value_type])
        elif value_type in (_STRING, _OBJECT):
            self.skip_lists(values, 1)
        elif value_type == _STRINGS:
            for _ in range(values):
                self.skip_lists(self.count(), 1)
        else:
            self.skip_lists(values, _NUMBER_BYTES[value_type - _STRING - 1])


def _plain_data(data: bytes) -> bytes:
    walk = _Walk(data)
    walk.take(len(MAGIC) + 2)
    walk.skip_lists(1, 1)  # a comment
    walk.take(1)  # whether it is directed
    nodes = walk.count()
    require_room(nodes, 0)
    edges = walk.skip_lists(nodes, next(size for size in (1, 2, 4, 8) if nodes < 256**size))
    require_room(nodes, edges)
    topology, kept, pickled = memoryview(data)[: walk.at], [], []
    for _ in range(walk.count()):
        start, kind = walk.at, walk.take(1)[0]
        name, value_type = str(walk.take(walk.count()), "utf-8"), walk.take(1)[0]
        if value_type > _OBJECT:
            raise InputError(f"its property {shown(name)} is damaged or of a new type; remove it")
        walk.skip_values((1, nodes, edges)[kind], value_type)
        if value_type == _OBJECT:
            pickled.append(name)
        else:
            kept.append(memoryview(data)[start : walk.at])
    note_objects(pickled)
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
    except (EOFError, LookupError, OverflowError, OSError, ValueError, struct.error):
        raise InputError("the .gt file is cut short or damaged; copy or save it again") from None


def is_gt(source: Source) -> bool:
    return source.data.startswith(MAGIC) or source.suffix == ".gt"


def read(source: Source) -> Network:
    return from_graph(load_gt(source.data))
