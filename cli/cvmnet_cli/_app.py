"""The Typer application, and the one place where failures become messages and exit codes."""

import atexit
import gc
import sys
import warnings
from importlib import import_module
from typing import Annotated, NoReturn

import typer

import cvmnet
from cvmnet_cli._help import EXAMPLES, Commands
from cvmnet_cli._measures import listing
from cvmnet_cli._output import note
from cvmnet_cli._unheeded import Command


def _print_version(asked: bool) -> None:
    if asked:
        print(f"cvmnet {cvmnet.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The coevolving voter model with transitivity reinforcement."""


def _application(words: list[str]) -> typer.Typer:
    """With only the command that is asked for, as each takes time to set up."""
    app = typer.Typer(cls=Commands, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_root)
    for name in words[:1] if words[0] in EXAMPLES else EXAMPLES:
        command = getattr(import_module(f"cvmnet_cli._commands.{name}"), name)
        epilog = listing() if "measure" in command.__annotations__ else None
        app.command(cls=Command, epilog=epilog)(command)
    return app


def main() -> None:
    # Imports make many objects and no garbage, so collect seldom, and not at all on the way out.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    words = sys.argv[1:] or ["--help"]
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: note(f"note: {message}")
        try:
            sys.exit(_application(words)(words, prog_name="cvmnet", standalone_mode=False))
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
