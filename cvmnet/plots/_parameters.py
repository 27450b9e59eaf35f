"""Collecting the parameters that a title or a legend names, as dictionaries of values by name."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from cvmnet._common.checks import MAX_OPINIONS
from cvmnet.model import Model
from cvmnet.model._variants import variants_in_use
from cvmnet.rules._stored import StoredRule

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph
    from cvmnet.runs import Run

_NETWORK_OF_THE_PAPER = "erdos-renyi"


def model_parameters(model: Any) -> dict[str, Any]:
    """Return α, γ and the options in which the model differs from that of the paper.

    For a rule, its record or its result, return the rule's name and its parameters.
    """
    if model is None:
        return {}
    if not isinstance(model, Model):
        rule = model.name if isinstance(model, StoredRule) else model.rule
        return {"rule": getattr(rule, "name", rule), **model.parameters}
    return {"alpha": model.alpha, "gamma": model.gamma} | variants_in_use(vars(model))


def graph_parameters(graph: "Graph") -> dict[str, Any]:
    """Return the number of nodes and the mean degree."""
    nodes = graph.num_vertices()
    return {"nodes": nodes, "mean_degree": 2 * graph.num_edges() / max(nodes, 1)}


def start_parameters(trajectory: pd.DataFrame) -> dict[str, Any]:
    """Return the initial shares of the opinions, or nothing if the trajectory lacks step 0."""
    if trajectory.empty or "n1" not in trajectory or trajectory["steps"].iloc[0] != 0:
        return {}
    first_row = trajectory.iloc[0].dropna()  # a rule may bring in further opinions later
    other_shares = []
    opinion = 1
    while f"n{opinion}" in first_row:
        other_shares.append(first_row[f"n{opinion}"])
        opinion += 1
    share_of_opinion_0 = first_row.get("n0", 1 - sum(other_shares))
    return {"initial_share": (share_of_opinion_0, *other_shares)}


def run_parameters(run: "Run") -> dict[str, Any]:
    """Return the model, the start, the network and the seed of a stored run."""
    parameters = run.parameters
    if len(getattr(run.result, "shares", ())) <= MAX_OPINIONS:  # as in `overview`
        parameters |= start_parameters(run.trajectory)
    parameters |= {"network": run.source, "seed": run.seed}
    result = run.result
    if result is None:
        return parameters | graph_parameters(run.initial_graph())
    if isinstance(result, Model):
        parameters["zealots"] = result.zealots  # it also counts those that came with the network
    return parameters | {"nodes": result.nodes, "mean_degree": result.mean_degree}


def constant_values(table: pd.DataFrame) -> dict[str, Any]:
    """Return the value of each column that is the same in all rows."""
    return {name: column.iloc[0] for name, column in table.items() if _is_constant(column)}


def _is_constant(column: pd.Series) -> bool:
    if column.isna().any():
        return False
    try:
        return bool(column.nunique() == 1)
    except TypeError:  # lists and dicts cannot be hashed
        return bool(column.astype(str).nunique() == 1)


def matches_paper(parameters: Mapping[str, Any]) -> bool:
    """Return whether the rule and the network are those of the paper, so that its laws apply.

    A parameter that is missing is assumed to be as in the paper.
    """
    if "rule" in parameters or variants_in_use(parameters):
        return False
    return parameters.get("network") in (None, _NETWORK_OF_THE_PAPER)
