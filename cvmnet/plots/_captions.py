"""What a figure must say of its runs, and whether the paper's laws are about them."""

import re
from collections.abc import Collection, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cvmnet.model._variants import PARAMETERS, VARIANTS, variants_in_use
from cvmnet.plots._legends import make_room, settle_legends, wrap_at_commas
from cvmnet.plots._style import plain, style
from cvmnet.structure._catalogue import axis_label

if TYPE_CHECKING:
    from cvmnet.runs import Run

_PAPERS_NETWORK = "erdos-renyi"
_NETWORKS = {_PAPERS_NETWORK: "Erdős–Rényi", "given": "a given network"}
# What an axis says of each, and how a title or a legend gives a value.
_SIZES = {
    "nodes": ("nodes, $N$", "$N$ = {:,}"),
    "mean_degree": (r"mean degree, $\langle k\rangle$", r"$\langle k\rangle$ = {:.3g}"),
    "initial_share": ("initial share, $u$", "$u$ = {}"),
}
_DECLARED = {name: (each.label, each.caption) for name, each in PARAMETERS.items()}
AXES = {name: _DECLARED[name] for name in ("alpha", "gamma")} | _SIZES | _DECLARED

_RHO_OF_MANY = "smallest opinion's share, $\\rho$\n(0 once one dies out)"
_TITLE_LINE_INCHES = 0.16
_MOST_SHARES = 6  # that a title lists


def phrase(name: str, value: Any) -> str:
    """How a title or a legend gives this value of a parameter, or of a user's own column."""
    if pd.isna(value) is True:
        return f"no {plain(name)}"
    if isinstance(value, bool | np.bool_):
        value = "yes" if value else "no"
    if name == "network":
        return _NETWORKS.get(str(value)) or plain(str(value)[-60:])
    if name == "initial_share":
        return _initial_shares(value)
    if name == "seed":
        return f"seed {plain(value)}"
    if name not in AXES:
        return f"{plain(name).lstrip('_')} = {plain(value)}"  # a legend skips labels with a first _
    form = AXES[name][1]
    if isinstance(value, str):
        return re.sub("{.*}", "{}", form).format(plain(value))
    return form.format(int(value) if name == "nodes" else value)


def _initial_shares(value: Any) -> str:
    """From the share of opinion 1, from all shares, or from a sweep's text such as 0.5/0.3/0.2."""
    if isinstance(value, str):
        if value == "given":
            return "the network's own opinions"
        try:
            value = [float(part) for part in value.split("/")]
        except ValueError:
            return f"$u$ = {plain(value)}"
    shares = [value] if isinstance(value, Real) else list(value)
    if len(shares) <= 2:
        return f"$u$ = {shares[-1]:.4g}"
    listed = "/".join(f"{share:.3g}" for share in shares[:_MOST_SHARES])
    return f"{len(shares)} opinions, $u$ = {listed}" + "/…" * (len(shares) > _MOST_SHARES)


def phrases(about: Mapping[str, Any]) -> dict[str, str]:
    return {name: phrase(name, value) for name, value in about.items()}


def measure_label(name: str, table: pd.DataFrame) -> str:
    """What an axis says of a measure in this table."""
    if name == "rho" and _may_have_many_opinions(table):
        return _RHO_OF_MANY
    return axis_label(name) or plain(name)


def _may_have_many_opinions(table: pd.DataFrame) -> bool:
    """A summary does not say how many opinions a given network has."""
    starts = map(str, table["initial_share"].unique()) if "initial_share" in table else ()
    return "n2" in table or any(start == "given" or start.count("/") > 1 for start in starts)


def shared(table: pd.DataFrame) -> dict[str, Any]:
    """The values that all rows have in common."""
    return {
        name: column.iloc[0]
        for name, column in table.items()
        if column.notna().all() and _is_constant(column)
    }


def _is_constant(column: pd.Series) -> bool:
    try:
        return bool(column.nunique() == 1)
    except TypeError:  # lists and dicts cannot be hashed
        return bool(column.astype(str).nunique() == 1)


def about_start(trajectory: pd.DataFrame) -> dict[str, Any]:
    """The initial shares, if the trajectory has its first step."""
    if trajectory.empty or "n1" not in trajectory or trajectory["steps"].iloc[0] != 0:
        return {}
    first = trajectory.iloc[0]
    further: list[float] = []
    while (name := f"n{len(further) + 1}") in first:
        further.append(first[name])
    return {"initial_share": (first.get("n0", 1 - sum(further)), *further)}


def about_run(run: "Run") -> dict[str, Any]:
    """All that sets a stored run apart."""
    about = run.parameters | about_start(run.trajectory) | {"network": run.source, "seed": run.seed}
    if run.result is None:
        graph = run.initial_graph()
        nodes = graph.num_vertices()
        return about | {"nodes": nodes, "mean_degree": 2 * graph.num_edges() / nodes}
    # The result also counts zealots that came with the network.
    return about | {name: getattr(run.result, name) for name in ("nodes", "mean_degree", "zealots")}


def how_it_ended(trajectory: pd.DataFrame, noise: float) -> str:
    """A line for the title of a run that did not go from disagreement to consensus."""
    steps, l01 = trajectory[["steps", "l01"]].iloc[-1]
    if l01 and not noise:
        return f"\nunfinished: stopped after {steps:,.0f} steps, before consensus"
    return "" if steps or l01 else "\nno step was taken: the start was at consensus already"


def is_papers_model(about: Mapping[str, Any]) -> bool:
    """As far as is known: what `about` does not say is taken to be as in the paper."""
    return not variants_in_use(about) and about.get("network") in (None, _PAPERS_NETWORK)


def caption(about: Mapping[str, Any], *more: str, varied: Collection[str] = ()) -> str:
    """Those of the parameters that are known, with any variant of the rule and the network.

    A variant that is `varied` between figures is named even where it has its usual value.
    """
    variants = [name for name in VARIANTS if name in variants_in_use(about) or name in varied]
    names = ("alpha", "gamma", "nodes", "mean_degree", *variants)
    names += ("initial_share", "network", "seed")
    parts = [phrase(name, about[name]) for name in names if about.get(name) is not None]
    return ",  ".join([*parts, *filter(None, more)])


def name_the_model(figure: Figure, table: pd.DataFrame, *more: str) -> None:
    """Give the figure a title with the parameters, variant and network that these runs share.

    Call it after the plots, since it also moves their legends to where they cover no data.

    Args:
        figure: the figure to name.
        table: a table with a column for each parameter, such as `Sweep.summary`.
        more: further phrases for the end of the title.
    """
    give_title(figure, caption(shared(table), *more))


def give_title(figure: Figure, title: str, below: str = "") -> None:
    """Finish a figure with a title, which is broken into lines that fit."""
    title = wrap_at_commas(title, 16 * figure.get_figwidth(), ",  ") + below
    make_room(figure, "title", _TITLE_LINE_INCHES * title.count("\n"))
    with style():
        figure.suptitle(title, fontsize=9)
        settle_legends(figure)
