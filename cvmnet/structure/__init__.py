"""Measures, communities and null models of any simple undirected Graph or GraphView.

`catalogue()` lists the measures. Each is a function of this package, such as
`transitivity(graph)`, and `measure` takes several at once. Opinions are read from the vertex
property ``opinion``. To measure the nodes of one opinion, pass an `opinion_view`.

`_catalogue.py` says how to add a measure, and `_public.py` lists the other public names. All
names are imported on first use, so that the catalogue can be read without graph-tool.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cvmnet.structure._catalogue import CATALOGUE

if TYPE_CHECKING:
    from cvmnet.structure._public import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name in CATALOGUE:
        return CATALOGUE[name].function
    if name == "__all__":
        return __dir__()
    if not name.startswith("_"):
        public = import_module("cvmnet.structure._public")
        if name in public.__all__:
            return getattr(public, name)
    raise AttributeError(f"module 'cvmnet.structure' has no attribute {name!r}")


def __dir__() -> list[str]:
    public = import_module("cvmnet.structure._public")
    return sorted([*public.__all__, *CATALOGUE])
