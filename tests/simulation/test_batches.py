"""The batched sampler repeats part of the rule for speed, and must take exactly the same steps."""

import itertools
from dataclasses import fields, replace

import numpy as np
import pytest

import cvmnet
from cvmnet import Model
from small_graphs import ENGINES, bare_engine

PAPER = Model(alpha=0.4, gamma=0.5)
# Each parameter of the rule appears here with a value that is not its default.
VARIANTS = {
    "paper": {},
    "only votes": {"alpha": 0},
    "only triangles": {"gamma": 1},
    "same": {"target": "same"},
    "noise": {"noise": 0.05},
    "direct": {"update": "direct"},
    "reverse": {"update": "reverse"},
    "exponent": {"update": "direct", "exponent": 2},
    "swaps": {"keep_degrees": True},
}
NODES = 1000
STEPS = 4000  # several batches, but too few to reach consensus


def run(engine_name, model, sampling, zealots, with_events):
    """All that a run leaves behind: its edges, opinions, counters and events."""
    edges = cvmnet.erdos_renyi(NODES, 8, seed=1).get_edges()
    opinions = np.arange(NODES) % 3
    engine = bare_engine(engine_name, model, 1, edges, opinions, sampling, 3, zealots)
    engine.record_events(with_events)
    engine.advance(STEPS, 60)
    assert engine.steps() == STEPS
    events = engine.take_events().tobytes() if with_events else None
    return engine.ends().tobytes(), engine.opinions().tobytes(), engine.counters(), events


def test_every_parameter_of_the_model_has_a_variant():
    assert set().union(*VARIANTS.values()) == {field.name for field in fields(Model)}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("first", "second"), list(itertools.combinations(VARIANTS, 2)))
def test_batches_agree_with_the_rule_for_each_pair_of_variants(engine, first, second):
    model = replace(PAPER, **(VARIANTS[first] | VARIANTS[second]))
    # The batch is compiled anew for each of these four cases.
    for zealots, with_events in itertools.product([(), range(50)], [False, True]):
        batched = run(engine, model, "rejection", zealots, with_events)
        assert batched == run(engine, model, "unbatched", zealots, with_events)
