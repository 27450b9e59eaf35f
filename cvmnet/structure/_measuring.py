"""Taking measures by name, beside the user's own functions."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet._common.lazy_pandas import pd
from cvmnet._common.seeds import resolve_seed
from cvmnet.structure._catalogue import CATALOGUE, LISTENER, Entry, entry
from cvmnet.structure._cautions import each_caution_once, warn_of_missing_opinions
from cvmnet.structure._end_state import Shares, opinion_count
from cvmnet.structure._graphs import sharing_work, undirected

Function = Callable[[Graph], Any]
Measure = str | Function | Entry
Measures = Measure | Iterable[Measure] | Mapping[str, Measure]
NamedMeasures = dict[str, Entry | Function]

_A_WHILE = 0.5  # seconds


def name_measures(measures: Measures) -> NamedMeasures:
    """Each measure's entry in the catalogue, or the user's function, by its name."""
    if not isinstance(measures, Iterable) or isinstance(measures, str):
        measures = [measures]
    pairs: list[tuple[str, Any]]
    if isinstance(measures, Mapping):
        pairs = [(str(name), _resolved(given)) for name, given in measures.items()]
    else:
        listed = (each for given in measures for each in _split(given))
        pairs = [(_name(found), found) for found in map(_resolved, listed)]
    named: NamedMeasures = {}
    for name, found in pairs:
        # The name heads a CSV column, where a spreadsheet must not take it for a formula.
        if not re.match(r"[\w<]", name) or named.setdefault(name, found) is not found:
            raise bad_name_error(name)
    return named


def bad_name_error(name: str) -> InputError:
    return InputError(
        f"a measure cannot be called {name!r}, as each needs a plain name of its own; "
        "name them with a dict, as in {'hubs': function}"
    )


def _split(given: Any) -> list[Any]:
    return [name.strip() for name in given.split(",")] if isinstance(given, str) else [given]


def _resolved(given: Any) -> Entry | Function:
    if isinstance(given, Entry):
        return given
    if not callable(given):
        return entry(given)
    ours = CATALOGUE.get(getattr(given, "__name__", ""))
    return ours if ours and ours.function is given else given


def _name(found: Entry | Function) -> str:
    return found.name if isinstance(found, Entry) else getattr(found, "__name__", "")


def user_defined_names(named: NamedMeasures) -> list[str]:
    """Those that the name alone does not tell: functions, and measures under another name."""
    return [name for name, found in named.items() if found is not CATALOGUE.get(name)]


@cache
def _keywords(found: Entry) -> list[str]:
    return list(inspect.signature(found.function).parameters)[1:]


def is_random(found: Entry | Function) -> bool:
    return isinstance(found, Entry) and "seed" in _keywords(found)


@each_caution_once()
def measure(
    graph: Graph,
    measures: Measures,
    *,
    seed: int | None = 0,
    num_opinions: int = 2,
    initial_share: Shares | None = None,
) -> dict[str, Any]:
    """These measures of the graph, by name. Those of opinions are None without opinions.

    A value that could mislead comes with a warning, as it does from the measure's own function.

    Args:
        measures: names from the `catalogue` or functions of a Graph, in a list or named by a dict.
        seed: of the random measures. They reseed graph-tool's global generator.
        num_opinions, initial_share: as in `summary`.
    """
    named, has_opinions = name_measures(measures), "opinion" in undirected(graph).vp
    known = {"seed": resolve_seed(seed), "initial_share": initial_share}
    known["num_opinions"] = opinion_count(num_opinions, initial_share)
    found, tell = dict.fromkeys(named), LISTENER.get()
    warn_of_missing_opinions(graph, [x.name for x in named.values() if isinstance(x, Entry)])
    with sharing_work():
        for name, ours in named.items():
            if isinstance(ours, Entry) and (has_opinions or not ours.opinions):
                if (
                    tell
                    and ours.expected_seconds(graph.num_vertices(), graph.num_edges()) > _A_WHILE
                ):
                    tell(name)
                found[name] = ours.function(graph, **{key: known[key] for key in _keywords(ours)})
    # The user's come last, as they may change the graph.
    return found | {name: own(graph) for name, own in named.items() if not isinstance(own, Entry)}


def as_number(name: str, value: Any) -> int | float:
    """A measure's value as it is stored. None becomes NaN."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, Integral | np.bool_) and abs(int(value)) < 2**63:
        return int(value)
    if value is None or isinstance(value, Real):
        return math.nan if value is None else float(value)
    raise InputError(
        f"the measure {name!r} gave a {type(value).__name__}, which cannot be stored; make it "
        "return one number"
    )


def catalogue() -> "pd.DataFrame":
    """The measures that go by name: each one's `meaning` and `label`, whether it needs `opinions`
    or is `random`, and about how many `seconds` it takes at 100,000 nodes and 200,000 edges.
    """
    rows = {
        name: {
            "meaning": " ".join((inspect.getdoc(found.function) or "").split("\n\n")[0].split()),
            "label": found.label,
            "opinions": found.opinions,
            "random": is_random(found),
            "seconds": found.seconds,
        }
        for name, found in CATALOGUE.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("measure")
