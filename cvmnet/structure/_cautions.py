"""Warnings about measures that do not mean what they may seem to."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import TYPE_CHECKING, Any

from cvmnet._common.errors import (
    CvmnetWarning,
    InputWarning,
    InterpretationWarning,
    StatisticsWarning,
)
from cvmnet._common.warnings import silenced, warn
from cvmnet.model._cautions import how_to_give_opinions
from cvmnet.structure._catalogue import CATALOGUE

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

# The topics that a caller may skip, where they do not apply.
MODULARITY, NO_OPINIONS, RHO = "modularity", "no opinions", "rho"

# The topics that the user has been warned of, while `each_caution_once` is in force.
_GIVEN: ContextVar[set[str] | None] = ContextVar("given", default=None)


def caution(topic: str, message: str, category: type[CvmnetWarning]) -> None:
    """Warn, unless the same call has warned of this topic already."""
    if is_first_mention(topic):
        warn(message, category)


def is_first_mention(topic: str) -> bool:
    """Whether the user has yet to hear of this topic. From here on it counts as heard."""
    given = _GIVEN.get()
    if given is None:
        return True
    is_new = topic not in given
    given.add(topic)
    return is_new


@contextmanager
def each_caution_once(*, skip: Iterable[str] = ()) -> Iterator[None]:
    """Warn of each topic at most once in this block, and not at all of those in `skip`."""
    given = _GIVEN.get()
    if given is None:
        given = set()
    skipped = set(skip) - given
    given.update(skipped)
    token = _GIVEN.set(given)
    try:
        yield
    finally:
        given.difference_update(skipped)
        _GIVEN.reset(token)


@contextmanager
def without_cautions() -> Iterator[None]:
    """For measures that the user does not see, such as those of a null model's samples."""
    token = _GIVEN.set(None)  # so that a silenced warning does not count as given
    try:
        with silenced(InputWarning, InterpretationWarning, StatisticsWarning):
            yield
    finally:
        _GIVEN.reset(token)


def warn_about_measures(values: Mapping[str, Sequence[Any]]) -> None:
    """Give each caution that applies to these values, once. For rho, call `warn_of_rho`.

    Args:
        values: by the name of a measure, its value in each of some networks. Other names, and
            values that are None or NaN, are ignored. `nodes` and `s1` must be there to tell
            whether `mean_distance` was sampled.
    """

    def defined(name: str) -> list[Any]:
        return [value for value in values.get(name, ()) if _is_number(value)]

    if defined("modularity"):
        warn_of_modularity()
    if 1 in defined("communities"):
        warn_of_one_community()
    elif not defined("communities") and 0 in defined("community_alignment"):
        caution(
            "one community",
            "community_alignment is 0, as it always is when the search finds only 1 community. "
            "That is common in small networks; the measure communities gives their number",
            InterpretationWarning,
        )
    if defined("mean_distance"):
        for nodes, share in zip(values.get("nodes", ()), values.get("s1", ()), strict=False):
            if _is_number(nodes) and _is_number(share) and _is_sampled(round(nodes * share)):
                warn_of_sampled_distance()
                break


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and value == value  # NaN differs from itself


def _is_sampled(component_size: int) -> bool:
    from cvmnet.structure._distances import EXACT_NODES

    return component_size > EXACT_NODES


def warn_of_missing_opinions(
    graph: "Graph", measures: Iterable[str], network: str = "the network"
) -> None:
    """Warn if any of these measures of the catalogue needs opinions that the graph lacks."""
    undefined = [name for name in measures if CATALOGUE[name].opinions]
    if undefined and "opinion" not in graph.vp:
        caution(
            NO_OPINIONS,
            f"{network} has no opinions, so there is no value for {', '.join(undefined)}. "
            f"{how_to_give_opinions(graph)}",
            InputWarning,
        )


def warn_of_modularity() -> None:
    caution(
        MODULARITY,
        "sparse random networks have a high modularity too, so the value alone is no sign of "
        "communities. Compare it with a null model: structure.null_test (analyze --null degrees)",
        InterpretationWarning,
    )


def warn_of_one_community() -> None:
    caution(
        "one community",
        "1 community means too little evidence for more, as is common in small networks. It does "
        "not show that there are none",
        InterpretationWarning,
    )


def warn_of_sampled_distance() -> None:
    from cvmnet.structure._distances import EXACT_NODES

    caution(
        "sampled distance",
        f"above {EXACT_NODES:,} nodes mean_distance is sampled, not exact. To see its spread, "
        "measure the same network with another seed (analyze --seed)",
        StatisticsWarning,
    )
