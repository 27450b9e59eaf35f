"""The conda files and the citation agree with pyproject.toml, and a bad install says so."""

import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PROJECT = PYPROJECT["project"]


def read_yaml(name):
    return yaml.safe_load((ROOT / name).read_text("utf-8"))


RECIPE = read_yaml("conda-recipe/recipe.yaml")
VARIANTS = read_yaml("conda-recipe/variants.yaml")
ENVIRONMENT = read_yaml("environment.yml")
CITATION = read_yaml("CITATION.cff")


def allowed_versions(lines):
    """Each package's allowed versions, under its name on PyPI. Templates are left out."""
    versions = {}
    for line in lines:
        if line.startswith("${{"):
            continue
        requirement = Requirement(line)
        name = requirement.name.replace("matplotlib-base", "matplotlib")
        versions[name] = requirement.specifier
    return versions


DEPENDENCIES = allowed_versions(PROJECT["dependencies"])
EXTRAS = {name: allowed_versions(lines) for name, lines in PROJECT["optional-dependencies"].items()}
PYTHON = SpecifierSet(PROJECT["requires-python"])
BUILD = allowed_versions(RECIPE["requirements"]["build"])
HOST = allowed_versions(RECIPE["requirements"]["host"])
RUN = allowed_versions(RECIPE["requirements"]["run"])


def test_name_version_licence_and_summary_agree():
    expected = [PROJECT[key] for key in ("name", "version", "license", "description")]
    recipe = RECIPE["package"] | RECIPE["about"]
    assert [recipe[key] for key in ("name", "version", "license", "summary")] == expected
    assert [CITATION[key] for key in ("title", "version", "license", "abstract")] == expected
    assert recipe["license_file"] == PROJECT["license-files"]


def test_the_recipe_runs_with_the_dependencies_and_graph_tool():
    assert RUN.keys() - DEPENDENCIES.keys() == {"python", "graph-tool"}
    assert DEPENDENCIES.items() <= RUN.items()
    assert allowed_versions(RECIPE["requirements"]["run_constraints"]) == EXTRAS["dask"]


def test_the_recipe_builds_with_the_same_tools():
    assert allowed_versions(PYPROJECT["build-system"]["requires"]).items() <= HOST.items()
    cmake = re.search(r"required\(VERSION (.+)\)", (ROOT / "CMakeLists.txt").read_text("utf-8"))
    assert BUILD["cmake"] == f">={cmake[1]}"


def test_the_recipe_has_the_same_commands_and_pythons():
    commands = [f"{name} = {target}" for name, target in PROJECT["scripts"].items()]
    assert RECIPE["build"]["python"]["entry_points"] == commands
    assert f">={VARIANTS['python'][0]}" == PYTHON
    assert f'match(python, "<{VARIANTS["python"][0]}")' in RECIPE["build"]["skip"]


def test_the_environment_holds_what_the_recipe_builds_and_runs_with():
    *packages, from_pip = ENVIRONMENT["dependencies"]
    assert from_pip == {"pip": ["."]}
    boost = {name: versions for name, versions in HOST.items() if name.startswith("libboost")}
    tools = allowed_versions(["cxx-compiler ==1.11.0", "make", "pip"])
    in_environment = allowed_versions(packages)
    pythons = in_environment["python"].filter(f"3.{minor}" for minor in range(30))
    assert list(pythons) == VARIANTS["python"]
    assert in_environment == RUN | BUILD | boost | tools | {"python": in_environment["python"]}


def test_conda_gets_the_graph_tool_that_is_tested():
    for allowed in RUN["graph-tool"], HOST["graph-tool-base"]:
        assert list(allowed.filter(["2.45", "2.97", "2.98", "3.0", "3.6"])) == ["2.98"]


def test_users_get_the_notebook_packages_that_the_tests_use():
    assert "cvmnet[dask,notebook]" in PROJECT["optional-dependencies"]["dev"]
    assert "0.2.0" not in EXTRAS["notebook"]["matplotlib-inline"]


def test_setup_names_the_environment():
    advice = f"conda env create -f environment.yml && conda activate {ENVIRONMENT['name']}\n"
    assert advice in (ROOT / "scripts/setup.sh").read_text("utf-8")


def test_pip_is_never_asked_for_graph_tool():
    """What pip finds under that name, or a similar one, is not the library."""
    names = [*DEPENDENCIES, *(name for extra in EXTRAS.values() for name in extra)]
    assert not [name for name in names if re.match(r"graph.tool", name, re.IGNORECASE)]


def imported_packages(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


@pytest.mark.parametrize("folder", PYPROJECT["tool"]["scikit-build"]["wheel"]["packages"])
def test_a_package_has_our_prefix_and_declares_what_it_imports(folder):
    assert re.fullmatch(r"cvmnet(_\w+)?", Path(folder).name)
    foreign = {
        name.replace("PIL", "pillow")
        for name in imported_packages(folder)
        if name not in sys.stdlib_module_names and not name.startswith("cvmnet")
    }
    assert foreign
    assert foreign <= {*DEPENDENCIES, *EXTRAS["dask"], "graph_tool"}


@pytest.mark.parametrize(("built_for", "refused"), [("1.24.2", True), ("2.2.4", False)])
def test_a_graph_tool_for_numpy_1_is_not_imported_beside_numpy_2(tmp_path, built_for, refused):
    folder = tmp_path / "dist-packages"
    for name, text in {
        "graph_tool/__init__.py": "raise SystemExit('imported')",
        f"numpy-{built_for}.egg-info/PKG-INFO": f"Name: numpy\nVersion: {built_for}\n",
    }.items():
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text(text)
    program = (
        "import sys, numpy; numpy.__version__ = '2.3.0'; sys.path.insert(0, sys.argv[1]);"
        "import cvmnet._common.graph_tool"
    )
    process = subprocess.run(
        [sys.executable, "-c", program, folder], capture_output=True, text=True
    )
    assert ("pip install numpy==1.24.2" if refused else "imported") in process.stderr
