"""Two standard sets of measures: the quick `summary`, and the fuller `describe`."""

from dataclasses import asdict
from typing import Any

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet.structure._catalogue import DESCRIBE_MEASURES, SUMMARY_MEASURES
from cvmnet.structure._cautions import NO_OPINIONS, each_warning_once
from cvmnet.structure._components import component_table
from cvmnet.structure._degree_fits import fit_poisson, fit_weibull
from cvmnet.structure._degrees import degree_histogram
from cvmnet.structure._end_state import Shares, opinion_count
from cvmnet.structure._graphs import caching_results
from cvmnet.structure._measuring import measure
from cvmnet.structure._opinions import opinion_view, shares
from cvmnet.structure._triangles import clustering_by_degree

_PER_OPINION = "nodes", "edges", "mean_degree", "s1", "components", "isolated", "transitivity"
_COMPONENTS_LISTED = 10


@each_warning_once(skip=[NO_OPINIONS])
def summary(
    graph: Graph, *, num_opinions: int = 2, initial_share: Shares | None = None
) -> dict[str, Any]:
    """Take the quick measures that every run reports.

    Args:
        graph: an undirected Graph or GraphView.
        num_opinions: the least number of opinions to count, including those that have died out.
        initial_share: the shares at the start, as for `Simulation`. See `end_state`.

    Returns:
        A dict of `nodes`, `edges`, `mean_degree`, `n1`, `shares`, `l01`, `rho`, `s1`,
        `components`, `isolated`, `transitivity` and `end_state`. If the graph has no opinions, the
        measures that need them are None.

    Example:
        >>> import cvmnet
        >>> graph = cvmnet.networks.generate("two-block", 100, seed=1, mixing=0.2)
        >>> cvmnet.structure.summary(graph)["l01"]
        0.2
    """
    measures = measure(
        graph, SUMMARY_MEASURES, num_opinions=num_opinions, initial_share=initial_share
    )
    opinion_shares = None
    if "opinion" in graph.vp:
        opinion_shares = shares(graph, opinion_count(num_opinions, initial_share))

    results = {}
    for name, value in measures.items():
        results[name] = value
        if name == "n1":  # the order of the keys is that of the printed output
            results["shares"] = opinion_shares
    return results


@caching_results()
@each_warning_once(skip=[NO_OPINIONS])
def describe(
    graph: Graph, *, num_opinions: int = 2, initial_share: Shares | None = None
) -> dict[str, Any]:
    """Describe a network in full, as `cvmnet analyze` does.

    Args:
        graph: an undirected Graph or GraphView.
        num_opinions: the least number of opinions to count, including those that have died out.
        initial_share: the shares at the start, as for `Simulation`. See `end_state`.

    Returns:
        A dict with everything in `summary`, and also:

        - the numbers `mean_clustering`, `max_degree`, `degree_variance`, `degree_assortativity`
          and `opinion_assortativity`;
        - the `degree_histogram`, and `degree_fits`, which is empty if there are fewer than three
          different degrees;
        - the tables `clustering_by_degree`, `largest_components` and `by_opinion`, each as a list
          of rows.

    Example:
        >>> import cvmnet
        >>> cvmnet.structure.describe(cvmnet.io.read_network("karate"))["largest_components"]
        [{'size': 34}]
    """
    results = summary(graph, num_opinions=num_opinions, initial_share=initial_share)
    results |= measure(graph, [name for name in DESCRIBE_MEASURES if name not in results])

    histogram = degree_histogram(graph)
    results["degree_histogram"] = histogram.tolist()
    results["degree_fits"] = _degree_fits(histogram)
    results["clustering_by_degree"] = clustering_by_degree(graph).to_dict("records")
    largest_components = component_table(graph).head(_COMPONENTS_LISTED)
    results["largest_components"] = largest_components.to_dict("records")
    results["by_opinion"] = _measure_each_opinion(graph, results["shares"] or ())
    return results


def _degree_fits(histogram: np.ndarray) -> dict[str, Any]:
    try:
        fits = {
            "poisson": fit_poisson(histogram),
            "weibull_paper": fit_weibull(histogram),
            "weibull_fixed_scale": fit_weibull(histogram, method="likelihood"),
            "weibull_free_scale": fit_weibull(histogram, method="likelihood", scale_factor=None),
        }
    except InputError:  # there are too few different degrees
        return {}
    return {name: asdict(fit) for name, fit in fits.items()}


def _measure_each_opinion(graph: Graph, opinion_shares: tuple[float, ...]) -> list[dict[str, Any]]:
    """One row for the subgraph of each opinion that has not died out."""
    rows = []
    for opinion, share in enumerate(opinion_shares):
        if share > 0:
            measures = measure(opinion_view(graph, opinion), _PER_OPINION)
            rows.append({"opinion": opinion, **measures})
    return rows
