"""Rough guesses at how long work takes. They order runs and word notes, and affect no result."""

import math
from collections.abc import Mapping
from typing import Any

from cvmnet.model._model import Model
from cvmnet.model._variants import variants_in_use

SECONDS_PER_STEP = 5e-8


def expected_steps(
    model: Model, nodes: int, mean_degree: float, minority: float, max_steps: int | None
) -> float:
    """n1 walks from the `minority` to an end of the arch, where the paper's laws put it."""
    ends = model.alpha ** (2.1 * math.exp(-0.75 * model.gamma) * mean_degree / 4) / 2
    walk = nodes**2 * max(minority * (1 - minority) - ends, 0) / max(1 - model.alpha, 0.01)
    steps = math.inf if model.noise else walk + nodes * mean_degree / (model.alpha + 0.01)
    return min(steps, math.inf if max_steps is None else max_steps)


def can_estimate_steps(parameters: Mapping[str, Any]) -> bool:
    """Whether `expected_steps` is good enough to show. It rests on n1 being a martingale."""
    return set(variants_in_use(parameters)) <= {"target", "noise", "minority_on"}


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{float(f'{seconds / length:.2g}'):,g} {unit}"
    return f"{float(f'{seconds:.2g}'):g} s"
