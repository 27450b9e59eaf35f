"""The flags that choose a rule written in Python, and loading that rule."""

import importlib
import importlib.util
import sys
import traceback
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet_cli._flags.common import text_flag

if TYPE_CHECKING:
    from cvmnet.rules import Rule

_SHIPPED_RULES = "paper", "holme-newman", "bounded-confidence"

RuleName = Annotated[
    str | None,
    typer.Option(
        "--rule",
        metavar="NAME|FILE.py:NAME",
        help=f"A rule written in Python, in place of the paper's: {', '.join(_SHIPPED_RULES)}, "
        "or a function of your own in a file or module.",
    ),
]


@dataclass(frozen=True)
class RuleFlags:
    """A rule and its parameters."""

    rule: RuleName = None
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUES",
            help="Set a parameter of the rule. Repeat the flag for each parameter.",
        ),
    ] = None
    opinions: Annotated[
        str | None, text_flag("G", "Draw this many opinions, each with the same chance.")
    ] = None

    def load(self) -> "Rule | None":
        if self.rule is None and self.settings:
            raise InputError("--set gives the parameters of a rule; name the rule with --rule")
        return load_rule(self.rule)

    def parameters(self, rule: "Rule | None", other_flags: dict[str, Any]) -> dict[str, Any]:
        """The text of each --set, together with the values of flags such as --alpha."""
        parameters = {name: value for name, value in other_flags.items() if value is not None}
        for setting in self.settings or ():
            name, equals_sign, values = (part.strip() for part in setting.partition("="))
            name = name.replace("-", "_")
            if not (name and equals_sign and values):
                raise InputError(f"--set takes NAME=VALUES, as in --set beta=0.2, not {setting!r}")
            if rule is not None and name not in rule.defaults:
                rule(**{name: values})  # raises an error that lists the valid parameters
            if name in parameters:
                raise InputError(f"{name} is given twice; keep one of the two")
            parameters[name] = values
        return parameters

    def single_values(self, rule: "Rule | None", other_flags: dict[str, Any]) -> dict[str, Any]:
        """The `parameters` for a command that takes one value of each."""
        from cvmnet.rules._parameters import parse_value

        return {
            name: parse_value(rule, name, value) if rule and isinstance(value, str) else value
            for name, value in self.parameters(rule, other_flags).items()
        }


def require_alpha(alpha: Any) -> None:
    """Only a rule can do without --alpha."""
    if alpha is None:
        raise InputError("Missing option '--alpha' (see --help)")


def load_rule(text: str | None) -> "Rule | None":
    """The rule that --rule names. A file of the user's is run, as by `import`."""
    if text is None:
        return None
    if text.replace("_", "-") in _SHIPPED_RULES:
        return getattr(cvmnet.rules, text.replace("-", "_"))
    place, _, name = text.rpartition(":")
    if not place and not text.endswith(".py"):
        raise InputError(
            f"--rule takes {', '.join(_SHIPPED_RULES)}, or your own as in my_rules.py:to_hubs, "
            f"not {text!r}"
        )
    module = _import(place or text)
    rules = [key for key, value in vars(module).items() if isinstance(value, cvmnet.rules.Rule)]
    if not place or name not in rules:
        missing = f"{place} has no rule {name}; " if place else ""
        raise InputError(
            f"{missing}name a function with the decorator @rule, as in --rule "
            f"{place or text}:NAME. That file has {', '.join(rules) or 'none'}"
        )
    return getattr(module, name)


def _import(place: str) -> ModuleType:
    is_file = place.endswith(".py")
    path = Path(place).absolute()
    if is_file and not path.is_file():
        raise InputError(f"there is no file {place}; check the name")
    folder = str(path.parent if is_file else Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)  # so that it can import the files beside it
    try:
        return _import_file(path) if is_file else importlib.import_module(place)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if Path(frame.filename).parent == Path(folder)]
        where = f" at line {lines[-1]}" if lines else ""
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{place} fails{where}: {kind}{error}") from None


def _import_file(path: Path) -> ModuleType:
    # Under its own name, a file such as random.py would take the place of another module.
    name = f"_cvmnet_rules_from_{path.stem}".replace(".", "_")
    if getattr(sys.modules.get(name), "__file__", None) != str(path):  # another folder's
        sys.modules.pop(name, None)
    if name not in sys.modules:
        spec: Any = importlib.util.spec_from_file_location(name, path)
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
