"""Structure of a start that no closure sees: they know degrees, triangles and edges alone."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cvmnet._common.errors import TheoryWarning
from cvmnet._common.warnings import warn

_WALK = 20  # steps
_SLOW = 0.5
_SMALL = 100  # nodes
_HUB_SHARE = 0.02  # of the edges


def note_unseen(adjacency: sparse.spmatrix) -> None:
    degree, main = np.ravel(adjacency.sum(1)), _largest(adjacency)
    if main.shape[0] < _SMALL or degree.mean() < 2.5:
        return
    found = []
    if main.sum() < 0.8 * degree.sum() or _is_slow_to_mix(main):
        found.append("communities or a lattice, as a random walk spreads slowly on it")
    if degree.max() > max(_HUB_SHARE * degree.sum() / 2, 4 * degree.mean() + 20):
        found.append(f"a single node with {2 * degree.max() / degree.sum():.0%} of the edges")
    if found:
        message = f"the start has structure that the equations cannot see: {', and '.join(found)}"
        warn(f"{message}; compare them with a simulation", TheoryWarning)


def _largest(adjacency: sparse.spmatrix) -> sparse.spmatrix:
    labels = connected_components(adjacency, directed=False)[1]
    inside = labels == np.bincount(labels).argmax()
    return adjacency[inside][:, inside]


def _is_slow_to_mix(adjacency: sparse.spmatrix) -> bool:
    """Whether a lazy random walk forgets more slowly than on the same degrees, shuffled."""
    degree, rng = np.ravel(adjacency.sum(1)), np.random.default_rng(0)
    ends = rng.permutation(np.arange(len(degree)).repeat(degree.astype(int))).reshape(2, -1)
    shuffled = sparse.csr_matrix((np.ones(ends.shape[1]), ends), adjacency.shape)
    return _forgetting(adjacency, rng) < _SLOW * _forgetting(_largest(shuffled + shuffled.T), rng)


def _forgetting(adjacency: sparse.spmatrix, rng: np.random.Generator) -> float:
    """The rate at which a random signal on the nodes fades, late in the walk."""
    degree = np.ravel(adjacency.sum(1))
    signal, left = rng.standard_normal((len(degree), 4)), []
    for _ in range(_WALK):
        signal = (signal + adjacency @ signal / degree[:, None]) / 2
        signal -= degree @ signal / degree.sum()
        left.append((degree @ signal**2).sum())
    return float(np.log(left[_WALK // 2] / left[-1]))
