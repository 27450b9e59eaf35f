"""Properties of the right-hand sides, on the measured states of arbitrary small networks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cvmnet
from cvmnet import Model
from cvmnet.theory import State
from cvmnet.theory._equations import CLOSURES, Equations
from cvmnet.theory._state import edge_correlations

unit = st.sampled_from([0, 1]) | st.floats(0, 1)
models = st.builds(Model, unit, unit)


@st.composite
def graphs(draw):
    """A few steps give a random network triangles and correlations."""
    seed = draw(st.integers(0, 10**6))
    graph = cvmnet.erdos_renyi(draw(st.integers(20, 80)), draw(st.floats(1, 5)), seed=seed)
    simulation = cvmnet.Simulation(graph, Model(0.5, 0.8), seed=seed, initial_share=draw(unit))
    simulation.advance(draw(st.integers(0, 60)))
    return graph


def change(graph, model, closure, resolution=None):
    """d/dt of the graph's state, with some nodes at k_max."""
    state = State.from_graph(graph)
    equations = Equations(model, closure, state.k_max, resolution, start=state)
    return equations.grouped_state(equations(equations.vector(state)))


def leaks(rate):
    k, m = np.indices(rate.S.shape)
    return [rate.S.sum(), rate.I.sum(), rate.mean_degree, (m * rate.S - (k - m) * rate.I).sum()]


@pytest.mark.parametrize("closure", ["conserving", "clustered"])
@given(
    graphs(),
    unit,
    unit,
    st.sampled_from(["any", "same"]),
    st.sampled_from([0, 0.2]),
    st.sampled_from([None, 0.2]),
)
def test_nodes_edges_and_l01_minus_l10_are_conserved_and_only_noise_moves_n1(
    closure, graph, alpha, gamma, target, noise, resolution
):
    rate = change(graph, Model(alpha, gamma, target, noise), closure, resolution)
    now = State.from_graph(graph)
    pull = noise * now.l01 * now.mean_degree * (1 - 2 * now.n1)
    assert leaks(rate) == pytest.approx([-pull, pull, 0, 0], abs=1e-10)


def test_the_paper_closure_is_not_conservative():
    equations = Equations(Model(0.4, 0.4), "paper", 30)
    rate = equations.state(equations(equations.vector(State.poisson(4, 0.3))))
    assert max(map(abs, leaks(rate))) > 1e-3


@pytest.mark.parametrize("closure", CLOSURES)
@given(graphs(), models)
def test_the_opinions_are_symmetric(closure, graph, model):
    rate = change(graph, model, closure)
    graph.vp["opinion"].a = 1 - graph.vp["opinion"].a
    mirrored = change(graph, model, closure)
    k, m = np.tril_indices(len(rate.S))
    assert mirrored.I[k, k - m] == pytest.approx(rate.S[k, m], abs=1e-8)
    assert mirrored.S[k, k - m] == pytest.approx(rate.I[k, m], abs=1e-8)
    assert mirrored.triangles[::-1] == pytest.approx(rate.triangles, abs=1e-8)
    swap = np.ix_([1, 0], [1, 0], [1, 0, 3, 2], [1, 0, 3, 2])
    assert edge_correlations(mirrored)[swap] == pytest.approx(edge_correlations(rate), abs=1e-6)


@pytest.mark.parametrize(("closure", "bound"), [("conserving", 1e-2), ("clustered", 5e-2)])
def test_the_jacobian_is_close_to_finite_differences(closure, bound):
    equations = Equations(Model(0.4, 0.4), closure, 16)
    start = equations.vector(State.poisson(3, 0.4))
    y = start + 0.05 * equations(start)
    direction = equations(y)
    jacobian = equations.jacobian(y)
    A, U, M = jacobian.moves, jacobian.responses, jacobian.averages
    exact = (equations(y + 1e-6 * direction) - equations(y - 1e-6 * direction)) / 2e-6
    error = A @ direction + U @ (M @ direction) - exact
    assert np.linalg.norm(error) < bound * np.linalg.norm(exact)
    assert np.linalg.norm(A @ direction - exact) > bound * np.linalg.norm(exact)
