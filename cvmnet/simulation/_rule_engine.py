"""The engine for rules that are written in Python. It implements `Engine`."""

import bdb
import ctypes
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cvmnet._common.checks import MAX_RULE_OPINIONS, one_of
from cvmnet._common.edges import read_ends, renumber_edges
from cvmnet._common.errors import CvmnetError, InputError
from cvmnet._common.graph_tool import Graph
from cvmnet._common.signals import deferred_signals
from cvmnet.model._zealots import read_zealots
from cvmnet.rules._checks import refuse_other_random_numbers
from cvmnet.rules._net import extension
from cvmnet.rules._rule import RuleModel, arguments_for
from cvmnet.rules._source import with_helpers
from cvmnet.rules._steps import make_step_loop, never
from cvmnet.simulation import _node_values
from cvmnet.simulation._engine import Engine, EngineState
from cvmnet.simulation._graph import (
    check_graph,
    has_opinions,
    not_simple_error,
    read_opinions,
    write_opinions,
)

_HOLDER_ORDER = "holder_order"
_SECONDS_PER_BATCH = 0.01  # of steps between two looks at the clock


class RuleEngine:
    """Runs a rule on a copy of the network. `Engine` documents the methods.

    Args:
        fingerprint: the rule's, by which its compiled code is found again.
        key: fixes the random numbers.
        choice: ``"auto"`` compiles the rule, and ``"python"`` does not.
    """

    works_in_place = False

    def __init__(
        self,
        model: RuleModel,
        fingerprint: str,
        key: int,
        choice: str,
        graph: Graph,
        state: EngineState,
    ) -> None:
        one_of("for a rule, engine", choice, ("auto", "python"))
        self.zealots = state.zealots
        self._model = model
        self._key = key
        self._graph = graph
        self._is_compiled = choice == "auto"
        self._step_arguments = arguments_for(model.rule.step, model)
        self._until_arguments = arguments_for(model.rule.until, model)
        self._batch_steps = 1
        self._records_events = False
        self._has_failed = False
        self._prepare_step_loop(fingerprint)
        self._load(state)
        is_new_run = not state.counters
        if is_new_run:
            self._call_start()
        self.update_graph()

    def _prepare_step_loop(self, fingerprint: str) -> None:
        rule = self._model.rule
        functions = with_helpers([rule.step, rule.until, rule.start])
        refuse_other_random_numbers(rule.name, functions)
        self._rule_files = {function.__code__.co_filename for function in functions}
        if self._is_compiled:
            from cvmnet.rules._compile import compiled_step_loop

            arguments = self._step_arguments, self._until_arguments
            self._step_loop, self._net_class = compiled_step_loop(rule, fingerprint, *arguments)
        else:
            self._step_loop = make_step_loop(rule.step, rule.until or never)
            self._net_class = rule.net_class

    def _load(self, state: EngineState) -> None:
        if state.has_zealots:
            raise InputError(
                "zealots belong to cvmnet.Model, and a rule would ignore them. Leave them out, and "
                "remove the vertex property 'zealot'. A rule can mark such nodes in its own values"
            )
        opinion_count = max(state.opinion_count, self._model.rule.num_opinions)
        network = extension.Network(state.opinions, opinion_count, self._key)
        if not network.add_edges(state.ends):
            raise not_simple_error()
        values = _node_values.starting_values(self._model.rule, self._graph, state, self._key)
        for name, value_type in self._model.rule.value_types.items():
            add = network.add_whole_values if value_type is int else network.add_real_values
            add(values[name])
        if state.counters:
            network.set_counters(state.counters, state.listed)
            if len(state.arrays.get(_HOLDER_ORDER, ())):
                network.set_holder_order(state.arrays[_HOLDER_ORDER])
        network.records_events = self._records_events
        self._network = network
        self._net = self._net_class(network.address())
        vars(self._net)["_network"] = network  # it must live as long as `net` holds its address
        self._has_ended: bool | None = None

    def _call_start(self) -> None:
        start = self._model.rule.start
        if start is not None:
            self._call(start, self._net, *arguments_for(start, self._model))
            counters = self._network.counters() | {"votes": 0}
            self._network.set_counters(counters, self._network.listed())

    @property
    def opinion_count(self) -> int:
        return self._network.num_opinions()

    def advance(self, last_step: int, seconds: float) -> bool:
        self._refuse_after_failure()
        deadline = time.monotonic() + seconds
        while not self.has_ended() and self.steps() < last_step:
            count = min(self._batch_steps, last_step - self.steps())
            began = time.monotonic()
            self._take_steps(count)
            now = time.monotonic()
            if now - began > 2 * _SECONDS_PER_BATCH:
                self._batch_steps = max(count // 2, 1)
            elif now - began < _SECONDS_PER_BATCH:
                self._batch_steps = max(2 * count, self._batch_steps)
            if now >= deadline:
                break
        return not self.has_ended()

    def _take_steps(self, count: int) -> None:
        self._has_ended = None
        if self._network.reached_consensus:
            self._has_ended = True
            return
        arguments = self._net, count, self._step_arguments, self._until_arguments
        if self._is_compiled:  # Python handles signals only after compiled code returns
            is_over = self._call(self._step_loop, *arguments)
        else:
            with deferred_signals(until_repeated=True):
                is_over = self._call(self._step_loop, *arguments)
        self._has_ended = bool(is_over) or self._network.reached_consensus

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call the user's code, and explain what goes wrong in it."""
        try:
            return function(*arguments)
        except bdb.BdbQuit:  # the user has left the debugger
            raise
        except Exception as error:
            if self._network.reached_consensus:  # it arrives as an exception, but is a normal end
                return True
            self._has_failed = True
            self._has_ended = False
            self.update_graph()  # the step may have changed the network before it failed
            is_start = function is self._model.rule.start
            raise self._explain(error, is_start) from (None if self._is_compiled else error)
        finally:
            self._network.mistake = ""
            self._network.forget_actions()

    def _refuse_after_failure(self) -> None:
        if self._has_failed:
            raise InputError(
                f"step {self.steps() + 1:,} of this run failed halfway, so the run cannot go on or "
                "be saved. Its graph is still valid. Fix the rule, and make a new Simulation"
            )

    def _explain(self, error: Exception, is_start: bool) -> CvmnetError:
        reason = self._network.mistake or f"{type(error).__name__}: {error}"
        if isinstance(error, ctypes.ArgumentError):
            reason = (
                "a method of net was given a wrong type. Nodes, opinions and counts are whole "
                "numbers, and so are node values unless they are declared with 0.0"
            )
        frames = traceback.extract_tb(error.__traceback__)
        own_frames = [frame for frame in frames if frame.filename in self._rule_files]
        if own_frames:
            place = (
                f"That was at line {own_frames[-1].lineno} of {Path(own_frames[-1].filename).name}"
            )
        else:
            place = "To see the line, simulate it with the same seed and --engine python"
        when = "its function start" if is_start else f"step {self.steps() + 1:,}"
        return InputError(f"the rule {self._model.rule.name} failed in {when}: {reason}. {place}")

    def advance_until_edit(self, last_step: int) -> None:
        """Takes no step, because steps on a copy cannot notice an edit of the Graph."""

    def steps(self) -> int:
        return self._network.steps

    def votes(self) -> int:
        return self._network.counters()["votes"]

    def time(self) -> float:
        return self._network.time()

    def num_edges(self) -> int:
        return self._network.num_edges()

    def num_discordant_edges(self) -> int:
        return self._network.num_discordant_edges()

    def opinions(self) -> np.ndarray:
        return self._network.opinions()

    def has_ended(self) -> bool:
        if self._has_ended is None:
            self._take_steps(0)  # this only calls `until`
        return bool(self._has_ended)

    def can_change(self) -> bool:
        return not self.has_ended()

    def state(self) -> EngineState:
        self._refuse_after_failure()
        arrays = {_node_values.array_name(name): values for name, values in self._values().items()}
        return EngineState(
            ends=self._network.ends(),
            opinions=self.opinions(),
            opinion_count=self.opinion_count,
            counters=self._network.counters(),
            listed=self._network.listed(),
            arrays=arrays | {_HOLDER_ORDER: self._network.holder_order()},
        )

    def _values(self) -> dict[str, np.ndarray]:
        readers = {int: self._network.whole_values, float: self._network.real_values}
        columns_so_far = {int: 0, float: 0}
        values = {}
        for name, value_type in self._model.rule.value_types.items():
            values[name] = readers[value_type](columns_so_far[value_type])
            columns_so_far[value_type] += 1
        return values

    def update_graph(self) -> None:
        check_graph(self._graph)
        renumber_edges(self._graph, self._network.ends(), self._network.index_in_graph())
        self._network.mark_graph_updated()
        write_opinions(self._graph, self.opinions())
        _node_values.write_values(self._graph, self._values())

    def matches_graph(self) -> bool:
        return (
            has_opinions(self._graph, self.opinions())
            and not len(read_zealots(self._graph))
            and _node_values.has_values(self._graph, self._values())
            and np.array_equal(read_ends(self._graph), self._network.ends())
        )

    def restarted_from_graph(self) -> Engine:
        opinions = read_opinions(self._graph, MAX_RULE_OPINIONS)
        state = replace(
            self.state(),
            ends=read_ends(self._graph),
            opinions=opinions,
            opinion_count=max(self.opinion_count, int(opinions.max()) + 1),
            counters=self._network.counters() | {"listing": False, "consensus": False},
            zealots=read_zealots(self._graph),
            arrays={},
        )
        self._load(state)
        return self

    def fastest_for(self, steps: int, *, graph_is_current: bool) -> Engine:
        return self

    def record_events(self, enabled: bool) -> None:
        self._records_events = self._network.records_events = enabled

    def take_events(self) -> np.ndarray:
        return self._network.take_events()
