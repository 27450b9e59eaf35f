"""Warnings that several parts give, of results that do not mean what they seem to."""

import warnings

from cvmnet._errors import CvmnetWarning


def warn_of_split(whose: str) -> None:
    warnings.warn(
        f"{whose} stops at l01 = 0, where time stands still, but with noise that is no end: steps "
        "go on, n1 tends to 1/2, and discord may return. steady_states (ame --steady-states) tells",
        CvmnetWarning,
        stacklevel=3,
    )


def warn_of_consensus(consequence: str, start: str = "the start") -> None:
    warnings.warn(
        f"{start} is at consensus already, with no discordant edge, {consequence}. To draw new "
        "opinions, give initial_share (--initial-share 0.5)",
        CvmnetWarning,
        stacklevel=3,
    )
