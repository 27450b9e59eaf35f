"""A measure that could mislead comes with one warning from the library."""

import warnings

import numpy as np
import pytest

import cvmnet
from cvmnet import InputError, InputWarning, InterpretationWarning, StatisticsWarning, structure
from small_graphs import make_graph


def cautions(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments, **options)
    ours = [each for each in caught if issubclass(each.category, cvmnet.CvmnetWarning)]
    assert all(each.filename == __file__ for each in ours)
    return [(each.category, str(each.message)) for each in ours]


def assert_one(found, category, words):
    assert [kind for kind, message in found if words in message] == [category]


def with_opinions(count):
    return make_graph(cvmnet.erdos_renyi(30, seed=1).get_edges(), np.arange(30) % count)


def test_modularity_needs_a_null_model():
    graph = with_opinions(2)
    for _ in range(2):  # a second call is warned too
        found = cautions(structure.measure, graph, "modularity")
        assert_one(found, InterpretationWarning, "null model")
    tested = cautions(structure.null_test, graph, "modularity", samples=3)
    assert InterpretationWarning not in dict(tested)


def test_one_community_and_a_sampled_distance(monkeypatch):
    found = cautions(structure.measure, with_opinions(2), "communities,community_alignment")
    assert_one(found, InterpretationWarning, "1 community")
    assert not cautions(structure.mean_distance, with_opinions(2))
    monkeypatch.setattr("cvmnet.structure._distances.EXACT_NODES", 100)
    found = cautions(structure.mean_distance, cvmnet.erdos_renyi(300, seed=1))
    assert_one(found, StatisticsWarning, "sampled")


@pytest.mark.parametrize("function", [structure.rho, structure.summary, structure.describe])
def test_rho_with_three_opinions(function):
    assert not cautions(function, with_opinions(2))
    assert_one(cautions(function, with_opinions(3)), InterpretationWarning, "outside_largest")
    extinct = cautions(function, with_opinions(2), num_opinions=3)
    assert_one(extinct, InterpretationWarning, "dies out")


def test_p_values_that_say_little():
    books = cvmnet.io.read_network("polbooks")
    found = cautions(structure.null_test, books, "transitivity,max_degree", samples=9)
    assert_one(found, StatisticsWarning, "p = 0.1 is the least")
    assert_one(found, StatisticsWarning, "max_degree never varied")
    assert len(found) == 2


def test_a_measure_that_some_samples_lack():
    ring = [(node, (node + 1) % 9) for node in range(9)]
    graph = make_graph([*ring, (0, 2)], np.arange(9) % 2)
    found = cautions(structure.null_test, graph, "mixed_triangles", samples=30)
    assert_one(found, StatisticsWarning, "mixed_triangles was undefined in some samples")


def test_missing_opinions_name_the_likely_property():
    books = cvmnet.io.read_network("polbooks")
    assert not cautions(structure.describe, books)
    assert_one(cautions(structure.measure, books, "l01,rho"), InputWarning, "'value'")
    assert_one(cautions(structure.null_test, books, "l01", samples=3), InputWarning, "'value'")
    with pytest.raises(InputError, match=r"'value'.*--opinions-from"):
        structure.null_test(books, null="mixing")
