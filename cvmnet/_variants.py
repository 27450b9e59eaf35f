"""All that can set a run apart from the paper's: the model's further parameters, and its start."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cvmnet._checks import MAX_OPINIONS, probability
from cvmnet._errors import InputError, InputWarning, PerformanceWarning
from cvmnet._parameters import check_fields, declared, parameter, spelt
from cvmnet._warnings import warn
from cvmnet.model import Model

PLACES = "random", "degree", "core", "betweenness", "closeness", "eigenvector", "pagerank"


def _opinion_or_own(name: str, value: Any) -> int | str:
    if value == "own":
        return "own"
    if (text := str(value).removesuffix(".0")).isdecimal() and int(text) < MAX_OPINIONS:
        return int(text)
    raise InputError(f"{name} must be own, or an opinion's number such as 0 or 1, not {value!r}")


@dataclass(frozen=True)
class Start:
    """Who is a zealot, and where the minority is. See `Simulation`."""

    zealots: float = parameter(
        0.0,
        probability,
        "The share of nodes that never change their opinion. Default: the network's own.",
        "share of zealots",
        "zealots {:.3g}",
    )
    zealots_on: str = parameter(
        "random",
        PLACES,
        "Make zealots of random nodes, or of those highest in this centrality.",
        "zealots placed by",
        "zealots by {}",
    )
    zealot_opinion: int | str = parameter(
        "own",
        _opinion_or_own,
        "Give every zealot this opinion, such as 1. Default: each keeps its own.",
        "the zealots' opinion",
        "zealots of opinion {}",
    )
    minority_on: str = parameter(
        "random",
        PLACES,
        "Put the initial minority on the nodes highest in this centrality.",
        "minority placed by",
        "minority by {}",
    )

    def __post_init__(self) -> None:
        check_fields(self)

    def caution(self, nodes: int) -> None:
        """Tell of drawn zealots that are not what they seem."""
        if self.zealots and not round(self.zealots * nodes):
            message = f"a share of {self.zealots:g} among {nodes:,} nodes gives no zealot"
        elif self.zealots and self.zealots_on != "random" and self.zealot_opinion == "own":
            message = (
                f"zealots placed by {self.zealots_on} keep their own opinions, so one side may get "
                "more of them than at random; zealot_opinion (--zealot-opinion) gives all one side"
            )
        else:
            return
        warn(message, InputWarning)


PARAMETERS = declared(Model) | declared(Start)
VARIANTS = {name: each for name, each in PARAMETERS.items() if name not in ("alpha", "gamma")}
USUAL = {name: each.default for name, each in VARIANTS.items()}
SOLVED = "target", "noise"  # by the master equations


def departures(about: Mapping[str, Any]) -> dict[str, Any]:
    """The variants in use. What `about` does not say is taken to be as in the paper."""
    return {name: about[name] for name, x in USUAL.items() if about.get(name) not in (None, x)}


def without_usual(record: Mapping[str, Any]) -> dict[str, Any]:
    """For people to read."""
    used = departures(record)
    return {name: value for name, value in record.items() if name not in USUAL or name in used}


def refuse_variants(about: Mapping[str, Any], covered: tuple[str, ...], message: str) -> None:
    """`message` has a place for the first variant in use that is not `covered`."""
    for name, value in departures(about).items():
        if name not in covered:
            raise InputError(message.format(spelt(name, value)))


def refuse_unsolved(about: Mapping[str, Any]) -> None:
    refuse_variants(about, SOLVED, "the theory does not cover {}; simulate this variant")


def require_limit(
    model: Model, *, zealots_disagree: bool, limit: str = "max_steps (--max-steps)"
) -> None:
    """Refuse to run without a step limit what may never end. Otherwise votes can always end it."""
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
    """For a run without a step limit."""
    restoring = model.update == "reverse" or model.exponent < 1
    if restoring and model.alpha < 0.8 and nodes > 100:
        warn(
            "reverse updates and exponents below 1 pull n1 towards 1/2, so while there is an arch "
            "a run may outlast any patience; give max_steps (--max-steps)",
            PerformanceWarning,
        )


def why_stuck(about: Mapping[str, Any]) -> str:
    if about.get("zealots") and about["alpha"] < 1:
        further = ", and none of them can be rewired" if about["alpha"] else ""
        return f"all discordant edges are between zealots{further}"
    if about.get("keep_degrees"):
        return "at alpha 1 nobody changes their mind, and no swap can remove the discordant edges"
    return (
        "at alpha 1 nobody changes their mind, and the network is too dense for the discordant "
        "edges to find a place"
    )
