"""The usual sets of measures."""

from dataclasses import asdict
from typing import Any

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet.structure._catalogue import DESCRIBED, QUICK
from cvmnet.structure._cautions import NO_OPINIONS, each_caution_once
from cvmnet.structure._components import component_table
from cvmnet.structure._degrees import degree_histogram
from cvmnet.structure._end_state import Shares, opinion_count
from cvmnet.structure._fits import fit_poisson, fit_weibull
from cvmnet.structure._graphs import sharing_work
from cvmnet.structure._measuring import measure
from cvmnet.structure._opinions import opinion_view, shares
from cvmnet.structure._triangles import clustering_by_degree

_PER_OPINION = "nodes", "edges", "mean_degree", "s1", "components", "isolated", "transitivity"


@each_caution_once(skip=[NO_OPINIONS])
def summary(
    graph: Graph, *, num_opinions: int = 2, initial_share: Shares | None = None
) -> dict[str, Any]:
    """The quick measures that every run reports. Those of opinions are None without opinions.

    Args:
        num_opinions: the least number of opinions to count, so that extinct ones count as 0.
        initial_share: the shares at the start, as for `Simulation`, if known; see `end_state`.
    """
    found = measure(graph, QUICK, num_opinions=num_opinions, initial_share=initial_share)
    count = opinion_count(num_opinions, initial_share)
    held = shares(graph, count) if "opinion" in graph.vp else None
    return {name: found[name] for name in QUICK[: QUICK.index("l01")]} | {"shares": held} | found


def _degree_fits(histogram: np.ndarray) -> dict[str, Any]:
    try:
        fits = {
            "poisson": fit_poisson(histogram),
            "weibull_paper": fit_weibull(histogram),
            "weibull_fixed_scale": fit_weibull(histogram, method="likelihood"),
            "weibull_free_scale": fit_weibull(histogram, method="likelihood", scale_factor=None),
        }
    except InputError:  # too few distinct degrees
        return {}
    return {name: asdict(fit) for name, fit in fits.items()}


@sharing_work()
@each_caution_once(skip=[NO_OPINIONS])
def describe(
    graph: Graph, *, num_opinions: int = 2, initial_share: Shares | None = None
) -> dict[str, Any]:
    """`summary`, and the costlier measures: assortativity, clustering, fits and each opinion."""
    found = summary(graph, num_opinions=num_opinions, initial_share=initial_share)
    histogram = degree_histogram(graph)
    held = [opinion for opinion, share in enumerate(found["shares"] or ()) if share]
    return {
        **found,
        **measure(graph, [name for name in DESCRIBED if name not in found]),
        "degree_histogram": histogram.tolist(),
        "degree_fits": _degree_fits(histogram),
        "clustering_by_degree": clustering_by_degree(graph).to_dict("records"),
        "largest_components": component_table(graph).head(10).to_dict("records"),
        "by_opinion": [
            {"opinion": opinion} | measure(opinion_view(graph, opinion), _PER_OPINION)
            for opinion in held
        ],
    }
