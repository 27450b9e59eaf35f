"""The community searches under the stricter rules of graph-tool 3, imposed on the installed one."""

import networkx as nx
import numpy as np
import pytest

from cvmnet import structure
from cvmnet._common import graph_tool as _graph_tool
from cvmnet._common.graph_tool import routine
from cvmnet.structure import _community_search
from measured_graphs import from_networkx


def replace_routine(monkeypatch, name, replacement):
    def find(wanted):
        return replacement if wanted == name else routine(wanted)

    for module in (_graph_tool, _community_search):
        monkeypatch.setattr(module, "routine", find)


def test_the_block_model_gets_an_array_or_an_int64_map(monkeypatch):
    installed = routine("PPBlockState")
    given_types = set()

    def block_model(graph, b=None):
        if b is not None:
            given_types.add("array" if isinstance(b, np.ndarray) else b.value_type())
        return installed(graph, b=b)

    replace_routine(monkeypatch, "PPBlockState", block_model)
    assert structure.communities(from_networkx(nx.barbell_graph(6, 0))) == 2
    assert given_types
    assert given_types <= {"array", "int64_t"}


def test_the_search_skips_the_refinement_that_divides_by_the_entropy(monkeypatch):
    installed = routine("minimize_blockmodel_dl")

    def search(graph, state, multilevel_mcmc_args, refine=True):
        found = installed(graph, state=state, multilevel_mcmc_args=multilevel_mcmc_args)
        if refine and found.entropy() == 0:
            raise ZeroDivisionError
        return found

    replace_routine(monkeypatch, "minimize_blockmodel_dl", search)
    assert structure.modularity(from_networkx(nx.complete_graph(5))) == pytest.approx(0, abs=1e-12)
