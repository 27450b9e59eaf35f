"""What a checkpoint or a folder records of a rule, and checking a rule against that record."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cvmnet._common.errors import InputError
from cvmnet._common.fingerprint import PYTHON
from cvmnet.rules._rule import Rule, RuleModel


@dataclass(frozen=True)
class StoredRule:
    """A rule as a file records it. It cannot be run, because stored files never run code.

    Attributes:
        name: the name of its function.
        parameters: their values by name. Each is an attribute too.
        source: its text, for people to read.
        fingerprint: tells it from other rules.
        values: the names of its node values.
    """

    name: str
    parameters: Mapping[str, Any]
    source: str
    fingerprint: str
    values: list[str]

    def __getattr__(self, name: str) -> Any:
        parameters = vars(self).get("parameters", {})
        if name not in parameters:
            raise AttributeError(f"this rule has no parameter {name!r}")
        return parameters[name]

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"<stored rule {self.name}({arguments})>"


def record_of(rule: Rule, parameters: Mapping[str, Any]) -> StoredRule:
    fingerprint, source = rule.identify()
    return StoredRule(rule.name, dict(parameters), source, fingerprint.text, list(rule.values))


def as_rule(given: Any) -> Rule:
    """The rule that was given, with or without its parameters."""
    if isinstance(given, RuleModel):
        return given.rule
    if not isinstance(given, Rule):
        raise InputError(
            f"rule must be a function with the decorator @cvmnet.rules.rule, not {given!r}"
        )
    return given


def refuse_rule(name: str | None, method: str) -> None:
    """Refuse a method that rests on the paper's model, if there is a rule of this name."""
    if name is not None:
        raise InputError(
            f"{method} rests on the paper's model, so it says nothing about the rule {name}. Use "
            "it with runs of cvmnet.Model, which simulate makes without --rule"
        )


def require_an_end(rule: Rule) -> None:
    """For a run without a step limit."""
    if rule.until is None:
        raise InputError(
            f"the rule {rule.name} does not say when a run is over, so it needs a step limit. Give "
            "max_steps (--max-steps), or write the rule with @rule(until=…)"
        )


def require_same_rule(stored: StoredRule, given: Any, where: object) -> Rule:
    """Refuse to go on with a rule unless it is known to be the one that was stored."""
    if given is None:
        raise InputError(
            f"{where} was made with the rule {stored.name}. A stored file never runs code, so name "
            "that rule again, with rule (--rule)"
        )
    rule = as_rule(given)
    fingerprint, _ = rule.identify()
    if not stored.fingerprint.startswith(f"{PYTHON}/"):
        version = stored.fingerprint.partition("/")[0]
        reason = f"it was run under {version}, so it cannot be compared with this one"
    elif rule.name != stored.name:
        reason = f"this one is {rule.name}"
    elif fingerprint.text != stored.fingerprint:
        reason = "its code, a library or a value that it uses has changed since"
    elif fingerprint.doubt:
        reason = f"this one may differ from it, as {fingerprint.doubt}"
    else:
        return rule
    raise InputError(
        f"{where} was made with the rule {stored.name}, and {reason}. Its source is recorded "
        "there. Restore it to go on, or start afresh in another place"
    )


def stored_model(stored: StoredRule, given: Any, where: object) -> RuleModel:
    """The given rule with the stored parameters."""
    model = require_same_rule(stored, given, where)(**stored.parameters)
    if isinstance(given, RuleModel) and given.parameters != model.parameters:
        raise InputError(
            f"{where} was made with {model}, not {given}. Give the rule without its parameters"
        )
    return model
