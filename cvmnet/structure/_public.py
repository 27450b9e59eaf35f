"""The public names of `cvmnet.structure`, apart from the measures in the catalogue."""

from cvmnet.structure._communities import community_membership, community_table
from cvmnet.structure._components import component_sizes, component_table
from cvmnet.structure._degree_fits import DegreeFit, fit_poisson, fit_weibull
from cvmnet.structure._degrees import degree_histogram
from cvmnet.structure._measuring import catalogue, measure
from cvmnet.structure._null import null_graphs, null_test
from cvmnet.structure._opinions import discordant_view, opinion_view, shares
from cvmnet.structure._summary import describe, summary
from cvmnet.structure._triangles import clustering_by_degree

__all__ = [
    "DegreeFit",
    "catalogue",
    "clustering_by_degree",
    "community_membership",
    "community_table",
    "component_sizes",
    "component_table",
    "degree_histogram",
    "describe",
    "discordant_view",
    "fit_poisson",
    "fit_weibull",
    "measure",
    "null_graphs",
    "null_test",
    "opinion_view",
    "shares",
    "summary",
]
