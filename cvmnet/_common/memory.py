"""Refusing a network that cannot fit in memory, before the machine starts to swap."""

import os
import resource
from pathlib import Path

from cvmnet._common.errors import InputError

# The step loop numbers nodes and edge ends with 31 bits.
MAX_NODES = 2_000_000_000
MAX_EDGES = 1_000_000_000

# A graph-tool Graph together with the packed store.
_BYTES_PER_NODE = 130
_BYTES_PER_EDGE = 100

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_limit() -> int:
    """The least of the machine's memory, the process's cap and the container's, in bytes."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    for path in map(Path, _CGROUP_LIMITS):
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limit for limit in limits if limit > 0)


def require_memory_for_network(nodes: int, edges: int) -> None:
    size = f"a network of {nodes:,} nodes and {edges:,} edges"
    if nodes > MAX_NODES or edges > MAX_EDGES:
        raise InputError(
            f"{size} is beyond the limits of {MAX_NODES:,} nodes and {MAX_EDGES:,} edges"
        )
    needed, limit = nodes * _BYTES_PER_NODE + edges * _BYTES_PER_EDGE, memory_limit()
    if needed > limit:
        raise InputError(
            f"{size} needs about {needed / 1e9:,.1f} GB of memory and {limit / 1e9:,.1f} GB are "
            "allowed here; use a smaller network or a larger machine"
        )
