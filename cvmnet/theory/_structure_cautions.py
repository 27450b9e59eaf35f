"""Warn if a network has structure that no closure represents, such as communities.

The closures know only degrees, triangles and the correlations along single edges.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cvmnet._common.errors import TheoryWarning
from cvmnet._common.warnings import warn

# In a smaller or sparser network, such structure cannot be told from chance.
_FEWEST_NODES = 100  # in the largest component
_SMALLEST_MEAN_DEGREE = 2.5

_SMALLEST_MAIN_SHARE = 0.8  # of the edges, in the largest component
_SLOW_MIXING = 0.5  # a mixing rate, relative to that of a random network with the same degrees
_WALK_STEPS = 20
_SIGNALS = 4
_DOMINANT_HUB_SHARE = 0.02  # of the edges


def warn_of_ignored_structure(adjacency: sparse.spmatrix) -> None:
    """Give one TheoryWarning if the network has communities, a lattice or one dominant hub."""
    degrees = _degrees(adjacency)
    main_component = _largest_component(adjacency)
    if main_component.shape[0] < _FEWEST_NODES or degrees.mean() < _SMALLEST_MEAN_DEGREE:
        return

    findings = []
    is_fragmented = main_component.sum() < _SMALLEST_MAIN_SHARE * degrees.sum()
    if is_fragmented or _mixes_slowly(main_component):
        findings.append("communities or a lattice, as a random walk spreads slowly on it")

    edges = degrees.sum() / 2
    beyond_chance = 4 * degrees.mean() + 20  # a degree that a Poisson distribution never reaches
    if degrees.max() > max(_DOMINANT_HUB_SHARE * edges, beyond_chance):
        findings.append(f"a single node with {degrees.max() / edges:.0%} of the edges")

    if findings:
        warn(
            f"the start has structure that the equations cannot see: {', and '.join(findings)}. "
            "Check the result against a simulation",
            TheoryWarning,
        )


def _degrees(adjacency: sparse.spmatrix) -> np.ndarray:
    return np.ravel(adjacency.sum(1))


def _largest_component(adjacency: sparse.spmatrix) -> sparse.spmatrix:
    _, labels = connected_components(adjacency, directed=False)
    is_inside = labels == np.bincount(labels).argmax()
    return adjacency[is_inside][:, is_inside]


def _mixes_slowly(adjacency: sparse.spmatrix) -> bool:
    """Whether a random walk mixes much more slowly than in the configuration model."""
    rng = np.random.default_rng(0)
    degrees = _degrees(adjacency).astype(int)
    stubs = np.arange(len(degrees)).repeat(degrees)
    edges = rng.permutation(stubs).reshape(2, -1)
    one_way = sparse.csr_matrix((np.ones(edges.shape[1]), edges), adjacency.shape)
    shuffled = _largest_component(one_way + one_way.T)
    return _mixing_rate(adjacency, rng) < _SLOW_MIXING * _mixing_rate(shuffled, rng)


def _mixing_rate(adjacency: sparse.spmatrix, rng: np.random.Generator) -> float:
    """How much random signals on the nodes fade in the second half of a lazy random walk.

    By then the fast modes have died out, so this is about in proportion to the spectral gap.
    """
    degrees = _degrees(adjacency)
    signals = rng.standard_normal((len(degrees), _SIGNALS))
    strengths = []
    for _ in range(_WALK_STEPS):
        signals = (signals + adjacency @ signals / degrees[:, None]) / 2
        signals -= degrees @ signals / degrees.sum()  # the constant part never fades
        strengths.append((degrees @ signals**2).sum())
    return float(np.log(strengths[_WALK_STEPS // 2] / strengths[-1]))
