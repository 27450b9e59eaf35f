"""What a figure must say of its runs, and whether the paper's laws are about them."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cvmnet.model import Model
from cvmnet.plots._style import plain, style

_PAPERS_NETWORK = "erdos-renyi"
_NETWORKS = {_PAPERS_NETWORK: "Erdős–Rényi", "given": "a given network"}
_VARIANTS = {field.name: field.default for field in fields(Model)[2:]}


def shared(table: pd.DataFrame) -> dict[str, Any]:
    """The values that all rows have in common."""
    return {name: column.iloc[0] for name, column in table.items() if column.nunique() == 1}


def is_papers_model(about: Mapping[str, Any]) -> bool:
    """As far as is known: what `about` does not say is taken to be as in the paper."""
    usual = _VARIANTS | {"network": _PAPERS_NETWORK}
    return all(about.get(name) in (None, value) for name, value in usual.items())


def caption(about: Mapping[str, Any], *more: str) -> str:
    """Those of the parameters that are known, with any variant of the rule and the network."""
    forms = {
        "alpha": r"$\alpha$ = {:g}",
        "gamma": r"$\gamma$ = {:g}",
        "nodes": "$N$ = {:,}",
        "mean_degree": r"$\langle k\rangle$ = {:.3g}",
    }
    parts = [form.format(about[name]) for name, form in forms.items() if name in about]
    parts += ["rewire to same"] * (about.get("target") == "same")
    parts += [f"noise {about['noise']:g}"] if about.get("noise") else []
    if network := about.get("network"):
        parts.append(_NETWORKS.get(network) or plain(network[-40:]))
    return ",  ".join([*parts, *filter(None, more)])


def name_the_model(figure: Figure, table: pd.DataFrame, *more: str) -> None:
    """Give the figure a title with the parameters, variant and network that these runs share."""
    title = caption(shared(table), *more)
    if len(title) > 20 * figure.get_figwidth():
        middle = title.find(",  ", len(title) // 2)
        title = title if middle < 0 else f"{title[: middle + 1]}\n{title[middle + 3 :]}"
    with style():
        figure.suptitle(title, fontsize=9)
