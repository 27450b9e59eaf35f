"""The coevolving voter model with transitivity reinforcement, on graph-tool.

The public names are those in ``__all__``, here and in each subpackage. They load on first use,
so that `cvmnet.theory` and the command line's help work without importing graph-tool.
"""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from cvmnet._common.errors import (
    CvmnetError,
    CvmnetWarning,
    InputError,
    InputWarning,
    InterpretationWarning,
    PerformanceWarning,
    StatisticsWarning,
    TheoryWarning,
    UnfinishedRunWarning,
)
from cvmnet.model import Model

if TYPE_CHECKING:
    from cvmnet import io, networks, plots, rules, runs, structure, studies, theory
    from cvmnet.networks import erdos_renyi
    from cvmnet.simulation import Result, Simulation

__version__ = version("cvmnet")

__all__ = [
    "CvmnetError",
    "CvmnetWarning",
    "InputError",
    "InputWarning",
    "InterpretationWarning",
    "Model",
    "PerformanceWarning",
    "Result",
    "Simulation",
    "StatisticsWarning",
    "TheoryWarning",
    "UnfinishedRunWarning",
    "erdos_renyi",
    "io",
    "networks",
    "plots",
    "rules",
    "runs",
    "structure",
    "studies",
    "theory",
]

_HOMES = {"Result": "simulation", "Simulation": "simulation", "erdos_renyi": "networks"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"cvmnet.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"cvmnet.{name}")
    raise AttributeError(f"module 'cvmnet' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
