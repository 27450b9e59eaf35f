"""A function's fingerprint changes with all that it uses, and with nothing else."""

import functools
import re
import subprocess
import sys
import threading
import types

import numpy as np
import pytest

from cvmnet._common.fingerprint import fingerprint

PREAMBLE = """
import collections, dataclasses, enum, fractions, functools, types
import numpy as np, pandas as pd
import cvmnet
def above(graph, k): return k
"""

# Each defines `measure` in a way that depends on the value X.
WAYS_TO_HOLD_A_VALUE = {
    "list": "cut = [X]\ndef measure(g): return cut[0]",
    "dict": "cut = {'k': [X]}\nmeasure = lambda g: cut['k'][0]",
    "set": "cut = {X, 'a'}\nmeasure = lambda g: len(cut)",
    "array": "cut = np.full(5000, 1); cut[2500] = X\nmeasure = lambda g: cut.sum()",
    "object array": "cut = np.array([X, 'a'], object)\nmeasure = lambda g: cut[0]",
    "numpy integer": "measure = functools.partial(above, k=np.int64(X))",
    "numpy float32": "measure = functools.partial(above, k=np.float32(X))",
    "default": "def measure(g, k=[X]): return k[0]",
    "keyword default": "def measure(g, *, k=np.int8(X)): return k",
    "closure": "measure = (lambda k: lambda g: k[0])([X])",
    "comprehension": "cut = [X]\nmeasure = lambda g: [cut[0] for _ in 'a'][0]",
    "attribute": "args = types.SimpleNamespace(k=X)\nmeasure = lambda g: args.k",
    "function attribute": "def measure(g): return measure.k\nmeasure.k = X",
    "table": "table = pd.DataFrame({'k': [X]})\nmeasure = lambda g: table.k[0]",
    "fraction": "k = fractions.Fraction(X)\nmeasure = lambda g: k",
    "deque": "k = collections.deque([X])\nmeasure = lambda g: k[0]",
    "named tuple": "k = collections.namedtuple('K', 'a')(X)\nmeasure = lambda g: k.a",
    "enum": "class K(enum.Enum):\n a = X\nmeasure = lambda g: K.a.value",
    "callable object": (
        "@dataclasses.dataclass\nclass M:\n k: int\n def __call__(self, g): return self.k\n"
        "measure = M(X)"
    ),
    "method's code": "class M:\n def __call__(self, g): return X\nmeasure = M()",
    "bound method": (
        "class M:\n __slots__ = 'k'\n def at(self, g): return self.k\n"
        "m = M(); m.k = X\nmeasure = m.at"
    ),
    "class attribute": "class Base: k = X\nclass K(Base): pass\nmeasure = lambda g: K.k",
    "property": "class K:\n k = property(lambda self: X)\nc = K()\nmeasure = lambda g: c.k",
    "builtin method": "get = {0: X}.get\nmeasure = lambda g: get(0)",
    "cached helper": "@functools.cache\ndef cut(): return X\nmeasure = lambda g: cut()",
    "vectorized helper": "cut = np.vectorize(lambda d: d > X)\nmeasure = lambda g: cut(3)",
    "module": "config = types.ModuleType('config'); config.k = X\nmeasure = lambda g: config.k",
    "module as argument": (
        "config = types.ModuleType('config'); config.k = X\n"
        "measure = lambda g: getattr(config, 'k')"
    ),
    "library function": "f = {2: np.mean, 6: np.median}[X]\nmeasure = lambda g: f([1, 2, 9])",
    "ufunc": "f = {2: np.sin, 6: np.cos}[X]\nmeasure = lambda g: f(1)",
    "graph": "other = cvmnet.erdos_renyi(20, seed=X)\nmeasure = lambda g: other.num_edges()",
    "property map": (
        "other = cvmnet.erdos_renyi(20, seed=1); w = other.new_vp('int', val=X)\n"
        "measure = lambda g: w.a.sum()"
    ),
    "cached method": "class M:\n @functools.cache\n def __call__(self, g): return X\nmeasure = M()",
    "hidden from pickle": (
        "class M:\n def __getstate__(self): return {}\n def __call__(self, g): return self.k\n"
        "measure = M(); measure.k = X"
    ),
    "formula": "measure = eval('lambda g: sqrt(X)', dict(vars(np)))",
    "generator": "rng = np.random.default_rng(X)\nmeasure = lambda g: rng.random()",
}


def defined(source, value=None):
    namespace = {"__name__": "__main__"}
    exec(PREAMBLE + re.sub(r"\bX\b", str(value), source), namespace)
    return namespace["measure"]


@pytest.mark.parametrize("way", WAYS_TO_HOLD_A_VALUE)
def test_a_changed_value_is_seen_wherever_it_is_held(way):
    first, again, other = (fingerprint(defined(WAYS_TO_HOLD_A_VALUE[way], x)) for x in (2, 2, 6))
    assert first.text == again.text != other.text
    assert first.doubt is None


def test_values_that_the_function_does_not_read_may_change():
    source = "args = types.SimpleNamespace(k=1, replicates=X)\nmeasure = lambda g: args.k"
    assert fingerprint(defined(source, 2)) == fingerprint(defined(source, 6))


def test_another_process_finds_the_same_fingerprint():
    program = (
        "import random, sys, numpy as np, cvmnet\n"
        "from scipy import stats\n"
        "poisson = stats.poisson(4)\n"
        "from cvmnet._common.fingerprint import fingerprint\n"
        "from random import choice\n"
        "names = {'a', 'b', 'c', 'd', ('e', 'f')}\n"
        "def measure(g):\n"
        "    drawn = random.random(), np.random.rand(), choice('ab')\n"
        "    print(stats.norm.cdf(1), poisson.pmf(2), file=sys.stderr)\n"
        "    return cvmnet.structure.measure(g, 's1'), names, 'x' in {'x', 'y', 'z'}, drawn\n"
        "found = fingerprint(measure); print(found.text, found.doubt)"
    )
    outputs = {subprocess.check_output([sys.executable, "-c", program]) for _ in range(2)}
    assert len(outputs) == 1
    assert outputs.pop().split()[1] == b"None"


@pytest.mark.parametrize(
    "source",
    [
        "measure = lambda g: int(open('cut.txt').readline())",
        "from numpy import loadtxt as numbers\nmeasure = lambda g: numbers('cut.txt')",
        "import pathlib\nfile = pathlib.Path('cut.txt')\nmeasure = lambda g: file.read_text()",
        "helper = functools.partial(pd.read_csv, 'cut.csv')\nmeasure = lambda g: helper()",
        "import os\nmeasure = lambda g: os.environ['CUT']",
        "def measure(g):\n import my_settings\n return my_settings.k",
        "measure = lambda g: globals()['k']",
    ],
)
def test_a_function_that_reads_the_outside_is_in_doubt(source):
    assert fingerprint(defined(source)).doubt


def test_an_object_that_cannot_be_compared_raises_doubt():
    lock = threading.Lock()
    assert "lock" in fingerprint(lambda graph: lock.locked()).doubt


def test_recursion_and_cycles_end():
    cycle = []
    cycle.append(cycle)

    def depth(graph):
        return depth(cycle)

    assert fingerprint(depth).doubt is None


def test_the_users_modules_are_listed():
    config = types.ModuleType("my_config")
    found = fingerprint(functools.partial(getattr, config, np.pi))
    assert found.own_modules == {"my_config"}
