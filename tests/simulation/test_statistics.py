"""The martingale identities, and agreement with an independent simulator."""

import math

import numpy as np
import pytest
from scipy import stats

import cvmnet
from cvmnet import Model, Simulation
from exact_chain import FALSE_ALARM, agrees

# Feng Shi's simulator (github.com/bill10/Evolving-Voter) on G(N, 2N) with even shares: nodes,
# model and runs, then the mean and standard deviation of rho, steps, components and s1.
PEER = {
    "segregated": (10**4, Model(0.8, 0.6), 16,
        (0.49292, 0.00674), (31936, 781), (396.75, 19.6), (0.48538, 0.00652)),
    "same": (10**4, Model(0.6, 0, "same"), 16,
        (0.49038, 0.00928), (32989, 1050), (124.25, 13.6), (0.50323, 0.00898)),
    "shattered": (10**4, Model(0.4, 1), 16,
        (0.40806, 0.0376), (991590, 455000), (3768.8, 515), (0.25564, 0.0896)),
    "no votes": (10**5, Model(1, 1), 10,
        (0.4988, 0.00095), (168030, 393), (7362.8, 53.6), (0.45633, 0.00111)),
    "0.2 0.8": (10**4, Model(0.2, 0.8), 10,
        (0.11803, 0.00686), (20236000, 10400000), (1235.4, 28.5), (0.82172, 0.00749)),
    "0.4 0": (10**4, Model(0.4, 0), 10,
        (0.07429, 0.00331), (21543000, 20200000), (472.8, 16.9), (0.91866, 0.0035)),
    "0.4 0.4": (10**4, Model(0.4, 0.4), 10,
        (0.12002, 0.00476), (23968000, 25900000), (682.8, 23.9), (0.86551, 0.00474)),
    "0.6 0.2": (10**4, Model(0.6, 0.2), 10,
        (0.25563, 0.00519), (22473000, 16000000), (386.4, 29.5), (0.73547, 0.00499)),
}  # fmt: skip
SUMMARY_MEASURES = ("segregated", "same", "shattered", "no votes")


def disagreements(row, model=None):
    """The measures on which Welch's test tells our runs from the peer's."""
    nodes, peer_model, runs, *theirs = PEER[row]
    results = [
        Simulation(cvmnet.erdos_renyi(nodes, seed=seed), model or peer_model, seed=seed).run()
        for seed in range(runs)
    ]
    differing = []
    for name, (mean, deviation) in zip(("rho", "steps", "components", "s1"), theirs, strict=True):
        ours = [getattr(result, name) for result in results]
        test = stats.ttest_ind_from_stats(
            np.mean(ours), np.std(ours, ddof=1), runs, mean, deviation, runs, equal_var=False
        )
        if test.pvalue < FALSE_ALARM:
            differing.append(name)
    return differing


@pytest.mark.parametrize(
    "row",
    [pytest.param(row, marks=() if row in SUMMARY_MEASURES else pytest.mark.slow) for row in PEER],
)
def test_agrees_with_the_peer(row):
    assert disagreements(row) == []


@pytest.mark.parametrize(
    ("row", "wrong"), [("segregated", Model(0.8, 0.4)), ("same", Model(0.8, 0, "any"))]
)
def test_the_peer_tells_another_model_apart(row, wrong):
    assert disagreements(row, wrong)


@pytest.mark.parametrize("model", [Model(0.2, 0), Model(0.5, 0.6), Model(0.3, 1, "same")])
def test_the_number_holding_an_opinion_is_a_martingale(model):
    nodes, changes, votes, steps = 60, [], [], []
    for seed in range(1200):
        graph = cvmnet.erdos_renyi(nodes, seed=seed)
        simulation = Simulation(graph, model, seed=seed, initial_share=0.3, sample_every=10**9)
        before = simulation.n1
        simulation.advance(10**9)
        changes.append(round((simulation.n1 - before) * nodes))
        votes.append(simulation.votes), steps.append(simulation.steps)
    changes = np.array(changes)
    assert agrees(changes, 0)
    assert agrees(changes**2 - votes, 0)
    # A rule that favoured one opinion by a little, or counted rewirings as votes, would show.
    assert not agrees(changes + 0.04 * np.array(votes), 0)
    assert model.alpha < 0.5 or not agrees(changes**2 - steps, 0)


def test_without_votes_discordant_edges_decay_at_rate_one():
    """At α = 1, γ = 0 each acts at rate 2 and is resolved half of the time."""
    simulation = Simulation(cvmnet.erdos_renyi(50_000, seed=3), Model(1), seed=3)
    trajectory = simulation.run().trajectory
    start = trajectory["l01"].iloc[0] * 100_000
    for target in (1, 5):  # one time for each sampler
        row = trajectory.iloc[(trajectory["time"] - target).abs().argmin()]
        alive = math.exp(-row["time"])
        error = math.sqrt(start * alive * (1 - alive))
        assert abs(row["l01"] * 100_000 - start * alive) < 4 * error
        assert abs(row["l01"] * 100_000 - start * alive**1.2) > 4 * error
