"""The model's parameters, validated once."""

from dataclasses import MISSING, dataclass
from typing import Any, Literal

from cvmnet._common.checks import positive, probability, yes_or_no
from cvmnet._common.errors import InputError
from cvmnet.model._parameters import check_fields, parameter

_MAX_EXPONENT = 30  # beyond it, a hub's rate could be too small for a double


def _exponent(name: str, value: Any) -> float:
    if positive(name, value) > _MAX_EXPONENT:
        raise InputError(f"{name} may be {_MAX_EXPONENT} at most, not {value!r}")
    return float(value)


@dataclass(frozen=True)
class Model:
    """The coevolving voter model of Malik, Shi, Lee and Mucha (2016), arXiv:1608.03337.

    A step picks a discordant edge and one of its ends, a, uniformly. The other end is b.

    - With probability 1 − α, a takes the opinion of b.
    - With probability αγ, a moves the edge from b to a uniform legal node among the neighbours
      of its other neighbours, or to a uniform legal node if there is none.
    - With probability α(1 − γ), a moves the edge from b to a uniform legal node.

    A legal node is neither a nor a neighbour of a. If there is none, the step changes nothing.

    Attributes:
        alpha: α, the probability of rewiring.
        gamma: γ, the probability that a rewiring seeks a friend of a friend.
        target: ``"same"`` makes only the nodes with the opinion of a legal.
        noise: the probability that a uniform node takes a uniform other opinion instead.
        update: how the pair is picked. With ``"direct"``, a is a uniform node and b a uniform
            neighbour; with ``"reverse"`` it is the other way round.
        exponent: q, for direct updates. A node acts at the rate (d/k)^q, where d of its k
            neighbours disagree, on a uniform one of those.
        keep_degrees: a rewiring swaps a–b and w–d for a–w and b–d.

    Example:
        >>> import cvmnet
        >>> cvmnet.Model(alpha=0.4, gamma=0.5, target="same").gamma
        0.5
    """

    alpha: float = parameter(
        MISSING,
        probability,
        "Probability of rewiring rather than copying, 0 to 1.",
        r"rewiring probability, $\alpha$",
        r"$\alpha$ = {:g}",
    )
    gamma: float = parameter(
        0.0,
        probability,
        "Probability that a rewiring seeks a friend of a friend, 0 to 1.",
        r"triangle closure, $\gamma$",
        r"$\gamma$ = {:g}",
    )
    target: Literal["any", "same"] = parameter(
        "any",
        ("any", "same"),
        "Rewire to any node, or only to like-minded ones.",
        "target of a rewiring",
        "rewire to {}",
    )
    noise: float = parameter(
        0.0,
        probability,
        "Probability that a step flips a random node instead. Such a run never ends.",
        r"noise, $\lambda$",
        "noise {:g}",
    )
    update: Literal["link", "direct", "reverse"] = parameter(
        "link",
        ("link", "direct", "reverse"),
        "Who acts: an end of a random edge, a random node, or a random node's neighbour.",
        "update",
        "{} updates",
    )
    exponent: float = parameter(
        1.0,
        _exponent,
        "With --update direct, a node acts at its share of disagreeing neighbours to this power.",
        "exponent, $q$",
        "$q$ = {:g}",
    )
    keep_degrees: bool = parameter(
        False,
        yes_or_no,
        "Rewire by swapping two edges, which keeps every degree.",
        "degrees kept",
        "degrees kept: {}",
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if self.exponent != 1 and self.update != "direct":
            raise InputError(
                f"an exponent (--exponent {self.exponent:g}) needs update direct "
                f"(--update direct), not {self.update}"
            )
