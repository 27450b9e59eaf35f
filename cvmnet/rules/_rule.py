"""The decorator `rule`, the `Rule` that it makes, and a rule with its parameters."""

import inspect
import math
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any, overload

import numpy as np

from cvmnet._common.checks import MAX_RULE_OPINIONS, whole_number
from cvmnet._common.errors import InputError
from cvmnet._common.fingerprint import Fingerprint, fingerprint
from cvmnet._common.user_code import pickle_by_value
from cvmnet.rules._checks import as_dict, check_definition
from cvmnet.rules._net import Net, net_class_with
from cvmnet.rules._source import source_of, source_with_helpers

Function = Callable[..., Any]
InitialValue = float | Callable[[np.random.Generator, int], Any]


class Rule:
    """A function that the decorator `rule` has turned into a family of models.

    Call it with values of its parameters to get a `RuleModel`, which `Simulation` takes.

    Attributes:
        name: the function's name.
        step: the function itself. Another rule can call it as a helper.
        until, start, values, limits, num_opinions: as they were given to `rule`.
        defaults: by the name of each parameter, its default, or None if it has none.
    """

    def __init__(
        self,
        step: Function,
        *,
        until: Function | None = None,
        start: Function | None = None,
        values: Mapping[str, InitialValue] | None = None,
        limits: Mapping[str, tuple[float, float]] | None = None,
        num_opinions: int = 2,
    ) -> None:
        self.step = step
        self.until = until
        self.start = start
        self.values = as_dict("values", values)
        self.limits = as_dict("limits", limits)
        self.num_opinions = whole_number("num_opinions", num_opinions, 2)
        if self.num_opinions > MAX_RULE_OPINIONS:
            raise InputError(f"num_opinions may be {MAX_RULE_OPINIONS:,} at most")
        self.defaults = check_definition(step, until, start, self.values, self.limits)
        self.name: str = step.__name__
        self.__doc__ = step.__doc__
        self._step_source = source_of(step)  # now, before the file can be edited
        self._identity_when_pickled: tuple[Fingerprint, str] | None = None

    def __call__(self, *arguments: Any, **parameters: Any) -> "RuleModel":
        if arguments:
            raise InputError(
                f"give the parameters of {self.name} by name, as in {self._example_call()}. "
                f"Another rule can take one of its steps as {self.name}.step(net, …)"
            )
        for name in parameters:
            if name not in self.defaults:
                known = ", ".join(self.defaults) or "none"
                raise InputError(f"the rule {self.name} has no parameter {name!r}; it has {known}")
        values = {name: self._checked(name, parameters) for name in self.defaults}
        return RuleModel(self, MappingProxyType(values))

    def _example_call(self) -> str:
        return f"{self.name}({', '.join(f'{name}=…' for name in self.defaults)})"

    def _checked(self, name: str, given: Mapping[str, Any]) -> Any:
        """The value of a parameter as a plain Python value, if possible of its default's type."""
        default = self.defaults[name]
        value = given.get(name, default)
        if value is None:
            raise InputError(f"the rule {self.name} needs a value for {name}, which has no default")
        if isinstance(value, str) and not isinstance(default, Real):
            return value
        if isinstance(default, str):
            raise InputError(f"{name} must be text, not {value!r}")
        if not isinstance(value, Real | np.bool_) or math.isnan(value):
            raise InputError(f"{name} must be a number, not {value!r}")
        low, high = self.limits.get(name, (-math.inf, math.inf))
        if not low <= float(value) <= high:
            raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
        if isinstance(default, bool) or (default is None and isinstance(value, bool | np.bool_)):
            if value not in (0, 1):
                raise InputError(f"{name} must be true or false, not {value!r}")
            return bool(value)
        if isinstance(value, Integral) and not isinstance(default, float):
            return int(value)
        return float(value)

    @cached_property
    def value_types(self) -> dict[str, type]:
        """For each of the node `values`, whether it is ``int`` or ``float``."""
        types: dict[str, type] = {}
        for name, initial in self.values.items():
            sample = _sample_of(name, initial) if callable(initial) else initial
            types[name] = int if np.asarray(sample).dtype.kind in "biu" else float
        return types

    @cached_property
    def net_class(self) -> type[Net]:
        """The class of the `net` that this rule is given."""
        return net_class_with(self.value_types)

    def identify(self) -> tuple[Fingerprint, str]:
        """Tell this rule from others, with the values that its variables have now.

        Returns:
            Its fingerprint, and its source text with that of its helper functions.
        """
        if self._identity_when_pickled is not None:
            return self._identity_when_pickled
        parts = self.step, self.until, self.start, self.values, self.num_opinions
        return fingerprint(parts), source_with_helpers(self._step_source, self._functions())

    def _functions(self) -> list[Any]:
        return [self.step, self.until, self.start, *self.values.values()]

    def __repr__(self) -> str:
        return f"<rule {self._example_call()}>"

    def __deepcopy__(self, _: object) -> "Rule":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the code itself, because a worker cannot import a script or a notebook."""
        identity = self.identify()
        names = "until", "start", "values", "limits", "num_opinions"
        options = {name: getattr(self, name) for name in names}
        payload = pickle_by_value((self.step, options), identity[0].own_modules)
        return self._unpickle, (payload, identity)

    @classmethod
    def _unpickle(cls, payload: bytes, identity: tuple[Fingerprint, str]) -> "Rule":
        step, options = pickle.loads(payload)
        received = cls(step, **options)
        received._identity_when_pickled = identity
        return received


def _sample_of(name: str, initial: Callable[[np.random.Generator, int], Any]) -> Any:
    """Some initial values, to learn their type before any graph is known."""
    for nodes in (1000, 1_000_000):  # the function may need many nodes, to choose among them
        try:
            return initial(np.random.default_rng(0), nodes)
        except Exception as error:
            reason = f"{type(error).__name__}: {error}"
    raise InputError(
        f"the function for the initial values of {name!r} fails with {reason}. It must take a "
        "NumPy generator and any number of nodes, as in lambda rng, nodes: rng.random(nodes)"
    )


@dataclass(frozen=True, eq=False)
class RuleModel:
    """A rule with a value for each of its parameters. `Simulation` takes it in place of a `Model`.

    Attributes:
        rule: the rule.
        parameters: their values by name. Each is an attribute too.
    """

    rule: Rule
    parameters: Mapping[str, Any]

    def __getattr__(self, name: str) -> Any:
        parameters = vars(self).get("parameters", {})
        if name not in parameters:
            raise AttributeError(f"this rule has no parameter {name!r}")
        return parameters[name]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RuleModel):
            return NotImplemented
        return self.rule is other.rule and self.parameters == other.parameters

    def __hash__(self) -> int:
        return hash((self.rule, *self.parameters.items()))

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"{self.rule.name}({arguments})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_parameters, (self.rule, dict(self.parameters))


def _with_parameters(rule: Rule, parameters: dict[str, Any]) -> RuleModel:
    return rule(**parameters)


def arguments_for(function: Function | None, model: RuleModel) -> tuple[Any, ...]:
    """The values of the parameters that one of the rule's functions takes after `net`."""
    if function is None:
        return ()
    names = list(inspect.signature(function).parameters)[1:]
    return tuple(model.parameters[name] for name in names)


