"""The Typer application, and the one place where failures become messages and exit codes."""

import atexit
import gc
import inspect
import sys
import warnings
from importlib import import_module
from typing import Annotated, NoReturn

import typer

import cvmnet
from cvmnet_cli._flags.measures import list_measures
from cvmnet_cli._help import COMMAND_NAMES
from cvmnet_cli._output import print_message, print_note
from cvmnet_cli._typer_internals import Command, CommandGroup, usage_error_message

_EXIT_FAILURE = 1
_EXIT_BAD_INPUT = 2

_NEW_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main() -> None:
    """Run the command in `sys.argv`, and exit with its code."""
    _collect_garbage_rarely()
    arguments = sys.argv[1:] or ["--help"]
    with warnings.catch_warnings():
        warnings.showwarning = _print_warning
        try:
            app = _build_app(arguments[0])
            # In its standalone mode, Typer would print usage errors itself, on several lines.
            sys.exit(app(arguments, prog_name="cvmnet", standalone_mode=False))
        except cvmnet.InputError as error:
            _fail(str(error), _EXIT_BAD_INPUT)
        except (cvmnet.CvmnetError, OSError) as error:
            _fail(str(error), _EXIT_FAILURE)
        except MemoryError:
            _fail("out of memory; use a smaller network or a larger machine", _EXIT_FAILURE)
        except Exception as error:
            message = usage_error_message(error)
            if message is None:
                raise
            _fail(f"{message.rstrip('.')} (see --help)", _EXIT_BAD_INPUT)


def _build_app(first_argument: str) -> typer.Typer:
    """Build the application. Each command takes time to set up, so add only those needed."""
    app = typer.Typer(cls=CommandGroup, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_top_level_flags)
    names = [first_argument] if first_argument in COMMAND_NAMES else COMMAND_NAMES
    for name in names:
        module = import_module(f"cvmnet_cli._commands.{name}")
        function = getattr(module, name)
        takes_measures = "measure" in inspect.signature(function).parameters
        epilog = list_measures() if takes_measures else None
        app.command(cls=Command, epilog=epilog)(function)
    return app


def _print_version(is_requested: bool) -> None:
    if is_requested:
        print(f"cvmnet {cvmnet.__version__}")
        raise typer.Exit


def _top_level_flags(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The coevolving voter model with transitivity reinforcement."""


def _collect_garbage_rarely() -> None:
    """Save time: the scientific libraries make many objects on import, and hardly any garbage."""
    gc.set_threshold(_NEW_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # This skips the last collection, at exit.


def _print_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Print a warning as a note, without the file and line that Python would add."""
    print_note(str(message))


def _fail(message: str, exit_code: int) -> NoReturn:
    print_message(f"error: {message}")
    sys.exit(exit_code)
