"""Null models: is a measure more than the degrees, or the degrees and the opinions, explain?"""

import math
from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np

from cvmnet._checks import one_of, whole_number
from cvmnet._errors import InputError, StatisticsWarning
from cvmnet._graph_tool import Graph, routine
from cvmnet._pandas import pd
from cvmnet._seeded import seeded_graph_tool
from cvmnet._seeds import generator, resolve_seed
from cvmnet._warnings import warn
from cvmnet.structure._catalogue import Entry
from cvmnet.structure._graphs import sorted_edges, undirected
from cvmnet.structure._measuring import Measures, as_number, measure, name_measures
from cvmnet.structure._opinions import opinions

Null = Literal["degrees", "mixing"]

SAMPLES = 99
USUAL = "transitivity", "mean_clustering", "degree_assortativity", "s1"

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
        if "opinion" not in undirected(graph).vp:
            raise InputError(
                "the null model mixing needs opinions; name their property with opinions_from "
                "(--opinions-from), or use the null model degrees"
            )
        opinions(graph)
    hub = _in_order(graph)
    sweeps = _sweeps_to_mix(hub, null, rng)
    _swap(hub, null, sweeps, rng)

    def sample() -> Graph:
        copy = hub.copy()
        _swap(copy, null, sweeps, rng)
        return copy

    return (sample() for _ in range(samples))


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
        warn(
            "hardly any two edges of this network can be swapped, so the null model's graphs stay "
            "close to it, and a large p says little",
            StatisticsWarning,
        )
        return _MAX_SWEEPS if edges > 1 else 0
    return math.ceil(_SWAPS_PER_EDGE / accepted)


def null_test(
    graph: Graph,
    measures: Measures = USUAL,
    null: Null = "degrees",
    *,
    samples: int = SAMPLES,
    seed: int | None = 0,
    progress: Callable[[int, int], object] | None = None,
) -> "pd.DataFrame":
    """Hold measures of the graph against those of its `null_graphs`: one row for each measure.

    The columns are the `observed` value, the null's `mean` and `sd`, `z` = (observed − mean)/sd,
    `p`, and the number of `samples` in which the measure was defined. `p` is two-sided: the share
    of all graphs, the observed one included, that lie at least as far from their common mean. So
    it is never below 1/(samples + 1). Where the null never varies, `z` is NaN.

    Args:
        measures, seed: as in `measure`.
        progress: called with the samples done and their total.
    """
    named, seed = name_measures(measures), resolve_seed(seed)
    for name, found in named.items():
        if isinstance(found, Entry) and not found.numeric:
            raise InputError(f"{name} is no number, so a null model cannot test it; leave it out")

    def numbers(each: Graph) -> list[float]:
        found = measure(each, named, seed=seed)
        return [as_number(name, value) for name, value in found.items()]

    samples = whole_number("samples", samples, 2)
    graphs = null_graphs(graph, null, samples=samples, seed=seed)
    rows = [numbers(graph)]
    for done, sample in enumerate(graphs, 1):
        rows.append(numbers(sample))
        if progress:
            progress(done, samples)
    tests = [_test(column[0], column[1:]) for column in np.array(rows, float).T]
    return pd.DataFrame(tests, index=pd.Index(named, name="measure"))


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