@overload
def rule(step: Function, /) -> Rule: ...
@overload
def rule(
    *,
    until: Function | None = None,
    start: Function | None = None,
    values: Mapping[str, InitialValue] | None = None,
    limits: Mapping[str, tuple[float, float]] | None = None,
    num_opinions: int = 2,
) -> Callable[[Function], Rule]: ...
def rule(
    step: Function | None = None,
    /,
    *,
    until: Function | None = None,
    start: Function | None = None,
    values: Mapping[str, InitialValue] | None = None,
    limits: Mapping[str, tuple[float, float]] | None = None,
    num_opinions: int = 2,
) -> Rule | Callable[[Function], Rule]:
    """Turn a function that takes one step into a rule. Write ``@rule`` or ``@rule(until=…)``.

    Args:
        step: a function of a `Net` and of named parameters. One call is one step. It must take
            all its random numbers from the net.
        until: a function of the net that returns True when the run is over. It is called before
            each step, and may take any of the rule's parameters by their names. Without it, a run
            needs a step limit.
        start: a function like `until` that is called once, before the first step. It may change
            the network.
        values: the numbers that the rule keeps for each node, such as ``{"age": 0}``. Each is a
            vertex property of the graph. If the graph lacks it, every node starts with the given
            number, or with ``function(rng, nodes)`` for a NumPy generator. The values are whole
            or real numbers, as those initial ones are.
        limits: the least and the greatest value of parameters, such as ``{"alpha": (0, 1)}``.
        num_opinions: count at least so many opinions from the start. Give it if the rule brings in
            one that nobody holds at first, such as "recovered" in an epidemic.

    Returns:
        The `Rule`, or with options a decorator that makes it.

    Example:
        >>> import cvmnet
        >>> @cvmnet.rules.rule
        ... def voter(net, stubbornness=0.5):
        ...     a, b = net.random_discordant_pair()
        ...     if net.random() >= stubbornness:
        ...         net.set_opinion(a, net.opinion(b))
        >>> graph = cvmnet.erdos_renyi(100, seed=1)
        >>> cvmnet.Simulation(graph, voter(stubbornness=0.2), seed=1).run(10**6).status
        'consensus'
    """

    def decorate(function: Function) -> Rule:
        return Rule(
            function,
            until=until,
            start=start,
            values=values,
            limits=limits,
            num_opinions=num_opinions,
        )

    return decorate if step is None else decorate(step)
