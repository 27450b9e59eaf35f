"""Estimate ρ, the minority's share at consensus, from an arch of steady states."""

import numpy as np

# Nearer to the apex than this, a parabola's width would be the ratio of two small differences.
_HIGHEST_PART_OF_APEX = 0.9


def estimate_rho(n1: np.ndarray, l01: np.ndarray) -> float:
    """The n1 at which the arch would reach l01 = 0 without its tail.

    With triadic closure, the steady states of the equations end in a long, low tail, which
    simulations do not follow. A tangent and a parabola each continue the arch's side down to 0.
    The tangent cuts off too much if the side has a step, and the parabola if the arch has no tail
    but is not a parabola. So the smaller root counts.

    Args:
        n1, l01: points of the arch with increasing n1, from its lower end to its apex at n1 = ½.
    """
    return min(_root_of_tangent(n1, l01), _root_of_parabola(n1, l01))


def _root_of_tangent(n1: np.ndarray, l01: np.ndarray) -> float:
    """The largest root of a line through two successive points: the tangent at the inflection."""
    n1_steps = np.diff(n1)
    l01_steps = np.diff(l01)
    rises = l01_steps > 0
    roots = n1[1:][rises] - l01[1:][rises] * n1_steps[rises] / l01_steps[rises]
    return float(roots.max(initial=n1[0]))


def _root_of_parabola(n1: np.ndarray, l01: np.ndarray) -> float:
    """The lower root of the widest parabola that has the arch's apex and stays below the arch."""
    apex = l01[-1]
    on_side = l01 <= _HIGHEST_PART_OF_APEX * apex
    # The parabola through the apex and one other point has its roots this far from ½.
    half_widths = (0.5 - n1[on_side]) / np.sqrt(1 - l01[on_side] / apex)
    return float(0.5 - half_widths.min())
