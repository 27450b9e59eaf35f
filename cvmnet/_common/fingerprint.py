"""Telling whether a user's function is still the one that gave some stored values.

A fingerprint is a hash of the function's code and of the values that the code uses: its default
arguments, the variables and attributes that it reads, its helper functions, and their contents.

It has two limits. An installed library counts by its version and by the source file that defines
the function that is used. And input from outside the program is recognised only by a list of names.
"""

import copyreg
import functools
import hashlib
import random
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import (
    BuiltinFunctionType,
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MappingProxyType,
    MethodType,
    ModuleType,
)
from typing import Any

import numpy as np

from cvmnet._common.user_code import closure_values, instructions, is_installed, values_read

PYTHON = f"python{sys.version_info.major}.{sys.version_info.minor}"

# What these functions and attributes return is not in the program, so no hash can cover it.
_READS_THE_OUTSIDE = re.compile(
    r"open|read(_\w+|lines?)?|load(txt|mat|_graph\w*|_run|_sweep|_checkpoint|_workbook|_npz)?"
    r"|fromfile|genfromtxt|memmap|glob|listdir|iterdir|getsize|connect|urlopen|check_output|Popen"
    r"|argv|environ|getenv|input|eval|exec|globals|import_module|__import__"
)
_NUMPYS_GENERATOR = getattr(np.random.rand, "__self__", None)
_PLAIN_TYPES = (type(None), type(...), type(NotImplemented), bool, float, complex, str, bytes)


@dataclass(frozen=True)
class Fingerprint:
    """What identifies a function.

    Attributes:
        text: the version of Python, whose bytecode was hashed, and the hash.
        doubt: why the function might give other values although the hash is the same, if it might.
        own_modules: the names of the user's own modules that the function needs.
        late_imports: the names of those that it imports only when it is called.
        uses_edge_indices: whether it reads edge indices, or the edge properties of another graph.
    """

    text: str
    doubt: str | None
    own_modules: frozenset[str]
    late_imports: frozenset[str]
    uses_edge_indices: bool


def fingerprint(function: Any) -> Fingerprint:
    """The fingerprint of a function, or of any other object that can be called."""
    hasher = _Hasher()
    try:
        digest = hasher.digest(function).hex()
    except RecursionError:
        digest = "unknown"
        hasher.doubt = "it uses an object that is nested too deeply to compare"
    return Fingerprint(
        text=f"{PYTHON}/{digest}",
        doubt=hasher.doubt,
        own_modules=frozenset(hasher.own_modules),
        late_imports=frozenset(hasher.late_imports),
        uses_edge_indices=hasher.uses_edge_indices,
    )


