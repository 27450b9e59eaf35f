"""Figures. Functions take data and return matplotlib objects; `save` writes them.

A plot of one panel draws on `ax`, or on a new figure without one, and returns the axes.
"""

from cvmnet.plots._arch import arch, arches
from cvmnet.plots._captions import name_the_model
from cvmnet.plots._drawing import layouts, network, network_panels, save_animation
from cvmnet.plots._fit import fit
from cvmnet.plots._gallery import run_figures, sweep_figures
from cvmnet.plots._phase import phase_diagram
from cvmnet.plots._run import (
    clustering_by_degree,
    component_sizes,
    degree_distribution,
    overview,
    path,
    transitivity_over_time,
)
from cvmnet.plots._style import check_target, gamma_color, new_figure, save, style
from cvmnet.plots._sweep import (
    against,
    against_alpha,
    critical_points,
    degree_distributions,
    finite_size,
)
from cvmnet.plots._theory import comparison, solution
from cvmnet.plots._time import over_time

__all__ = [
    "against",
    "against_alpha",
    "arch",
    "arches",
    "check_target",
    "clustering_by_degree",
    "comparison",
    "component_sizes",
    "critical_points",
    "degree_distribution",
    "degree_distributions",
    "finite_size",
    "fit",
    "gamma_color",
    "layouts",
    "name_the_model",
    "network",
    "network_panels",
    "new_figure",
    "over_time",
    "overview",
    "path",
    "phase_diagram",
    "run_figures",
    "save",
    "save_animation",
    "solution",
    "style",
    "sweep_figures",
    "transitivity_over_time",
]
