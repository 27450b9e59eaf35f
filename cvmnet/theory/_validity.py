"""Warn where the theory's error is large, or has not been measured.

The limits and errors here are those of docs/closures.md. Change both together.
"""

import math

import numpy as np

from cvmnet._common.errors import TheoryWarning
from cvmnet._common.warnings import warn
from cvmnet.model import Model
from cvmnet.theory._state import State, largest_degree

# The range in which the error of the closures has been measured
_MEAN_DEGREES = 3, 12
_LARGEST_GAMMA = 0.7
_LARGEST_DEGREE = 1400
_SMALLEST_SHARE = 0.1
_LARGEST_NOISE = 0.05
_LARGEST_NOISE_WITH_TARGET_SAME = 0.02

# The same for the `paper` closure at γ > 0
_PAPER_MEAN_DEGREE = 4
_PAPER_ALPHA = 0.4
_PAPER_LARGEST_GAMMA = 0.6
_PAPER_SMALLEST_SHARE = 0.2

# The same for the estimate of ρ
_LARGEST_GAMMA_FOR_RHO = 0.6
_LARGEST_ACCURATE_RHO = 0.15

# A generated network has only nearly the mean degree and the share that were asked for.
_DEGREE_MARGIN = 0.1
_SHARE_MARGIN = 0.01

# Degree variances, in units of that of a Poisson distribution with the same mean
_HUB_VARIANCE = 4  # above it, a start has hubs
_SMALLEST_VARIANCE = 0.5  # below it, a start is nearly regular
_POISSON_VARIANCE_MARGIN = 0.2  # within this distance of 1, a start counts as Poisson


def warn_outside_measured_range(model: Model, start: State, closure: str) -> None:
    """Give one TheoryWarning that names all that lies outside the range of docs/closures.md."""
    if start.l01 == 0:  # nothing happens, so nothing is approximated
        return
    if closure == "paper" and model.gamma > 0:  # at γ = 0 it agrees with `conserving`
        outside = _outside_paper_range(model, start)
    else:
        outside = _outside_general_range(model, start)
    if not outside:
        return
    message = f"the error of the {closure} closure has not been measured for {' or '.join(outside)}"
    if model.gamma > _LARGEST_GAMMA and model.alpha > 0:
        message += (
            ". Near gamma = 1 the equations are known to fail, as the network breaks into many "
            "small pieces"
        )
    warn(f"{message}. Check the result against a simulation", TheoryWarning)


def warn_outside_local_range(mean_degree: float, target: str) -> None:
    """Warn outside the range of the local approximation, which was measured for target any."""
    outside = _mean_degree_outside(mean_degree, *_MEAN_DEGREES)
    if target != "any":
        outside.append(f"target {target}")
    if outside:
        reasons = " or ".join(outside)
        message = f"the error of the local approximation has not been measured for {reasons}"
        warn(message, TheoryWarning)


def warn_of_error_in_rho(rho: float, model: Model, start: State, closure: str) -> None:
    """Say how far the ρ of an arch may be from that of simulations."""
    unmeasured = _mean_degree_outside(start.mean_degree, *_MEAN_DEGREES)
    if model.gamma > _LARGEST_GAMMA_FOR_RHO:
        unmeasured.append(f"gamma above {_LARGEST_GAMMA_FOR_RHO}")
    if model.target != "any":
        unmeasured.append(f"target {model.target}")
    if not math.isclose(_variance_over_mean(start), 1, abs_tol=_POISSON_VARIANCE_MARGIN):
        unmeasured.append("degrees that are far from a Poisson distribution")

    if closure != "clustered":
        error = (
            f"The {closure} closure tends to put rho too low, by half or more at a large gamma, "
            "as it ignores triangles"
        )
    elif unmeasured:
        error = f"Its error has not been measured for {' or '.join(unmeasured)}"
    elif rho > _LARGEST_ACCURATE_RHO:
        error = (
            f"Estimates above {_LARGEST_ACCURATE_RHO} have been from 0.11 too low to 0.03 too "
            "high, and they are worst at a large gamma and near alpha_c"
        )
    else:
        error = f"Estimates up to {_LARGEST_ACCURATE_RHO} have been within 0.02 of simulations"
    warn(
        f"the theory's rho = {rho:.3f} is an estimate. {error}. To measure rho, simulate, as "
        "studies.short_arch (cvmnet arch) does",
        TheoryWarning,
    )


def _outside_general_range(model: Model, start: State) -> list[str]:
    """A phrase for each property of the model or the start that is outside the measured range."""
    outside = _mean_degree_outside(start.mean_degree, *_MEAN_DEGREES)
    if model.gamma > _LARGEST_GAMMA and model.alpha > 0:  # γ acts only through rewiring
        outside.append(f"gamma = {model.gamma:g} (measured up to {_LARGEST_GAMMA})")
    outside += _share_outside(start, _SMALLEST_SHARE)
    degree = largest_degree(start)
    if degree > _LARGEST_DEGREE:
        outside.append(f"a largest degree of {degree:,} (measured up to {_LARGEST_DEGREE:,})")
    if _variance_over_mean(start) < _SMALLEST_VARIANCE:
        outside.append("degrees that are nearly all equal")

    if model.target == "same" and model.noise > _LARGEST_NOISE_WITH_TARGET_SAME:
        outside.append(
            f"noise = {model.noise:g} with target same "
            f"(measured up to {_LARGEST_NOISE_WITH_TARGET_SAME})"
        )
    elif model.noise > _LARGEST_NOISE:
        outside.append(f"noise = {model.noise:g} (measured up to {_LARGEST_NOISE})")
    if _has_hubs(start) and (model.noise or model.target == "same"):
        outside.append("hubs together with noise or target same")
    return outside


def _outside_paper_range(model: Model, start: State) -> list[str]:
    """The same phrases for the narrower range of the `paper` closure."""
    outside = _mean_degree_outside(start.mean_degree, _PAPER_MEAN_DEGREE, _PAPER_MEAN_DEGREE)
    if not math.isclose(model.alpha, _PAPER_ALPHA):
        outside.append(
            f"alpha = {model.alpha:g} with gamma above 0 (measured at alpha = {_PAPER_ALPHA})"
        )
    if model.gamma > _PAPER_LARGEST_GAMMA:
        outside.append(f"gamma = {model.gamma:g} (measured up to {_PAPER_LARGEST_GAMMA})")
    outside += _share_outside(start, _PAPER_SMALLEST_SHARE)
    if _has_hubs(start):
        outside.append("hubs")
    return outside


def _mean_degree_outside(mean_degree: float, lowest: float, highest: float) -> list[str]:
    if lowest - _DEGREE_MARGIN <= mean_degree <= highest + _DEGREE_MARGIN:
        return []
    measured = f"at {lowest}" if lowest == highest else f"from {lowest} to {highest}"
    return [f"a mean degree of {mean_degree:.3g} (steady states were measured {measured})"]


def _share_outside(start: State, smallest: float) -> list[str]:
    if min(start.n1, 1 - start.n1) >= smallest - _SHARE_MARGIN:
        return []
    return [f"an initial share of {start.n1:.3g} (measured from {smallest:g} to {1 - smallest:g})"]


def _has_hubs(start: State) -> bool:
    return _variance_over_mean(start) > _HUB_VARIANCE


def _variance_over_mean(start: State) -> float:
    """The variance of the degrees over their mean, which is 1 for a Poisson distribution."""
    distribution = start.degree_distribution
    variance = distribution @ (np.arange(len(distribution)) - start.mean_degree) ** 2
    return float(variance / start.mean_degree)
