"""What a figure must say of its runs, and whether the paper's laws are about them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cvmnet._variants import PARAMETERS, departures
from cvmnet.plots._style import plain, style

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


def phrase(axis: str, value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        value = "yes" if value else "no"
    form = AXES[axis][1]
    return (re.sub("{.*}", "{}", form) if isinstance(value, str) else form).format(value)


def shared(table: pd.DataFrame) -> dict[str, Any]:
    """The values that all rows have in common."""
    return {name: column.iloc[0] for name, column in table.items() if column.nunique() == 1}


def is_papers_model(about: Mapping[str, Any]) -> bool:
    """As far as is known: what `about` does not say is taken to be as in the paper."""
    return not departures(about) and about.get("network") in (None, _PAPERS_NETWORK)


def caption(about: Mapping[str, Any], *more: str) -> str:
    """Those of the parameters that are known, with any variant of the rule and the network."""
    named = [name for name in ("alpha", "gamma", "nodes", "mean_degree") if name in about]
    parts = [phrase(name, about[name]) for name in (*named, *departures(about))]
    if network := about.get("network"):
        parts.append(_NETWORKS.get(network) or plain(network[-40:]))
    return ",  ".join([*parts, *filter(None, more)])


def name_the_model(figure: Figure, table: pd.DataFrame, *more: str) -> None:
    """Give the figure a title with the parameters, variant and network that these runs share."""
    give_title(figure, caption(shared(table), *more))


def give_title(figure: Figure, title: str, below: str = "") -> None:
    lines, width = [""], 16 * figure.get_figwidth()
    for part in title.split(",  "):
        if lines[-1] and len(re.sub(r"\$|\\[a-z]+", "", lines[-1] + part)) > width:
            lines.append("")
        lines[-1] += ",  " * bool(lines[-1]) + part
    title = ",\n".join(lines)
    with style():
        figure.suptitle(title + below, fontsize=9)
