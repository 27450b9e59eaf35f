"""Random networks to start a run from.

Each is a simple undirected Graph whose edges have the indices 0, 1, 2, …
"""

from cvmnet.networks._generators import KINDS, erdos_renyi, generate

__all__ = ["KINDS", "erdos_renyi", "generate"]
