"""How a run starts: who is a zealot, and where the minority is."""

from dataclasses import dataclass
from typing import Any

from cvmnet._common.checks import MAX_OPINIONS, probability
from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.warnings import warn
from cvmnet.model._parameters import check_fields, parameter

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
        """Warn if the zealots that are drawn are not what one would expect.

        Args:
            nodes: the size of the network.
        """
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
