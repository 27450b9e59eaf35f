"""All that we use of Typer beyond its documented interface.

Typer is built on Click. Older releases import Click, and newer ones contain a private copy of it,
so Click's classes cannot be imported and its objects are typed `Any` here.

The two classes add only conveniences. If a release of Typer lacks an attribute that they read,
they fall back on Typer's own behaviour: a plainer help, and no notes about ignored flags.
"""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from cvmnet_cli._flags.ignored import warn_of_ignored_flags
from cvmnet_cli._flags.info import FlagInfo
from cvmnet_cli._flags.variants import add_implied_true
from cvmnet_cli._help import COMMAND_GROUPS, COMMAND_NAMES, EXAMPLES, FLAG_SECTIONS, section_of

# The rows of a help text by their heading. A row is a name and its description.
_Sections = dict[str, list[tuple[str, str]]]

_MAX_SUMMARY_LENGTH = 200  # Click would cut a command's summary at 45 characters.


def usage_error_message(error: Exception) -> str | None:
    """Return the message of a usage error, such as an unknown flag, or None for another error."""
    # The class of such errors is Click's in some releases of Typer, and private in others.
    format_message = getattr(error, "format_message", None)
    return None if format_message is None else format_message()


def flags_of(context: Any) -> list[FlagInfo]:
    """Describe the flags of the command that is being parsed. Positional arguments are left out."""
    return [
        FlagInfo(
            name=parameter.name,
            spelling=parameter.opts[0],
            aliases=tuple(parameter.opts[1:]),
            negations=tuple(parameter.secondary_opts),
            takes_value=not parameter.is_flag,
            is_repeatable=parameter.multiple,
            metavar=parameter.metavar or "",
            default=parameter.default,
        )
        for parameter in context.command.params
        if parameter.opts[0].startswith("--")
    ]


class CommandGroup(TyperGroup):
    """The program as a whole. Its help lists the commands under headings."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        try:
            sections = self._command_sections()
        except AttributeError:
            super().format_commands(ctx, formatter)
            return
        _write_sections(formatter, sections)
        formatter.write("\nRun `cvmnet COMMAND --help` for a command's flags and an example.\n")

    def _command_sections(self) -> _Sections:
        width = max(len(name) for name in COMMAND_NAMES)  # This aligns all the sections.
        sections: _Sections = {heading: [] for heading in COMMAND_GROUPS}
        for heading, names in COMMAND_GROUPS.items():
            for name in names:
                summary = self.commands[name].get_short_help_str(_MAX_SUMMARY_LENGTH)
                sections[heading].append((name.ljust(width), summary))
        return sections


class Command(TyperCommand):
    """One command. It warns of flags without effect, and its help has an example and sections."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            flags = flags_of(ctx)
        except AttributeError:
            return super().parse_args(ctx, args)
        arguments = add_implied_true(args, flags)
        remaining = super().parse_args(ctx, list(arguments))  # Click empties the list it is given.
        is_completing = ctx.resilient_parsing  # The user has pressed Tab in the shell.
        if not is_completing:
            warn_of_ignored_flags(arguments, flags, ctx.params)
        return remaining

    def format_options(self, ctx: Any, formatter: Any) -> None:
        formatter.write(f"\nExample:\n  {EXAMPLES[str(self.name)]}\n")
        try:
            sections = self._flag_sections(ctx)
        except AttributeError:
            super().format_options(ctx, formatter)
            return
        _write_sections(formatter, sections)

    def _flag_sections(self, ctx: Any) -> _Sections:
        parameters = self.get_params(ctx)
        sections: _Sections = {heading: [] for heading in FLAG_SECTIONS}
        for parameter in parameters:
            row = parameter.get_help_record(ctx)
            if row is not None:  # A hidden flag has no row.
                heading = section_of(parameter.opts[0], len(parameters))
                sections[heading].append(row)
        return sections


def _write_sections(formatter: Any, sections: _Sections) -> None:
    for heading, rows in sections.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl(rows)
