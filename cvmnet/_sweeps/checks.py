"""Refusing at the start what each run would refuse later."""

from typing import Any

import cvmnet
from cvmnet._common.errors import InputError
from cvmnet._sweeps.grid import GIVEN, Run, Variant
from cvmnet.model._ending import require_step_limit, warn_if_very_long
from cvmnet.model._parameters import flag, parameter_values
from cvmnet.model._start import Start
from cvmnet.model._zealots import read_zealots


def check_networks(kind: str, sizes: list[tuple[int, float]], options: dict[str, Any]) -> bool:
    """Refuse now what no run could generate, and tell whether these networks have opinions."""
    samples = (cvmnet.networks.generate(kind, *size, seed=0, **options) for size in sizes)
    return {"opinion" in sample.vp for sample in samples} == {True}


def with_own_zealots(further: list[Variant], graph: Any) -> list[Variant]:
    own = graph is not None and len(read_zealots(graph)) > 0
    for name in {name for variant in further for name, _ in variant}:
        if name == "zealots_on" or (name == "zealot_opinion" and not own):
            raise InputError(f"{name} ({flag(name)}) needs a share of zealots (--zealots)")
    return [(*variant, ("zealots", GIVEN)) for variant in further] if own else further


def check_points(points: list[Run], graph: Any, max_steps: int | None, **wording: str) -> None:
    """Refuse now what each run of a point would."""
    for point in points:
        model, start = point.model, point.start
        disagree = start["zealots"] != 0 and start["zealot_opinion"] == "own"
        if disagree and start["zealots"] is None and point.initial_share == GIVEN:
            disagree = len(set(graph.vp["opinion"].a[graph.vp["zealot"].a > 0])) > 1
        if start["zealots"]:
            Start(**parameter_values(Start, start)).caution(point.nodes)
        if max_steps is None:
            require_step_limit(model, zealots_disagree=disagree, **wording)
            warn_if_very_long(model, point.nodes)
