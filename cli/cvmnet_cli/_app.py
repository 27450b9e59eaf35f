"""The Typer application, and the one place where failures become messages and exit codes."""

import sys
import warnings
from importlib import import_module
from typing import Annotated, NoReturn

import typer

import cvmnet
from cvmnet_cli._measures import listing
from cvmnet_cli._output import note
from cvmnet_cli._unheeded import Command

app = typer.Typer(pretty_exceptions_enable=False, rich_markup_mode=None)

# In the order of the help. Each is the function of that name in its own file.
_COMMANDS = """simulate resume analyze draw generate export sweep plot arch critical ame compare
fit reproduce check"""
for _name in _COMMANDS.split():
    _command = getattr(import_module(f"cvmnet_cli._commands.{_name}"), _name)
    _epilog = listing() if "measure" in _command.__annotations__ else None
    app.command(cls=Command, epilog=_epilog)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"cvmnet {cvmnet.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The coevolving voter model with transitivity reinforcement."""


def main() -> None:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: note(f"note: {message}")
        try:
            sys.exit(app(sys.argv[1:] or ["--help"], prog_name="cvmnet", standalone_mode=False))
        except (cvmnet.CvmnetError, OSError) as error:
            _fail(str(error), 2 if isinstance(error, cvmnet.InputError) else 1)
        except MemoryError:
            _fail("out of memory; use a smaller network or a larger machine", 1)
        except Exception as error:
            # A usage error. Its class is Click's in some releases of Typer, and private in others.
            if not hasattr(error, "format_message"):
                raise
            _fail(f"{error.format_message().rstrip('.')} (see --help)", 2)


def _fail(message: str, code: int) -> NoReturn:
    note(f"error: {message}")
    sys.exit(code)