class _Hasher:
    """Hashes a value by its contents, so that equal values hash alike in every process."""

    def __init__(self) -> None:
        self.doubt: str | None = None
        self.own_modules: set[str] = set()
        self.late_imports: set[str] = set()
        self.uses_edge_indices = False
        # By id. Each value is kept too, or Python could give its id to another.
        self._known: dict[int, tuple[Any, bytes]] = {}

    def digest(self, value: Any) -> bytes:
        if type(value) in _PLAIN_TYPES:
            return _hash([ascii(value).encode()])
        if type(value) is int:
            return _hash([hex(value).encode()])
        if id(value) not in self._known:
            # A placeholder comes first, so that a value that refers to itself has an end.
            self._known[id(value)] = value, f"value number {len(self._known)}".encode()
            self._known[id(value)] = value, _hash(self._digests_of_parts(value))
        return self._known[id(value)][1]

    def _digests_of_parts(self, value: Any) -> list[bytes]:
        kind = type(value).__name__.encode()
        if type(value) in (np.ndarray, np.memmap) and not value.dtype.hasobject:
            return [kind, repr((value.dtype.descr, value.shape)).encode(), value.tobytes()]
        if type(value) in (set, frozenset):  # their order differs between processes
            return [kind, *sorted(map(self.digest, value))]
        return [kind, *map(self.digest, self._parts(value))]

    def _parts(self, value: Any) -> Iterable[Any]:
        if type(value) in (tuple, list):
            return list(value)
        if type(value) in (dict, MappingProxyType):
            return [*value.keys(), *value.values()]
        if isinstance(value, CodeType):
            return _parts_of_code(value)
        if isinstance(value, FunctionType):
            return self._parts_of_function(value)
        if isinstance(value, ModuleType):
            return self._parts_of_module(value)
        if isinstance(value, type):
            return self._parts_of_class(value)
        if isinstance(value, MethodType | BuiltinFunctionType) or _draws_random_numbers(value):
            return self._parts_of_method(value)
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if isinstance(value, staticmethod | classmethod):
            return [value.__func__]
        return self._parts_of_object(value)

    def _parts_of_function(self, function: FunctionType) -> list[Any]:
        if is_installed(function.__module__) and _can_be_imported(function):
            return self._parts_of_library_item(function.__module__, function.__qualname__)
        module = function.__globals__.get("__name__")
        defaults = [function.__defaults__, function.__kwdefaults__]
        if is_installed(module) and _is_defined_in_its_module(function):
            # A library's decorator or factory made it, and it can hold the user's own values.
            name = self._parts_of_library_item(module, function.__code__.co_qualname)
            return [*name, *defaults, closure_values(function)]
        self.own_modules.add(str(module))
        self._look_for_outside_input(function.__code__)
        values, modules = values_read(function)
        self.own_modules.update(name for name in modules if not is_installed(name))
        return [function.__code__, *defaults, vars(function), values]

    def _look_for_outside_input(self, code: CodeType) -> None:
        for instruction in instructions(code):
            name = instruction.argval
            if instruction.opname == "IMPORT_NAME" and not is_installed(name):
                self.doubt = f"it imports your module {name} only when it is called"
                self.late_imports.add(name)
            elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM"):
                self._doubt_if_it_reads_the_outside(name)
                self.uses_edge_indices |= name == "edge_index"

    def _doubt_if_it_reads_the_outside(self, name: str) -> None:
        if _READS_THE_OUTSIDE.fullmatch(name):
            self.doubt = f"it uses {name}, which may bring in a file or another outside value"

    def _parts_of_module(self, module: ModuleType) -> list[Any]:
        if is_installed(module.__name__):
            return self._parts_of_library_item(module.__name__, "")
        self.own_modules.add(module.__name__)
        return [{name: value for name, value in vars(module).items() if not _is_special(name)}]

    def _parts_of_class(self, cls: type) -> list[Any]:
        if is_installed(cls.__module__):
            return self._parts_of_library_item(cls.__module__, cls.__qualname__)
        self.own_modules.add(cls.__module__)
        members = {
            name: member
            for name, member in vars(cls).items()
            if not _is_special(name) or _is_method(member)
        }
        return [cls.__qualname__, cls.__bases__, members]

    def _parts_of_method(self, method: Any) -> list[Any]:
        if _draws_random_numbers(method):
            return [method.__name__]  # the state of a global generator is new in every process
        owner = method.__self__
        if isinstance(method, MethodType):
            return [method.__func__, owner]
        if owner is None or isinstance(owner, ModuleType):
            return self._parts_of_library_item(method.__module__, method.__qualname__)
        return [method.__name__, owner]

    def _parts_of_object(self, value: Any) -> list[Any]:
        """An object counts as what pickle would store of it."""
        if type(value).__module__.startswith("cvmnet.simulation"):
            self.doubt = "it uses a simulation, which changes as it runs"
            return []
        if any(value is shared for shared in (_NUMPYS_GENERATOR, sys.stdout, sys.stderr)):
            return []  # each process has its own, and SciPy's distributions hold the generator
        self.uses_edge_indices |= _holds_edge_properties(value)
        if isinstance(value, np.vectorize):  # it keeps a cache
            return [value.pyfunc, value.otypes, value.excluded, value.signature]
        attributes = getattr(value, "__dict__", {})
        if "py_func" in attributes:  # compiled by numba
            return [attributes["py_func"]]
        try:
            reduce = copyreg.dispatch_table.get(type(value))
            reduced = reduce(value) if reduce else value.__reduce_ex__(4)
        except Exception:
            self.doubt = f"it uses an object of type {type(value).__name__} that cannot be compared"
            return []
        if isinstance(reduced, str):  # pickle would store only its name
            name = self._parts_of_library_item(getattr(value, "__module__", None), reduced)
            return [*name, attributes.get("__wrapped__")]
        parts = [list(part) if isinstance(part, Iterator) else part for part in reduced]
        if not is_installed(type(value).__module__):
            parts.append(attributes)  # a user's class may keep some of them from pickle
        return parts

    def _parts_of_library_item(self, module: str | None, name: str) -> list[Any]:
        self._doubt_if_it_reads_the_outside(name.rpartition(".")[2])
        return [module, name, _release_of(module or "builtins")]


def _parts_of_code(code: CodeType) -> list[Any]:
    """What the code does, without its name and its place in a file."""
    arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    return [code.co_code, code.co_consts, code.co_names, code.co_exceptiontable, arguments]


@functools.cache
def _release_of(module_name: str) -> str:
    """A library's version, and its source, as users reinstall their packages under one version."""
    package = module_name.partition(".")[0]
    if package == "cvmnet" or package in sys.stdlib_module_names or not is_installed(package):
        return ""
    version = getattr(sys.modules.get(package), "__version__", "")
    file = getattr(sys.modules.get(module_name), "__file__", None) or ""
    source = Path(file).read_bytes() if file.endswith(".py") and Path(file).is_file() else b""
    return f"{version} {_hash([source]).hex()}"


def _is_defined_in_its_module(function: FunctionType) -> bool:
    """False for code that was evaluated in a copy of a library's names."""
    module = sys.modules.get(function.__globals__["__name__"])
    return module is not None and function.__globals__ is vars(module)


def _can_be_imported(function: FunctionType) -> bool:
    owner: Any = sys.modules.get(function.__module__)
    for name in function.__qualname__.split("."):
        owner = getattr(owner, name, None)
    return owner is function


def _draws_random_numbers(value: Any) -> bool:
    """Whether this is a function such as ``random.random`` or ``numpy.random.rand``."""
    name = getattr(value, "__name__", None) if callable(value) else None
    if not isinstance(name, str):
        return False
    return any(getattr(module, name, None) is value for module in (random, np.random))


def _holds_edge_properties(value: Any) -> bool:
    if not type(value).__module__.startswith("graph_tool"):
        return False
    return type(value).__name__ == "EdgePropertyMap" or len(getattr(value, "ep", ())) > 0


def _is_method(member: Any) -> bool:
    return hasattr(member, "__get__") and not isinstance(member, GetSetDescriptorType)


def _is_special(name: str) -> bool:
    """Whether Python keeps this attribute for itself."""
    return name == "_abc_impl" or (name.startswith("__") and name.endswith("__"))


def _hash(parts: Iterable[bytes]) -> bytes:
    digest = hashlib.blake2b(digest_size=12)
    for part in parts:
        digest.update(len(part).to_bytes(8, "little"))
        digest.update(part)
    return digest.digest()
