"""Rough guesses at how long a run takes.

They decide the order of a sweep's runs and the wording of warnings, and affect no result.
"""

import math
from collections.abc import Mapping
from typing import Any

from cvmnet.model._model import Model
from cvmnet.model._variants import variants_in_use

SECONDS_PER_STEP = 5e-8


def expected_steps(
    model: Model, nodes: int, mean_degree: float, minority: float, max_steps: int | None
) -> float:
    """The steps until consensus or `max_steps`, from a start with this share in the minority."""
    limit = math.inf if max_steps is None else max_steps
    if model.noise:
        return limit
    # n1 makes a random walk to an end of the arch. The paper's law gives n1 (1 - n1) there.
    at_the_end = model.alpha ** (2.1 * math.exp(-0.75 * model.gamma) * mean_degree / 4) / 2
    distance = max(minority * (1 - minority) - at_the_end, 0)
    walking = nodes**2 * distance / max(1 - model.alpha, 0.01)
    rewiring = nodes * mean_degree / (model.alpha + 0.01)
    return min(walking + rewiring, limit)


def can_estimate_steps(parameters: Mapping[str, Any]) -> bool:
    """Whether `expected_steps` is good enough to show. It rests on n1 being a martingale."""
    return set(variants_in_use(parameters)) <= {"target", "noise", "minority_on"}


def duration(seconds: float) -> str:
    """A time in words, with two significant digits."""
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{_two_digits(seconds / length):,g} {unit}"
    return f"{_two_digits(seconds):g} s"


def _two_digits(number: float) -> float:
    return float(f"{number:.2g}")
