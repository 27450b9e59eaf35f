"""The layout of `--help`: commands and flags in groups, and an example for each command."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from typer.core import TyperCommand, TyperGroup

from cvmnet.model._variants import VARIANTS
from cvmnet_cli._reading import Reading

# The arguments of an example, which needs nothing but the examples above it.
_GROUPS = {
    "Run the model": {
        "simulate": "--alpha 0.5 --gamma 0.5 --nodes 1000 --events --out run",
        "resume": "run",
        "sweep": "--alpha 0.7:0.9:0.1 --gamma 0,0.5 --nodes 500 --out study",
        "generate": "--count 3 --nodes 1000 --transitivity 0.1 --out graphs",
    },
    "Study networks": {
        "analyze": "polbooks --opinions-from value --null degrees",
        "fit": "run",
        "draw": "polbooks --opinions-from value --out books.png",
        "plot": "study",
        "export": "run --stop 2000 --out history.gexf",
    },
    "Transitions and theory": {
        "arch": "run",
        "critical": "--gamma 0.4 --nodes 1000,2000,4000",
        "ame": "--alpha 0.4 --gamma 0.4",
        "compare": "--alpha 0.4 --gamma 0.2 --nodes 2000 --no-arch",
    },
    "Verify": {"reproduce": "--figure 2 --nodes 1000 --out paper", "check": ""},
}
# Each is the function of that name in its own file.
EXAMPLES = {
    name: f"cvmnet {name} {words}".strip()
    for group in _GROUPS.values()
    for name, words in group.items()
}

_LONG = 16  # flags, from which they are grouped
_SECTIONS = {
    "The model, e.g. --alpha 0.4 --gamma 0.5": ["alpha", "gamma"],
    "The start, e.g. --initial-share 0.3": [
        *("graph", "nodes", "mean_degree", "network", "rewiring", "mixing", "initial_share"),
    ],
    "Variants, e.g. --target same": [*VARIANTS, "zealots_from"],
    "Output": ["out", "csv", "figure", "overwrite", "as_json"],
    "What a folder keeps, e.g. --sample-every 1e4": [
        *("sample_every", "checkpoint_every", "snapshot_at", "snapshot_every", "snapshot_format"),
        *("events", "events_limit", "save_graphs"),
    ],
    "Where to run, e.g. --jobs 4": ["jobs", "scheduler", "engine"],
    "Reading a network file, e.g. --opinions-from party": [each.name for each in fields(Reading)],
}
_FIRST, *_OTHERS = _SECTIONS


def _write(formatter: Any, sections: Mapping[str, list[Any]]) -> None:
    for title, rows in sections.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows)


class Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        def summary(name: str) -> tuple[str, str]:
            return name.ljust(max(map(len, EXAMPLES))), self.commands[name].get_short_help_str(200)

        _write(formatter, {title: list(map(summary, names)) for title, names in _GROUPS.items()})
        formatter.write("\n`cvmnet COMMAND --help` has the flags and an example.\n")


class HelpfulCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        formatter.write(f"\nExample:\n  {EXAMPLES[str(self.name)]}\n")
        flags = self.get_params(ctx)
        homes = {name: title for title, names in _SECTIONS.items() for name in names}
        sections: dict[str, list[Any]] = {x: [] for x in ("Arguments", _FIRST, "Options", *_OTHERS)}
        for flag in flags:
            if row := flag.get_help_record(ctx):
                home = homes.get(str(flag.name), "Options") if len(flags) >= _LONG else "Options"
                sections["Arguments" if flag.param_type_name == "argument" else home].append(row)
        _write(formatter, sections)
