"""The notes about ignored flags and the layout of the help, which rest on Typer's internals."""

from typing import Annotated

import pytest
import typer
from typer.testing import CliRunner

from cvmnet_cli import _typer_internals


@pytest.fixture
def run():
    """Run a command that has each kind of flag, and return all that it prints."""
    app = typer.Typer(rich_markup_mode=None)

    @app.command("simulate", cls=_typer_internals.Command)
    def command(
        files: Annotated[list[str] | None, typer.Argument()] = None,
        color: Annotated[str, typer.Option("--color", "--colour")] = "",
        header: Annotated[bool, typer.Option("--header/--no-header")] = True,
        events: Annotated[bool, typer.Option("--events")] = False,
        measure: Annotated[list[str] | None, typer.Option()] = None,
    ):
        pass

    def run_command(arguments):
        result = CliRunner().invoke(app, arguments.split())
        assert result.exit_code == 0, result.output
        return result.output

    return run_command


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        ("--color a --color b", "--color is given 2 times, and only the last counts (b)"),
        (
            "--color=a --colour b --color=c",
            "--color is given 3 times, and only the last counts (c)",
        ),
        ("--header --no-header", "--header is given 2 times, and only the last counts (False)"),
    ],
)
def test_a_value_that_is_lost_gets_a_note(run, arguments, note):
    assert run(arguments) == f"note: {note}\n"


@pytest.mark.parametrize(
    "arguments",
    ["--events --events", "--measure a --measure b", "--color --color", "--color a -- --color b"],
)
def test_a_repeat_that_loses_nothing_gets_no_note(run, arguments):
    assert run(arguments) == ""


def test_a_command_still_runs_if_typer_describes_its_flags_differently(run, monkeypatch):
    def missing_attribute(*_):
        raise AttributeError

    monkeypatch.setattr(_typer_internals, "flags_of", missing_attribute)
    monkeypatch.setattr(_typer_internals, "section_of", missing_attribute)
    assert run("--color a --color b") == ""
    assert "--no-header" in run("--help")


def test_the_format_of_generated_graphs_is_listed_as_output(cli):
    sections = cli("generate --help").stdout.split("\n\n")
    (section,) = [text for text in sections if "--format" in text]
    assert section.startswith("Output:")
