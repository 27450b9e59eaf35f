"""The manual's examples run, and its links lead somewhere."""

import doctest
import inspect
import os
import re
import runpy
import subprocess
import sys
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType

import pytest

import cvmnet

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FILE = re.compile(r"<!-- file: (\S+) -->\n```python\n(.*?)^```$", re.DOTALL | re.MULTILINE)
METHODS = FunctionType | property | cached_property | classmethod | staticmethod
BLOCK = re.compile(r"(<!-- not run -->\s*)?^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def program(page):
    """The examples of a page as one Python program, in their order."""
    text = page.read_text(encoding="utf-8")
    parts = [f"open({name!r}, 'w').write({code!r})" for name, code in FILE.findall(text)]
    for skipped, language, code in BLOCK.findall(text):
        if language == "python" and not skipped:
            parts.append(code)
        elif language == "console" and not skipped:
            commands = re.findall(r"^\$ (.*)", code.replace("\\\n", ""), re.MULTILINE)
            parts += [f"__import__('subprocess').check_call({c!r}, shell=True)" for c in commands]
    return "\n".join(parts)


def anchors(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def case(page):
    slow = page.read_text(encoding="utf-8").count("<!-- slow -->")
    return pytest.param(page, id=page.name, marks=[pytest.mark.slow] * slow)


@pytest.mark.parametrize("page", list(map(case, filter(program, PAGES))))
def test_the_examples_run(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [sys.executable, "-c", program(page)],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@cache
def public_objects():
    """Each public function, class, method and property, by its name."""
    modules = [cvmnet, *filter(inspect.ismodule, (getattr(cvmnet, n) for n in cvmnet.__all__))]
    found = {}
    for module in modules:
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value) or inspect.isclass(value):
                found[f"{module.__name__}.{name}"] = value
            for base in value.__mro__ if inspect.isclass(value) else ():
                if base.__module__.startswith("cvmnet"):
                    for member_name, member in vars(base).items():
                        if not member_name.startswith("_") and isinstance(member, METHODS):
                            qualified = f"{module.__name__}.{name}.{member_name}"
                            found.setdefault(qualified, getattr(value, member_name))
    return found


@pytest.mark.parametrize("name", public_objects())
def test_a_public_name_documents_its_parameters_and_its_result(name):
    value = public_objects()[name]
    text = value.__doc__
    assert text and not text.startswith(f"{name.rpartition('.')[2]}("), "it has no docstring"
    if not inspect.isroutine(value) or isinstance(value, cached_property):
        return
    signature = inspect.signature(value)
    arguments = text.partition("Args:")[2]
    assert [
        p for p in signature.parameters if p != "self" and not re.search(rf"\b{p}\b", arguments)
    ] == []
    if signature.return_annotation not in (None, "None"):
        assert "Returns:" in text or "Yields:" in text


@pytest.mark.parametrize(
    "name", [name for name, value in public_objects().items() if ">>>" in (value.__doc__ or "")]
)
def test_the_example_in_a_docstring_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(public_objects()[name].__doc__, {}, name, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
        for name, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_the_table_of_measures_follows_the_catalogue():
    table = runpy.run_path(ROOT / "scripts/measure_table.py")["table"]()
    assert table in (ROOT / "docs/structure.md").read_text("utf-8"), "run `make format`"
