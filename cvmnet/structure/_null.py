"""Null models: is a measure more than the degrees, or the degrees and the opinions, explain?"""

import math
from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np

from cvmnet._common.checks import one_of, whole_number
from cvmnet._common.errors import InputError, StatisticsWarning
from cvmnet._common.graph_tool import Graph, routine, seeded_graph_tool
from cvmnet._common.lazy_pandas import pd
from cvmnet._common.seeds import generator, resolve_seed
from cvmnet._common.warnings import warn
from cvmnet.model._cautions import how_to_give_opinions
from cvmnet.structure._catalogue import Entry
from cvmnet.structure._cautions import (
    MODULARITY,
    caution,
    each_caution_once,
    is_first_mention,
    without_cautions,
)
from cvmnet.structure._graphs import sorted_edges, undirected
from cvmnet.structure._measuring import Measures, as_number, measure, name_measures
from cvmnet.structure._opinions import opinions

Null = Literal["degrees", "mixing"]

SAMPLES = 99
VARIANT_DEFAULTS = "transitivity", "mean_clustering", "degree_assortativity", "s1"

_SWAPS_PER_EDGE = 10  # accepted ones, between two graphs
_MAX_SWEEPS = 600
_PILOT_TRIES = 2000
_TIE = 1e-10  # values this close, relative to their size, differ by rounding alone


def null_graphs(
    graph: Graph, null: Null = "degrees", *, samples: int = SAMPLES, seed: int | None = 0
) -> Iterator[Graph]:
    """Random simple graphs on the nodes of `graph`, with its vertex properties and degrees.

    With ``"mixing"``, the number of edges between each two opinions is kept too. Each graph comes
    from graph-tool's edge swaps, whose global generator is reseeded.

    The swaps lead from the graph to one hub, and from there to each sample. If the null holds, the
    graph is then just another sample, however slowly the swaps mix (Besag and Clifford 1989).
    """
    one_of("null", null, ("degrees", "mixing"))
    samples, rng = whole_number("samples", samples, 1), generator(resolve_seed(seed), "null")
    if null == "mixing":
        require_opinions_for_mixing(graph)
    hub = _in_order(graph)
    sweeps = _sweeps_to_mix(hub, null, rng)
    _swap(hub, null, sweeps, rng)

    def sample() -> Graph:
        copy = hub.copy()
        _swap(copy, null, sweeps, rng)
        return copy

    return (sample() for _ in range(samples))


def require_opinions_for_mixing(graph: Graph, network: str = "the network") -> None:
    if "opinion" not in undirected(graph).vp:
        raise InputError(
            f"the null model mixing needs opinions, and {network} has none. "
            f"{how_to_give_opinions(graph)}. The null model degrees needs none"
        )
    opinions(graph)


def _in_order(graph: Graph) -> Graph:
    edges = sorted_edges(graph, undirected(graph).get_vertices().astype(np.int64))
    copy = Graph(graph, prune=True)
    for name in list(copy.ep):
        del copy.ep[name]
    copy.clear_edges()
    copy.reindex_edges()
    if len(edges):
        copy.add_edge_list(edges)
    return copy


def _swap(graph: Graph, null: Null, sweeps: int, rng: np.random.Generator) -> int:
    """Offer each edge a swap, `sweeps` times. Returns how many were refused."""
    if not sweeps:
        return 0
    how = {"model": "configuration"}
    if null == "mixing":
        groups = graph.new_vp("int32_t", vals=opinions(graph))
        how = {"model": "constrained-configuration", "block_membership": groups}
    with seeded_graph_tool(rng):
        return int(routine("random_rewire")(graph, n_iter=sweeps, **how))


