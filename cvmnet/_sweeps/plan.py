"""What a call must do to a folder: new runs, and more measures or graphs of finished ones."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cvmnet._common.warnings import warn
from cvmnet._sweeps import functions
from cvmnet._sweeps.folder import Folder, Record, Settings
from cvmnet._sweeps.grid import LABELS, Run
from cvmnet._sweeps.product import Product
from cvmnet._sweeps.tables import further_measures
from cvmnet.model._duration import SECONDS_PER_STEP
from cvmnet.structure._catalogue import CATALOGUE, Entry

if TYPE_CHECKING:
    from cvmnet.structure._measuring import Measures, NamedMeasures

_CONSTANT = ("nodes", "mean_degree")  # along a run; the tables have them as axes
_TABLES_HAVE = {*LABELS, "network", "runs", "consensus", "running", "last_end", "release"}
_TABLES_HAVE |= {"unfinished", "idle"}


@dataclass(frozen=True)
class Asked:
    """The measures of one call."""

    along: "NamedMeasures" = field(default_factory=dict)
    end: "NamedMeasures" = field(default_factory=dict)

    @classmethod
    def checked(cls, along: "Measures", end: "Measures") -> "Asked":
        from cvmnet.simulation._measures import RunMeasures, not_in_every_result
        from cvmnet.structure._measuring import bad_name_error

        named = RunMeasures(along, end)
        asked = cls({k: x for k, x in sorted(named.along.items()) if k not in _CONSTANT}, named.end)
        for name in cls(named.along, named.end).own:
            if (
                name in _TABLES_HAVE
                or name.endswith(("_se", "_runs"))
                or not not_in_every_result([name])
            ):
                raise bad_name_error(name)
        return asked

    @property
    def own(self) -> dict[str, Any]:
        """The user's functions, and measures under another name."""
        return {k: x for k, x in (self.along | self.end).items() if x is not CATALOGUE.get(k)}

    @cached_property
    def shipped(self) -> dict[str, Any]:
        return {
            name: found.name if isinstance(found, Entry) else functions.Shipped(name, found)
            for name, found in self.own.items()
        }


@dataclass(frozen=True)
class Task:
    """A run to make or, if the folder has it as `earlier`, to add `measures_end` or a graph to."""

    run: Run
    measures_end: tuple[str, ...] = ()
    earlier: Record | None = field(default=None, compare=False)
    from_graph: bool = False

    def cost(self, settings: Settings) -> float:
        """In steps at γ = 0."""
        run = self.run
        known = (CATALOGUE[name] for name in self.measures_end if name in CATALOGUE)
        seconds = sum(found.expected_seconds(run.nodes, run.edges) for found in known)
        stepping = 0 if self.from_graph else settings.expected_steps(run) * (1 + 4 * run.gamma)
        return 200_000 + 60 * run.edges + stepping + seconds / SECONDS_PER_STEP


def tasks(
    runs: Iterable[Run],
    folder: Folder,
    settings: Settings,
    records: Mapping[str, Record],
    asked: Asked,
    save_graphs: bool,
) -> list[Task]:
    """The work that is left, of which the user is told. New runs get the folder's measures too."""
    columns = {name for record in records.values() for name in record}
    held = [name for name in further_measures(columns, settings) if name not in settings.measures]
    usual = dict.fromkeys([*asked.end, *(name for name in held if name not in settings.functions)])
    left = []
    for run in runs:
        if (earlier := records.get(run.name)) is None:
            left.append(Task(run, tuple(usual)))
            continue
        lacking = tuple(name for name in asked.end if name not in earlier)
        if (lacking or save_graphs) and Product(**settings.product).accepts(earlier):
            has_graph = folder.graph(run.name, settings).exists()
            if lacking or not has_graph:
                left.append(Task(run, lacking, earlier, has_graph))
    _announce(left, settings, asked, [name for name in held if name not in usual])
    return left


def _announce(left: list[Task], settings: Settings, asked: Asked, not_given: list[str]) -> None:
    from cvmnet.simulation._measures import PlannedRun, warn_of_measuring_cost
    from cvmnet.simulation._trajectory import Schedule

    for from_graph, how in (
        (True, "from the saved graphs of {}"),
        (
            False,
            "by repeating {}, for lack of saved graphs; save_graphs (--save-graphs) keeps them",
        ),
    ):
        more = [t for t in left if t.earlier and t.measures_end and t.from_graph == from_graph]
        if more:
            names = ", ".join(dict.fromkeys(name for task in more for name in task.measures_end))
            count = f"{len(more):,} finished run{'s' * (len(more) != 1)}"
            warn(f"computing {names} {how.format(count)}")
    new = [task.run for task in left if task.earlier is None]
    if new and not_given:
        warn(f"the new runs will lack {', '.join(not_given)}; give it to measures_end again")
    warn_of_measuring_cost(
        asked.along,
        (
            PlannedRun(
                Schedule(run.nodes, settings.sample_every),
                run.edges,
                0,
                settings.expected_steps(run),
            )
            for run in new
        ),
    )
