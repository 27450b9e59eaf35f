"""The networks that a name stands for: a file, a run's end or snapshots, or a sweep's graphs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cvmnet
from cvmnet import InputError
from cvmnet.structure._catalogue import CATALOGUE
from cvmnet_cli._reading import Reading

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph
    from cvmnet.runs import Run


@dataclass(frozen=True)
class Source:
    name: str
    read: Callable[[], "Graph"]
    run: "Run | None" = None
    is_one_of_many: bool = False
    has_other_opinions: bool = False  # taken from another property than the one its run left

    def seed(self, graph: "Graph") -> int:
        return self.run.seed if self.run else stored_seed(graph)

    def initial_share(self, graph: "Graph") -> Any:
        """What is known of the run's start, so that the end state is named as the run did."""
        if self.has_other_opinions:
            return None
        if self.run:
            start = self.run.trajectory.filter(regex=r"^n\d+$").iloc[0]
            return [start[name] for name in sorted(start.index, key=lambda n: int(n[1:]))]
        given = cvmnet.io.snapshot_parameters(graph).get("initial_share")
        if isinstance(given, str):  # a sweep's notation
            given = [float(share) for share in given.split("/")] if "/" in given else None
        return given

    def num_opinions(self, graph: "Graph") -> int:
        """Those at the run's start. The graph itself cannot show that the last has died out."""
        from cvmnet._sweeps.product import num_opinions
        from cvmnet.structure._end_state import opinion_count

        stored = {} if self.has_other_opinions else cvmnet.io.snapshot_parameters(graph)
        return opinion_count(num_opinions(stored), self.initial_share(graph))


def stored_end_state(graph: "Graph", measured: Mapping[str, Any]) -> str | None:
    """The end state that a sweep or a collection stored, if the graph still measures as it did.

    The name depends on the shares that the run drew, and the file has only those asked for.
    """
    stored = cvmnet.io.snapshot_parameters(graph)
    compared = "nodes", "edges", "n1", "rho", "l01", "s1", "components", "isolated"
    unchanged = all(stored.get(name) == measured[name] for name in compared)
    return stored.get("end_state") if unchanged else None


def stored_seed(graph: "Graph") -> int:
    """With the seed of a snapshot's run, random measures come out as they did in that run."""
    seed = cvmnet.io.snapshot_parameters(graph).get("seed")
    return seed if isinstance(seed, int) and seed >= 0 else 0


def networks_in(name: str, reading: Reading, *, snapshots: bool) -> list[Source]:
    folder = Path(name)
    if not folder.is_dir():
        if name in CATALOGUE and not folder.exists():
            raise InputError(f"{name} is a measure, not a file; join measures with commas")
        if snapshots:
            raise InputError(f"--snapshots is for run folders, and {name} is none; leave it out")
        other = reading.opinions_from not in (None, "opinion")
        return [Source(name, partial(reading.read, name), has_other_opinions=other)]
    if flags := reading.given():
        raise InputError(f"{flags[0]} is for network files, and {name} is a folder")
    if folder.name == "snapshots" and (folder.parent / "run.json").exists():
        folder, snapshots = folder.parent, True
    if folder.name == "graphs" and (folder.parent / "sweep.json").exists():
        folder = folder.parent
    if (folder / "sweep.json").exists():
        if snapshots:
            raise InputError(f"--snapshots is for run folders, and {name} is a sweep; leave it out")
        saved = sorted(x for x in folder.glob("graphs/[!.]*") if ".nodes." not in x.name)
        if not saved:
            raise InputError(f"{folder} has no graphs; run the sweep again with --save-graphs")
        return [Source(str(path), partial(reading.read, path), None, True) for path in saved]
    run = cvmnet.runs.load_run(folder)
    if not snapshots:
        return [Source(name, run.graph, run)]
    if not run.snapshots:
        raise InputError(f"the run in {folder} has no snapshots; simulate with --snapshot-every")
    return [Source(str(path), partial(reading.read, path), run, True) for path in run.snapshots]
