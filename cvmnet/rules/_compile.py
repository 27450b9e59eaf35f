"""Compiling a rule with numba. Only this module imports numba, which takes a while."""

import inspect
import sys
import warnings
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np

from cvmnet._common.errors import InputError, MissingDependencyError
from cvmnet._common.user_code import instructions, is_installed
from cvmnet.rules._compile_errors import explain_compile_error
from cvmnet.rules._net import Net, checked
from cvmnet.rules._rule import Rule
from cvmnet.rules._steps import StepLoop, make_step_loop, never
from cvmnet.rules._unset_variables import warn_about_unset_variables

try:
    import numba
    from numba import types
    from numba.extending import is_jitted, overload_method, register_jitable

    from cvmnet.rules._powers import CompilerWithSafePowers
except ImportError as import_error:
    raise MissingDependencyError(
        f"compiling a rule needs numba ({import_error}). Install it with pip or conda, or run the "
        "rule uncompiled with engine python (--engine python)"
    ) from None

register_jitable(checked)

# By a rule's fingerprint and the types of its parameters, so a process compiles each rule once.
_compiled: dict[tuple[Any, ...], tuple[StepLoop, type[Net]]] = {}
_known_methods: set[str] = set()


def compiled_step_loop(
    rule: Rule, fingerprint: str, step_arguments: tuple[Any, ...], until_arguments: tuple[Any, ...]
) -> tuple[StepLoop, type[Net]]:
    """The compiled loop for arguments of these types, and the class of `net` that it takes."""
    if fingerprint == "unknown":  # many rules could share it
        return _compile(rule, step_arguments, until_arguments), rule.net_class
    key = (fingerprint, *map(type, step_arguments))
    if key not in _compiled:
        _compiled[key] = _compile(rule, step_arguments, until_arguments), rule.net_class
    return _compiled[key]


def _compile(
    rule: Rule, step_arguments: tuple[Any, ...], until_arguments: tuple[Any, ...]
) -> StepLoop:
    for name in method_names(rule.net_class) - _known_methods:
        _teach_method(name, getattr(rule.net_class, name))
    copier = _CompiledCopies()
    step_loop = make_step_loop(copier.function(rule.step), copier.function(rule.until or never))
    compiled = numba.njit(step_loop, nogil=True)
    if not is_jitted(compiled):  # the user has set NUMBA_DISABLE_JIT
        return step_loop
    arguments = rule.net_class(0), 0, step_arguments, until_arguments
    try:
        with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
            compiled.compile(tuple(map(numba.typeof, arguments)))
    except Exception as error:  # numba raises many kinds, and its messages fill pages
        methods = method_names(rule.net_class)
        raise explain_compile_error(rule.name, error, copier.codes, methods) from None
    return compiled


def method_names(net_class: type[Net]) -> set[str]:
    members = inspect.getmembers(net_class, inspect.isfunction)
    return {name for name, _ in members if not name.startswith("_")}


def _teach_method(name: str, example: Any) -> None:
    """Let numba compile ``net.NAME(...)``, for each class of net with a method of this name."""

    def choose_implementation(*arguments: Any, **keywords: Any) -> Any:
        net_class = arguments[0].instance_class
        method = getattr(net_class, name, None) if issubclass(net_class, Net) else None
        if method is not None:
            _check_argument_types(name, method, arguments, keywords)
        return method

    choose_implementation.__signature__ = inspect.signature(example)  # type: ignore[attr-defined]
    options: dict[str, Any] = {"strict": False}  # the methods of node values differ in their types
    overload_method(types.NamedUniTuple, name, **options)(choose_implementation)
    _known_methods.add(name)


def _check_argument_types(
    name: str, method: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]
) -> None:
    """numba would cut a real number down to a whole one in silence."""
    signature = inspect.signature(method)
    for parameter, given in signature.bind(*arguments, **keywords).arguments.items():
        is_whole = isinstance(given, types.Integer | types.Boolean | types.Omitted | int)
        if signature.parameters[parameter].annotation is int and not is_whole:
            raise numba.TypingError(f"net.{name} needs a whole number as {parameter}, not {given}")


class _CompiledCopies:
    """Makes compiled copies of a function and of the user's functions that it calls.

    The originals stay as they are. Each copy sees the values that its variables have now.

    Attributes:
        codes: the code of each function that was copied.
    """

    def __init__(self) -> None:
        self.codes: list[Any] = []
        self._copies: dict[FunctionType, Any] = {}

    def function(self, original: Any) -> Any:
        if original in self._copies:
            if self._copies[original] is None:
                raise InputError(
                    f"the function {original.__name__} calls itself, which could crash a compiled "
                    "rule. Use a loop, or run the rule with engine python (--engine python)"
                )
            return self._copies[original]
        self._copies[original] = None
        self.codes.append(original.__code__)
        warn_about_unset_variables(original.__code__)
        self._copies[original] = numba.njit(
            self._with_compiled_helpers(original),
            boundscheck=True,
            pipeline_class=CompilerWithSafePowers,
        )
        return self._copies[original]

    def _with_compiled_helpers(self, original: FunctionType) -> FunctionType:
        code = list(instructions(original.__code__))
        global_names = {each.argval for each in code if each.opname == "LOAD_GLOBAL"}
        attributes = {each.argval for each in code if each.opname in ("LOAD_ATTR", "LOAD_METHOD")}
        variables = dict(original.__globals__)
        for name in global_names & variables.keys():
            variables[name] = self._value(variables[name], attributes)
        closure = tuple(
            CellType(self._value(cell.cell_contents, attributes))
            for cell in original.__closure__ or ()
        )
        copy = FunctionType(
            original.__code__, variables, original.__name__, original.__defaults__, closure
        )
        copy.__kwdefaults__ = original.__kwdefaults__
        return copy

    def _value(self, value: Any, attributes: set[str]) -> Any:
        if is_jitted(value):
            return self.function(value.py_func)  # compiled anew, with checks of its indices
        if isinstance(value, FunctionType) and _is_helper(value):
            return self.function(value)
        if isinstance(value, np.ndarray):
            return value.copy()  # numba would see later edits of a large array
        if isinstance(value, tuple):
            items = [self._value(item, attributes) for item in value]
            return getattr(value, "_make", tuple)(items)  # a named tuple stays one
        is_users_module = isinstance(value, ModuleType) and not is_installed(value.__name__)
        if is_users_module or isinstance(value, Rule):  # numba can look into a module
            module = ModuleType("copy")
            for name in attributes & vars(value).keys():
                others = attributes - {name}  # so that modules that import each other end
                setattr(module, name, self._value(vars(value)[name], others))
            return module
        return value


def _is_helper(function: FunctionType) -> bool:
    """numba has its own versions of the functions of Python and NumPy. It compiles all others."""
    package = (function.__module__ or "").partition(".")[0]
    is_known_to_numba = package in ("numpy", "numba") or package in sys.stdlib_module_names
    return not (is_known_to_numba and is_installed(package))
