"""Initial shares of the opinions, as people write them."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from cvmnet._common.checks import MAX_OPINIONS, probability
from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.warnings import warn

# Shares may miss 1 by a thousandth, however many digits they have.
_ALWAYS_TOLERATED = 0.0011
# A larger miss needs a coarse rounding, such as 0.3,0.3,0.3, and may be a slip.
_WORTH_A_WARNING = 0.025


def opinion_shares(
    initial_share: float | Sequence[float], limit: int = MAX_OPINIONS
) -> tuple[float, ...]:
    """The share of each opinion, from that of opinion 1 or from those of opinions 0, 1, 2, …"""
    is_list = isinstance(initial_share, Iterable) and not isinstance(initial_share, str)
    given: Any = initial_share if is_list else [initial_share]
    shares = tuple(probability("initial_share", share) for share in given)
    if len(shares) == 1:
        return 1 - shares[0], shares[0]
    if len(shares) > limit:
        raise InputError(f"initial_share lists {len(shares)} opinions; the limit is {limit}")

    total = math.fsum(shares)
    if not add_up_to_one(shares):
        raise InputError(
            f"the initial shares of the opinions must add up to 1, not {total:g}. Give more "
            "digits, or fractions such as 1/3,1/3,1/3"
        )
    if abs(total - 1) > _WORTH_A_WARNING:
        warn(
            f"the initial shares add up to {total:g}. They were taken to be rounded, and were "
            "scaled to add up to 1",
            InputWarning,
        )
    return tuple(share / total for share in shares)


def add_up_to_one(shares: Sequence[float]) -> bool:
    """Whether these could be the rounded values of shares that add up to 1."""
    nonzero = [share for share in shares if share > 0]
    if not nonzero:
        return False
    decimals = max(-int(Decimal(repr(share)).as_tuple().exponent) for share in nonzero)
    if len(set(nonzero)) > 1:
        # 0.3,0.3,0.3 are thirds, but 0.2,0.3,0.4 is more likely a slip than a rounding.
        decimals = max(decimals, 2)
    rounding_error = len(nonzero) * 0.5 * 10.0**-decimals
    gap = abs(math.fsum(nonzero) - 1)
    return gap <= max(rounding_error + 1e-12, _ALWAYS_TOLERATED)


def parse_share(text: str) -> float:
    """A share written as 0.25 or as 1/4. Raises ValueError for other text."""
    if "/" not in text:
        return float(text)
    try:
        return float(Fraction(text.replace(" ", "")))
    except ZeroDivisionError as error:
        raise ValueError(f"{text} divides by zero") from error
