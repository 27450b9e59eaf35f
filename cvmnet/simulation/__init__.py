"""`Simulation`, which runs the model on a Graph, and the engines that take its steps."""

from cvmnet.simulation._result import Result
from cvmnet.simulation._simulation import Simulation

__all__ = ["Result", "Simulation"]