def _sweeps_to_mix(graph: Graph, null: Null, rng: np.random.Generator) -> int:
    """More where hubs or density have most swaps refused."""
    edges, accepted = graph.num_edges(), 0.0
    if edges > 1:
        pilot = math.ceil(_PILOT_TRIES / edges)
        accepted = 1 - _swap(graph.copy(), null, pilot, rng) / (pilot * edges)
    if accepted * _MAX_SWEEPS < _SWAPS_PER_EDGE:
        caution(
            "few swaps",
            "hardly any two edges of this network can be swapped, so the null model's graphs stay "
            "close to it, and a large p says little",
            StatisticsWarning,
        )
        return _MAX_SWEEPS if edges > 1 else 0
    return math.ceil(_SWAPS_PER_EDGE / accepted)


@each_caution_once(skip=[MODULARITY])
def null_test(
    graph: Graph,
    measures: Measures = VARIANT_DEFAULTS,
    null: Null = "degrees",
    *,
    samples: int = SAMPLES,
    seed: int | None = 0,
    num_opinions: int = 2,
    progress: Callable[[int, int], object] | None = None,
) -> "pd.DataFrame":
    """Hold measures of the graph against those of its `null_graphs`: one row for each measure.

    The columns are the `observed` value, the null's `mean` and `sd`, `z` = (observed − mean)/sd,
    `p`, and the number of `samples` in which the measure was defined. `p` is two-sided: the share
    of all graphs, the observed one included, that lie at least as far from their common mean. So
    it is never below 1/(samples + 1). Where the null never varies, `z` is NaN. A p that says
    less than it seems to comes with a `StatisticsWarning`.

    Args:
        measures, seed, num_opinions: as in `measure`.
        progress: called with the samples done and their total.
    """
    named, seed = name_measures(measures), resolve_seed(seed)
    for name, found in named.items():
        if isinstance(found, Entry) and not found.numeric:
            raise InputError(f"{name} is no number, so a null model cannot test it; leave it out")

    def numbers(each: Graph) -> list[float]:
        found = measure(each, named, seed=seed, num_opinions=num_opinions)
        return [as_number(name, value) for name, value in found.items()]

    samples = whole_number("samples", samples, 2)
    graphs = null_graphs(graph, null, samples=samples, seed=seed)
    rows = [numbers(graph)]
    for done, sample in enumerate(graphs, 1):
        with without_cautions():
            rows.append(numbers(sample))
        if progress:
            progress(done, samples)
    tests = [_test(column[0], column[1:]) for column in np.array(rows, float).T]
    table = pd.DataFrame(tests, index=pd.Index(named, name="measure"))
    _warn_about_p_values(table, samples)
    return table


def _warn_about_p_values(table: "pd.DataFrame", samples: int) -> None:
    def names(topic: str, chosen: "pd.Series") -> str:
        return ", ".join(x for x in table.index[chosen] if is_first_mention(f"{topic}: {x}"))

    if constant := names("constant", (table["sd"] == 0) & (table["p"] == 1)):
        warn(
            f"{constant} never varied under this null model, so p = 1 says nothing",
            StatisticsWarning,
        )
    ever_defined = (table["samples"] > 0) | table["observed"].notna()
    if undefined := names("undefined", ever_defined & (table["samples"] < samples)):
        warn(f"{undefined} was undefined in some samples, which are left out", StatisticsWarning)
    at_least_p = table["p"] * (table["samples"] + 1) < 1.5
    if at_least_p.any():
        caution(
            "least p",
            f"p = {table['p'][at_least_p].min():.2g} is the least that these samples can show, so "
            "the true p may be far smaller; raise samples (--samples)",
            StatisticsWarning,
        )


def _test(observed: float, sampled: np.ndarray) -> dict[str, float]:
    sampled = sampled[np.isfinite(sampled)]
    mean = sd = z = p = math.nan
    if len(sampled) > 1:
        tie = _TIE * np.abs(sampled).max()
        mean, sd = sampled.mean(), sampled.std(ddof=1) * (np.ptp(sampled) > tie)
        if math.isfinite(observed):
            z = (observed - mean) / sd if sd else math.nan
            everyone = np.append(sampled, observed)
            distance = np.abs(everyone - everyone.mean())
            p = float(np.mean(distance >= distance[-1] - tie))
    return {"observed": observed, "mean": mean, "sd": sd, "z": z, "p": p, "samples": len(sampled)}
