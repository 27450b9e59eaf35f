"""Every measure, entered once. Results, tables, plots, help and the docs follow from here.

To add one, write a function of a Graph in this package and enter it below. The first paragraph of
its docstring is its meaning in the docs. It is handed those of the keywords `seed`, `num_opinions`
and `initial_share` that it takes. This file is read for `--help`, so it imports nothing heavy.
"""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import KW_ONLY, dataclass
from difflib import get_close_matches
from functools import cached_property
from importlib import import_module
from typing import Any

from cvmnet._common.errors import InputError

LISTENER: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)
"""Hears the name of each measure that is about to take a while."""


@dataclass(frozen=True)
class Entry:
    """A measure.

    Attributes:
        home: the module that holds the function of this `name`.
        label, symbol: what an axis says; the symbol is in TeX.
        seconds: about what it takes at 100,000 nodes and 200,000 edges.
        least_seconds: what it takes at 5,000 nodes, if that is more than their share.
        opinions: whether it needs the vertex property ``opinion``.
        numeric: false for a name, which has no mean and no column in a trajectory.
    """

    name: str
    home: str
    label: str
    symbol: str = ""
    _: KW_ONLY
    seconds: float
    least_seconds: float = 0
    opinions: bool = False
    numeric: bool = True

    @cached_property
    def function(self) -> Callable[..., Any]:
        return getattr(import_module(f"cvmnet.structure._{self.home}"), self.name)

    def expected_seconds(self, nodes: float, edges: float) -> float:
        size = (0.9 * nodes / 100_000 + 0.1 * edges / 200_000) ** 1.3  # as caches overflow
        return max(self.seconds * size, self.least_seconds * min(nodes / 5000, 1) ** 2)


_ENTRIES = (
    Entry("nodes", "degrees", "nodes", "N", seconds=0),
    Entry("edges", "degrees", "edges", seconds=0),
    Entry("mean_degree", "degrees", "mean degree", r"\langle k\rangle", seconds=0),
    Entry("max_degree", "degrees", "largest degree", seconds=0.002),
    Entry("degree_variance", "degrees", "variance of the degrees", seconds=0.002),
    Entry("degree_assortativity", "degrees", "degree assortativity", seconds=0.02),
    Entry("max_core", "degrees", "deepest k-core", seconds=0.02),
    Entry("isolated", "degrees", "isolated nodes", seconds=0.002),
    Entry("components", "components", "components", seconds=0.02),
    Entry("s1", "components", "largest component", "s_1", seconds=0.02),
    Entry("s2", "components", "second largest component", "s_2", seconds=0.02),
    Entry("mean_fragment_size", "components", "mean fragment size", seconds=0.02),
    Entry("mean_distance", "distances", "mean distance", seconds=0.8, least_seconds=1.5),
    Entry("transitivity", "triangles", "transitivity", r"\mathcal{C}", seconds=0.03),
    Entry("mean_clustering", "triangles", "mean local clustering", seconds=0.03),
    Entry("mixed_triangles", "triangles", "mixed triangles", seconds=0.25, opinions=True),
    Entry("n1", "opinions", "share of opinion 1", "n_1", seconds=0.001, opinions=True),
    Entry("rho", "opinions", "minority share", r"\rho", seconds=0.001, opinions=True),
    Entry(
        "outside_largest",
        "opinions",
        "share outside the largest opinion",
        seconds=0.001,
        opinions=True,
    ),
    Entry("opinions_left", "opinions", "opinions left", seconds=0.001, opinions=True),
    Entry("l01", "opinions", "discordant edges", "l_{01}", seconds=0.01, opinions=True),
    Entry("discordant_triples", "opinions", "discordant triples", seconds=0.02, opinions=True),
    Entry(
        "opinion_assortativity", "opinions", "opinion assortativity", seconds=0.02, opinions=True
    ),
    Entry(
        "opinion_modularity", "opinions", "modularity of the opinions", seconds=0.01, opinions=True
    ),
    Entry("end_state", "end_state", "end state", seconds=0.03, opinions=True, numeric=False),
    Entry("modularity", "communities", "modularity", "Q", seconds=50),
    Entry("communities", "communities", "communities", seconds=220),
    Entry(
        "community_alignment", "communities", "alignment of communities", seconds=220, opinions=True
    ),
)

CATALOGUE = {entry.name: entry for entry in _ENTRIES}

# Those of every result, and those that `describe` gives.
QUICK = (
    *("nodes", "edges", "mean_degree", "n1", "l01", "rho"),
    *("s1", "components", "isolated", "transitivity", "end_state"),
)
DESCRIBED = (
    *QUICK,
    *("mean_clustering", "max_degree", "degree_variance"),
    *("degree_assortativity", "opinion_assortativity"),
)


def entry(name: Any) -> Entry:
    """The measure of this name. An unknown name gets the nearest known ones."""
    if not isinstance(name, str):
        raise InputError(f"a measure is a name or a function of a Graph, not {name!r}")
    if name not in CATALOGUE:
        raise InputError(f"there is no measure {name!r}; {suggestion(name, CATALOGUE)}")
    return CATALOGUE[name]


def suggestion(name: str, known: Iterable[str]) -> str:
    known, wanted = list(known), name.lower().replace("-", "_").replace(" ", "_")
    near = get_close_matches(wanted, known, n=3, cutoff=0.6)
    near += [each for each in known if len(wanted) > 3 and wanted in each and each not in near]
    if near:
        return f"did you mean {' or '.join(near[:4])}?"
    return f"choose from {', '.join(known)}"


def axis_label(name: str) -> str | None:
    """None for a name that is not in the catalogue."""
    if (found := CATALOGUE.get(name)) is None:
        return None
    return f"{found.label}, ${found.symbol}$" if found.symbol else found.label
