"""Looking into a user's function: which names it reads, and which modules are the user's own."""

import builtins
import dis
import importlib.util
import io
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

_CACHED_FUNCTION: Any = type(lru_cache(len))
_READS_AN_ATTRIBUTE = ("LOAD_ATTR", "LOAD_METHOD")
_READS_A_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME")
_READS_THE_CLOSURE = ("LOAD_DEREF", "LOAD_CLASSDEREF", "LOAD_FROM_DICT_OR_DEREF")


def is_installed(module_name: str | None) -> bool:
    """Whether a module belongs to Python, to cvmnet or to an installed package.

    A script, a notebook and the files beside them are the user's own.
    """
    package = (module_name or "__main__").partition(".")[0]
    if package == "__main__":
        return False
    if package == "cvmnet":
        return True
    try:
        spec = importlib.util.find_spec(package)
    except (ImportError, ValueError):  # a module that was made in memory
        return False
    if spec is None:
        return False
    if spec.origin in ("built-in", "frozen"):
        return True
    locations = [spec.origin] if spec.origin else list(spec.submodule_search_locations or ())
    folders = (*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib"))
    return bool(locations) and all(location.startswith(folders) for location in locations)


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """The bytecode of a function, followed by that of the functions inside it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from instructions(constant)


def values_read(function: FunctionType) -> tuple[dict[str, Any], set[str]]:
    """The values that a function reads from outside itself, by the names in its code.

    For ``settings.cut`` this holds that one attribute, so the other settings may change.

    Returns:
        The values, and the names of the modules from which it reads attributes.
    """
    closure = closure_values(function)
    outside = {**vars(builtins), **function.__globals__}
    found = {}
    modules = set()
    code = list(instructions(function.__code__))
    for position, instruction in enumerate(code):
        name = instruction.argval
        if instruction.opname in _READS_A_GLOBAL and name in outside:
            value = outside[name]
        elif instruction.opname in _READS_THE_CLOSURE and name in closure:
            value = closure[name]
        else:
            continue
        for following in code[position + 1 :]:
            if following.opname not in _READS_AN_ATTRIBUTE:
                break
            if not _is_stored_in(value, following.argval):
                break
            if isinstance(value, ModuleType):
                modules.add(value.__name__)
            name = f"{name}.{following.argval}"
            value = getattr(value, following.argval)
        found[name] = value
    return found, modules


def closure_values(function: FunctionType) -> dict[str, Any]:
    """The variables that a function takes from the functions around it."""
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            values[name] = cell.cell_contents
        except ValueError:  # the variable has no value yet
            continue
    return values


def _is_stored_in(owner: Any, attribute: str) -> bool:
    """False for a method or a property, which may read all of its object."""
    if isinstance(owner, ModuleType):
        return hasattr(owner, attribute)
    if isinstance(owner, type) or hasattr(type(owner), attribute):
        return False
    return attribute in getattr(owner, "__dict__", ())


def pickle_by_value(value: Any, module_names: Iterable[str]) -> bytes:
    """Pickle a function together with these modules of the user's, as they are in this process."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            # A cached function would go by its name, which a worker cannot look up in a script.
            if isinstance(item, _CACHED_FUNCTION) and not is_installed(item.__module__):
                return _cached_again, (item.__wrapped__, item.cache_parameters())
            return super().reducer_override(item)

    registered = cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as stack:
        for name in module_names:
            if name in sys.modules and name not in registered:
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        buffer = io.BytesIO()
        Pickler(buffer).dump(value)
        return buffer.getvalue()


def _cached_again(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
