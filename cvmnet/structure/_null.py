"""Null models: do the degrees, or the degrees and the opinions, already explain a measure?"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Literal

import numpy as np

from cvmnet._common.checks import one_of, whole_number
from cvmnet._common.errors import InputError, StatisticsWarning
from cvmnet._common.graph_tool import Graph
from cvmnet._common.lazy_pandas import pd
from cvmnet._common.seeds import generator, resolve_seed
from cvmnet._common.warnings import warn
from cvmnet.model._cautions import how_to_give_opinions
from cvmnet.structure._catalogue import Entry
from cvmnet.structure._cautions import (
    MODULARITY,
    each_warning_once,
    has_warned_of,
    mark_as_warned,
    warn_once,
    without_measure_warnings,
)
from cvmnet.structure._edge_swaps import randomized_graphs
from cvmnet.structure._graphs import require_undirected
from cvmnet.structure._measuring import Measures, as_number, measure, name_measures
from cvmnet.structure._opinions import require_opinions

Null = Literal["degrees", "mixing"]

# The default number of samples, and the measures that are tested by default.
DEFAULT_SAMPLES = 99
DEFAULT_MEASURES = "transitivity", "mean_clustering", "degree_assortativity", "s1"

_RELATIVE_TOLERANCE = 1e-10  # values this close differ only by floating-point errors


def null_graphs(
    graph: Graph, null: Null = "degrees", *, samples: int = DEFAULT_SAMPLES, seed: int | None = 0
) -> Iterator[Graph]:
    """Draw random graphs from a null model of a network, by graph-tool's edge swaps.

    The swaps lead from the graph to one common start, and from there to each sample. If the null
    hypothesis holds, the graph is then just another sample, however slowly the swaps mix (Besag
    and Clifford 1989).

    Args:
        graph: an undirected Graph or GraphView. It is not changed.
        null: ``"degrees"`` keeps the degree of each node. ``"mixing"`` also keeps the number of
            edges between each pair of opinions.
        samples: the number of graphs.
        seed: the seed of the swaps. They reseed graph-tool's global generator.

    Returns:
        An iterator over simple graphs with the nodes and vertex properties of `graph`.
    """
    one_of("null", null, ("degrees", "mixing"))
    samples = whole_number("samples", samples, 1)
    rng = generator(resolve_seed(seed), "null")
    if null == "mixing":
        require_opinions_for_mixing(graph)
    return randomized_graphs(graph, samples, rng, keep_mixing=null == "mixing")


def require_opinions_for_mixing(graph: Graph, network: str = "the network") -> None:
    """Refuse a graph without valid opinions. `network` is what the message calls it."""
    if "opinion" not in require_undirected(graph).vp:
        raise InputError(
            f"the null model mixing needs opinions, and {network} has none. "
            f"{how_to_give_opinions(graph)}. The null model degrees needs none"
        )
    require_opinions(graph)


@each_warning_once(skip=[MODULARITY])  # that warning only advises a null test
def null_test(
    graph: Graph,
    measures: Measures = DEFAULT_MEASURES,
    null: Null = "degrees",
    *,
    samples: int = DEFAULT_SAMPLES,
    seed: int | None = 0,
    num_opinions: int = 2,
    progress: Callable[[int, int], object] | None = None,
) -> "pd.DataFrame":
    """Compare measures of a network with those of its `null_graphs`.

    A p-value that says less than it seems to comes with a `StatisticsWarning`.

    Args:
        graph: an undirected Graph or GraphView. It is not changed.
        measures: names or functions, as in `measure`. Each must give a number.
        null: ``"degrees"`` or ``"mixing"``, as in `null_graphs`.
        samples: the number of random graphs.
        seed: the seed of the random graphs and of the random measures.
        num_opinions: the least number of opinions to count, including those that have died out.
        progress: a function that is called with the number of samples done and their total.

    Returns:
        One row per measure, with these columns:

        - `observed`: the value in `graph`.
        - `mean`, `sd`: those of the samples.
        - `z`: (observed − mean)/sd, or NaN if the samples never vary.
        - `p`: the share of all graphs, the observed one included, that lie at least as far from
          their common mean. It is two-sided, and never below 1/(samples + 1).
        - `samples`: the number of samples in which the measure was defined.

    Example:
        >>> import cvmnet
        >>> graph = cvmnet.io.read_network("karate")
        >>> table = cvmnet.structure.null_test(graph, "transitivity", samples=19)
        >>> list(table.columns)
        ['observed', 'mean', 'sd', 'z', 'p', 'samples']
    """
    named_measures = name_measures(measures)
    seed = resolve_seed(seed)
    for name, item in named_measures.items():
        if isinstance(item, Entry) and not item.numeric:
            raise InputError(
                f"{name} is not a number, so a null model cannot test it. Leave it out"
            )
    samples = whole_number("samples", samples, 2)

    def take_measures(network: Graph) -> list[float]:
        results = measure(network, named_measures, seed=seed, num_opinions=num_opinions)
        return [as_number(name, value) for name, value in results.items()]

    random_graphs = null_graphs(graph, null, samples=samples, seed=seed)
    rows = [take_measures(graph)]
    for done, random_graph in enumerate(random_graphs, start=1):
        with without_measure_warnings():
            rows.append(take_measures(random_graph))
        if progress:
            progress(done, samples)

    columns = np.array(rows, float).T
    tests = [_test_measure(observed=column[0], sampled=column[1:]) for column in columns]
    table = pd.DataFrame(tests, index=pd.Index(named_measures, name="measure"))
    _warn_about_p_values(table, samples)
    return table


def _test_measure(observed: float, sampled: np.ndarray) -> dict[str, float]:
    """One row of the table of `null_test`. What cannot be computed is NaN."""
    sampled = sampled[np.isfinite(sampled)]
    row = {
        "observed": observed,
        "mean": math.nan,
        "sd": math.nan,
        "z": math.nan,
        "p": math.nan,
        "samples": len(sampled),
    }
    if len(sampled) < 2:
        return row

    tolerance = _RELATIVE_TOLERANCE * np.abs(sampled).max()
    row["mean"] = sampled.mean()
    row["sd"] = sampled.std(ddof=1) if np.ptp(sampled) > tolerance else 0.0
    if not math.isfinite(observed):
        return row

    if row["sd"] > 0:
        row["z"] = (observed - row["mean"]) / row["sd"]
    all_values = np.append(sampled, observed)
    deviations = np.abs(all_values - all_values.mean())
    observed_deviation = deviations[-1]
    row["p"] = float(np.mean(deviations >= observed_deviation - tolerance))
    return row


def _warn_about_p_values(table: "pd.DataFrame", samples: int) -> None:
    is_constant = (table["sd"] == 0) & (table["p"] == 1)
    _warn_once_per_measure(
        table.index[is_constant], "never varied under this null model, so p = 1 says nothing"
    )

    is_ever_defined = (table["samples"] > 0) | table["observed"].notna()
    lacks_samples = is_ever_defined & (table["samples"] < samples)
    _warn_once_per_measure(
        table.index[lacks_samples], "was undefined in some samples, which are left out"
    )

    # This counts the graphs that are as extreme as the observed one, which is always among them.
    extreme_graphs = (table["p"] * (table["samples"] + 1)).round()
    least_p_values = table["p"][extreme_graphs == 1]
    if len(least_p_values) > 0:
        warn_once(
            "least p",
            f"p = {least_p_values.min():.2g} is the least that these samples can show, so "
            "the true p may be far smaller. To find out, raise samples (--samples)",
            StatisticsWarning,
        )


def _warn_once_per_measure(names: Iterable[str], problem: str) -> None:
    """Give one warning for those of the measures that have not had this problem before."""
    new_names = []
    for name in names:
        topic = f"{name} {problem}"
        if not has_warned_of(topic):
            mark_as_warned(topic)
            new_names.append(name)
    if new_names:
        warn(f"{', '.join(new_names)} {problem}", StatisticsWarning)
