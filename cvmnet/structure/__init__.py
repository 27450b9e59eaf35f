"""Measures, communities and null models of any simple undirected Graph or GraphView.

Opinions are read from the vertex property ``opinion``. To take a measure per opinion, pass it an
`opinion_view`. `catalogue` lists the measures; each is a function of its name here.

The names load on first use, so that the catalogue can be read without graph-tool.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cvmnet.structure._catalogue import CATALOGUE

if TYPE_CHECKING:
    from cvmnet.structure._public import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name in CATALOGUE:
        return CATALOGUE[name].function
    if name == "__all__" or not name.startswith("_"):
        public = import_module("cvmnet.structure._public")
        if name == "__all__":
            return sorted({*public.__all__, *CATALOGUE})
        if name in public.__all__:
            return getattr(public, name)
    raise AttributeError(f"module 'cvmnet.structure' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
