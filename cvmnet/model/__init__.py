"""The parameters of the model and of a run's start, and what follows from them alone."""

from cvmnet.model._model import Model

__all__ = ["Model"]
