"""A sweep reuses a stored value only if it comes from the same function on the same input."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cvmnet
from cvmnet import InputError, InputWarning, structure, studies
from cvmnet._common.fingerprint import PYTHON

pytestmark = pytest.mark.filterwarnings("ignore:computing")


@pytest.fixture
def sweep(tmp_path):
    with ThreadPoolExecutor(1) as thread:
        yield partial(studies.sweep, out=tmp_path / "study", executor=thread, alpha=0.8, seed=1)


def above(graph, k):
    return int(structure.degree_histogram(graph)[k + 1 :].sum())


@pytest.mark.parametrize("where", ["measures", "measures_end"])
def test_a_changed_list_is_not_pooled_with_the_old_one(sweep, where):
    cut = [2]
    arguments = {"nodes": 60, where: {"hubs": lambda graph: above(graph, cut[0])}}
    sweep(**arguments)
    before = sweep(**arguments, replicates=2).runs
    cut[0] = 6
    with pytest.raises(InputError, match="measured by another function"):
        sweep(**arguments, replicates=3)
    cut[0] = 2
    assert_frame_equal(sweep(**arguments, replicates=2).runs, before)


def test_numpy_numbers_tell_partial_functions_apart(sweep):
    low, high = ({"hubs": partial(above, k=k)} for k in np.array([2, 6]))
    sweep(nodes=60, measures_end=low)
    with pytest.raises(InputError, match="measured by another function"):
        sweep(nodes=60, measures_end=high)


def test_a_renamed_measure_of_the_catalogue_is_not_a_function(sweep):
    sweep(nodes=60, measures_end={"mine": "max_core"})
    for other in (partial(above, k=2), "s2"):
        with pytest.raises(InputError, match="measured by another function"):
            sweep(nodes=60, measures_end={"mine": other})


@pytest.fixture
def cut_file(tmp_path):
    file = tmp_path / "cut.txt"
    file.write_text("2")
    return file, {"hubs": lambda graph: above(graph, int(file.read_text()))}


def test_a_function_that_reads_a_file_is_computed_again(sweep, tmp_path, cut_file):
    file, measures = cut_file
    old = sweep(nodes=60, measures_end=measures, replicates=2).runs
    file.write_text("6")
    with pytest.raises(InputError, match="may come from another function"):
        sweep(nodes=60, measures_end=measures)  # this would leave the second run's old value
    with pytest.warns(InputWarning, match="not reused, as it uses read_text"):
        widened = sweep(nodes=60, measures_end=measures, replicates=3)
    fresh = sweep(out=tmp_path / "fresh", nodes=60, measures_end=measures, replicates=3)
    assert_frame_equal(widened.runs, fresh.runs)
    assert_frame_equal(studies.load_sweep(widened.folder).runs, fresh.runs)
    assert fresh.runs.hubs[0] < old.hubs[0]


def test_such_a_function_along_the_runs_cannot_be_resumed(sweep, cut_file):
    with pytest.warns(InputWarning, match="cannot be resumed or extended"):
        sweep(nodes=60, measures=cut_file[1])
    with pytest.raises(InputError, match="may come from another function"):
        sweep(nodes=60, measures=cut_file[1], replicates=2)


def test_fingerprints_of_another_python_are_not_trusted(sweep, monkeypatch):
    measures = {"hubs": partial(above, k=2)}
    with monkeypatch.context() as patch:
        patch.setattr("cvmnet._common.fingerprint.PYTHON", "python3.9")
        sweep(nodes=60, measures_end=measures)
    with pytest.raises(InputError, match="another version of Python"):
        sweep(nodes=60, measures_end=measures, replicates=2)


def test_workers_see_a_value_that_was_changed_in_another_module(tmp_path):
    (tmp_path / "config.py").write_text("CUT = 2")
    (tmp_path / "helpers.py").write_text("import config\ndef cut(): return config.CUT")
    program = (
        "import cvmnet, config, helpers\n"
        "def sweep():\n"
        "    measures = {'cut': lambda graph: helpers.cut()}\n"
        "    return cvmnet.studies.sweep('out', alpha=1, nodes=50, jobs=1, measures=measures)\n"
        "config.CUT = 6\n"
        "print(sweep().runs.cut[0])\n"
        "config.CUT = 7\n"
        "sweep()"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert done.stdout == b"6\n"
    assert b"measured by another function" in done.stderr


def with_property(kind, value):
    graph = cvmnet.networks.generate("two-block", 60, seed=0, mixing=0.25)
    graph.properties[kind, "age"] = graph.new_property(kind, "int")
    if kind == "g":
        graph.gp["age"] = value
    else:
        graph.properties[kind, "age"].a = value
    return graph


def count_properties(graph):
    return len(graph.properties)


@pytest.mark.parametrize("kind", ["v", "e", "g"])
@pytest.mark.parametrize("stored", [{"save_graphs": True}, {"measures_end": count_properties}])
def test_a_network_with_other_properties_is_not_pooled(sweep, kind, stored):
    sweep(graph=with_property(kind, 1), **stored)
    assert len(sweep(graph=with_property(kind, 1), replicates=2, **stored).runs) == 2
    with pytest.raises(InputError, match=r"differs from the one in .* property 'age'"):
        sweep(graph=with_property(kind, 2), replicates=3, **stored)


def test_new_properties_are_taken_up_if_no_result_used_the_old_ones(sweep):
    before = sweep(graph=with_property("v", 1)).runs
    changed = with_property("v", 2)
    edges = changed.get_edges()
    changed.clear_edges()
    changed.add_edge_list(edges[::-1, ::-1])
    done = sweep(graph=changed, replicates=2, measures_end={"age": lambda g: g.vp["age"].a.sum()})
    assert list(done.runs.age) == [120, 120]
    assert done.runs.steps[0] == before.steps[0]


# The sample of version 2 was made by release 0.2.0 under Python 3.11, with these two measures.
OLD_MEASURES = """
import numpy as np
LEAST, cut = 5, [2]
def degrees(graph): return graph.get_total_degrees(graph.get_vertices())
def hubs(graph): return int(np.sum(degrees(graph) >= LEAST))
def above_cut(graph): return int(np.sum(degrees(graph) > cut[0]))
"""


@pytest.fixture
def old_folder(tmp_path):
    return shutil.copytree(Path(__file__).parents[1] / "studies/sweep_v2", tmp_path / "old")


def test_a_folder_of_version_2_opens_whole(old_folder):
    stored = pd.read_csv(old_folder / "runs.csv")
    assert_frame_equal(studies.load_sweep(old_folder).runs[stored.columns], stored)


@pytest.mark.skipif(PYTHON != "python3.11", reason="the sample's fingerprints are of Python 3.11")
def test_version_2_is_trusted_only_as_far_as_its_fingerprints_saw(sweep, old_folder):
    names = {"__name__": "__main__"}
    exec(OLD_MEASURES, names)
    widen = partial(sweep, out=old_folder, nodes=30, measures=names["hubs"])
    assert widen(replicates=2).runs.hubs.notna().all()
    names["cut"][0] = 30
    with pytest.warns(InputWarning, match="0.2.0 did not record the lists"):
        assert list(widen(replicates=2, measures_end=names["above_cut"]).runs.above_cut) == [0, 0]
    names["LEAST"] = 6
    with pytest.raises(InputError, match="measured by another function"):
        widen(replicates=3)


def test_edge_values_from_outside_the_measured_graph_get_a_warning(sweep, recwarn):
    graph, weights = with_property("e", 1), np.arange(120)
    measures = {
        "inside": lambda g: g.ep["age"].a.sum(),
        "outside": lambda g: sum(graph.ep["age"][edge] for edge in g.edges()),
        "indexed": lambda g: sum(weights[g.edge_index[edge]] for edge in g.edges()),
    }
    sweep(graph=graph, measures_end=measures)
    messages = [str(each.message) for each in recwarn if "edge indices" in str(each.message)]
    assert [message.split("'")[1] for message in messages] == ["outside", "indexed"]


def test_cached_helpers_reach_the_workers_and_late_imports_get_a_warning(tmp_path):
    (tmp_path / "config.py").write_text("CUT = 2")
    program = (
        "import cvmnet, functools\n"
        "@functools.lru_cache\n"
        "def cut(): return 6\n"
        "def late(graph):\n"
        "    import config\n"
        "    return config.CUT + cut()\n"
        "done = cvmnet.studies.sweep('out', alpha=1, nodes=50, jobs=1, measures_end=late)\n"
        "print(done.runs.late[0])"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert done.stdout == b"8\n"
    assert b"imports config when it is called" in done.stderr
