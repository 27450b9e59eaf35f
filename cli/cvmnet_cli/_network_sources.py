"""Finding the networks that a name stands for: a file, a run's graphs, or a sweep's graphs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cvmnet
from cvmnet import InputError
from cvmnet.structure._catalogue import CATALOGUE
from cvmnet_cli._flags.reading import ReadingFlags

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph
    from cvmnet.runs import Run

# If these measures still have their stored values, a snapshot counts as unchanged.
_SNAPSHOT_CHECKS = ("nodes", "edges", "n1", "rho", "l01", "s1", "components", "isolated")


@dataclass(frozen=True)
class NetworkSource:
    """A network that has not been read yet, and what is known of the run that made it.

    Attributes:
        name: what the output calls the network.
        read: reads the network.
        run: the run folder that it comes from, if any.
        is_one_of_many: whether it is one of a run's snapshots or of a sweep's graphs.
        has_other_opinions: whether --opinions-from replaces the opinions that its run stored.
    """

    name: str
    read: Callable[[], "Graph"]
    run: "Run | None" = None
    is_one_of_many: bool = False
    has_other_opinions: bool = False

    def seed(self, graph: "Graph") -> int:
        """Return the seed of the network's run, or 0 if there is none."""
        return stored_seed(graph) if self.run is None else self.run.seed

    def initial_share(self, graph: "Graph") -> Any:
        """Return the shares at the start of the run, if known. The end state depends on them."""
        if self.has_other_opinions:
            return None
        if self.run is not None:
            return _first_shares(self.run)
        stored = cvmnet.io.snapshot_parameters(graph).get("initial_share")
        if not isinstance(stored, str):
            return stored
        if "/" in stored:  # A sweep writes the shares of several opinions as 0.2/0.3/0.5.
            return [float(share) for share in stored.split("/")]
        return None

    def num_opinions(self, graph: "Graph") -> int:
        """Return the number of opinions at the start of the run. Some may have died out since."""
        from cvmnet._sweeps.records import num_opinions
        from cvmnet.structure._end_state import opinion_count

        stored = {} if self.has_other_opinions else cvmnet.io.snapshot_parameters(graph)
        return opinion_count(num_opinions(stored), self.initial_share(graph))


def find_networks(name: str, reading: ReadingFlags, *, snapshots: bool) -> list[NetworkSource]:
    """Return the networks that a name on the command line stands for.

    Args:
        name: a file, a bundled network, a run folder or its `snapshots` folder, or a sweep folder
            or its `graphs` folder.
        reading: how to read a file.
        snapshots: whether a run stands for all its snapshots, rather than for its final graph.
    """
    folder = Path(name)
    if not folder.is_dir():
        return [_single_network(name, reading, snapshots=snapshots)]
    reading.refuse_for_folder(name)
    if folder.name == "snapshots" and (folder.parent / "run.json").exists():
        return _snapshots_of_run(folder.parent, reading)
    if folder.name == "graphs" and (folder.parent / "sweep.json").exists():
        folder = folder.parent
    if (folder / "sweep.json").exists():
        if snapshots:
            raise InputError(f"--snapshots is for run folders, and {name} is a sweep; leave it out")
        return _graphs_of_sweep(folder, reading)
    if snapshots:
        return _snapshots_of_run(folder, reading)
    run = cvmnet.runs.load_run(folder)
    return [NetworkSource(name, run.graph, run=run)]


def stored_end_state(graph: "Graph", measures: Mapping[str, Any]) -> str | None:
    """Return the end state that is stored in a snapshot, unless the graph has changed since.

    The end state cannot always be computed again. It depends on the initial shares that the run
    actually drew, and the file has only the shares that were requested.
    """
    stored = cvmnet.io.snapshot_parameters(graph)
    if all(stored.get(name) == measures[name] for name in _SNAPSHOT_CHECKS):
        return stored.get("end_state")
    return None


def stored_seed(graph: "Graph") -> int:
    """Return the seed in a snapshot, or 0. With it, random measures repeat those of the run."""
    seed = cvmnet.io.snapshot_parameters(graph).get("seed")
    if isinstance(seed, int) and seed >= 0:
        return seed
    return 0


def _single_network(name: str, reading: ReadingFlags, *, snapshots: bool) -> NetworkSource:
    if name in CATALOGUE and not Path(name).exists():  # as in `--measure s1 s2`
        raise InputError(f"{name} is a measure, not a file; join measures with commas")
    if snapshots:
        raise InputError(f"--snapshots is for run folders, and {name} is not one; leave it out")
    has_other_opinions = reading.opinions_from not in (None, "opinion")
    return NetworkSource(name, partial(reading.read, name), has_other_opinions=has_other_opinions)


def _snapshots_of_run(folder: Path, reading: ReadingFlags) -> list[NetworkSource]:
    run = cvmnet.runs.load_run(folder)
    if not run.snapshots:
        raise InputError(f"the run in {folder} has no snapshots; simulate with --snapshot-every")
    return [
        NetworkSource(str(path), partial(reading.read, path), run=run, is_one_of_many=True)
        for path in run.snapshots
    ]


def _graphs_of_sweep(folder: Path, reading: ReadingFlags) -> list[NetworkSource]:
    # Hidden files are still being written, and NAME.nodes.csv is the node table of NAME.csv.
    paths = sorted(path for path in folder.glob("graphs/[!.]*") if ".nodes." not in path.name)
    if not paths:
        raise InputError(f"{folder} has no graphs; run the sweep again with --save-graphs")
    return [
        NetworkSource(str(path), partial(reading.read, path), is_one_of_many=True) for path in paths
    ]


def _first_shares(run: "Run") -> list[float]:
    """Return the shares in the first row of the trajectory: n1 alone, or n0, n1, n2 and so on."""
    first_row = run.trajectory.filter(regex=r"^n\d+$").iloc[0]
    columns = sorted(first_row.index, key=lambda column: int(column.removeprefix("n")))
    return [first_row[column] for column in columns]
