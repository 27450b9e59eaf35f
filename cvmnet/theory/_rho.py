"""Estimate ρ, the minority's share at consensus, from an arch of steady states."""

import numpy as np

# Nearer to the apex than this, a parabola's width would be the ratio of two small differences.
_HIGHEST_PART_OF_APEX = 0.9


def estimate_rho(n1: np.ndarray, l01: np.ndarray) -> float:
    """The lower root of the widest parabola that has the arch's apex and stays below the arch.

    With triadic closure, the steady states of the equations end in a long, low tail, which
    simulations do not follow. The parabola continues the arch's steep side down to l01 = 0 instead.
    Where the arch is a parabola, this is its end.

    Args:
        n1, l01: points of an arch that is symmetric about n1 = ½, with its apex and its ends.
    """
    apex = l01[np.argmin(np.abs(n1 - 0.5))]
    on_side = l01 <= _HIGHEST_PART_OF_APEX * apex
    # The parabola through the apex and one other point has its roots this far from ½.
    half_widths = np.abs(n1[on_side] - 0.5) / np.sqrt(1 - l01[on_side] / apex)
    return float(0.5 - half_widths.min())
