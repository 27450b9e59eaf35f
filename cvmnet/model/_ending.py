"""Whether a run with given parameters can end, and why it may not."""

from collections.abc import Mapping
from typing import Any

from cvmnet._common.errors import InputError, PerformanceWarning
from cvmnet._common.warnings import warn
from cvmnet.model._model import Model

FINAL_STATUSES = ("consensus", "ended")  # a run with any other could go on, or is stuck


def require_step_limit(
    model: Model, *, zealots_disagree: bool, limit: str = "max_steps (--max-steps)"
) -> None:
    """Refuse a run without a step limit if it may never end. Votes can end every other run."""
    if model.noise:
        reason = "a run with noise never reaches consensus"
    elif zealots_disagree and model.alpha < 1:
        reason = "a run with zealots of different opinions may never end"
    elif model.keep_degrees and model.alpha == 1 and model.target == "any":
        reason = "at alpha 1 swaps remove discordant edges only in pairs, so the run may never end"
    else:
        return
    raise InputError(f"{reason}; give {limit}")


def warn_if_very_long(model: Model, nodes: int) -> None:
    """Warn of a run without a step limit whose n1 is pulled back to 1/2."""
    restoring = model.update == "reverse" or model.exponent < 1
    if restoring and model.alpha < 0.8 and nodes > 100:
        warn(
            "reverse updates and exponents below 1 pull n1 towards 1/2, so while there is an arch "
            "a run may take extremely long; give max_steps (--max-steps)",
            PerformanceWarning,
        )


def why_stuck(parameters: Mapping[str, Any]) -> str:
    """The reason why a run with these parameters got stuck."""
    if parameters.get("zealots") and parameters["alpha"] < 1:
        further = ", and none of them can be rewired" if parameters["alpha"] else ""
        return f"all discordant edges are between zealots{further}"
    if parameters.get("keep_degrees"):
        return "at alpha 1 nobody changes their mind, and no swap can remove the discordant edges"
    return (
        "at alpha 1 nobody changes their mind, and the network is too dense for the discordant "
        "edges to find a place"
    )
