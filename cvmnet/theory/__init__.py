"""The theory of the model: closed forms, and approximate master equations. Needs no graph-tool."""

from cvmnet.theory._arch import Arch, arch
from cvmnet.theory._closed_forms import (
    alpha_c_law,
    arch_ratio_law,
    mean_field_transitivity,
    mean_field_transitivity_course,
    pair_alpha_c,
    pair_arch,
    rho_law,
)
from cvmnet.theory._critical import alpha_c
from cvmnet.theory._local import local_alpha_c, local_arch
from cvmnet.theory._solution import Solution
from cvmnet.theory._solve import solve, steady_state
from cvmnet.theory._state import State
from cvmnet.theory._steady import SteadyState, steady_states

__all__ = [
    "Arch",
    "Solution",
    "State",
    "SteadyState",
    "alpha_c",
    "alpha_c_law",
    "arch",
    "arch_ratio_law",
    "local_alpha_c",
    "local_arch",
    "mean_field_transitivity",
    "mean_field_transitivity_course",
    "pair_alpha_c",
    "pair_arch",
    "rho_law",
    "solve",
    "steady_state",
    "steady_states",
]
