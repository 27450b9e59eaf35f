"""A whole simulation in one .npz file: plain arrays and a JSON header, never a pickle."""

import json
import zipfile
import zlib
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from cvmnet._common.errors import CvmnetError, InputError, InputWarning
from cvmnet._common.files import atomic_path, check_format
from cvmnet._common.graph_tool import Graph
from cvmnet._common.lazy_pandas import pd
from cvmnet._common.warnings import warn
from cvmnet.simulation import _graph
from cvmnet.simulation._edge_properties import EdgeHashes, hash_edge_properties, replace_edges
from cvmnet.simulation._engines import State
from cvmnet.simulation._measures import RunMeasures
from cvmnet.simulation._simulation import Saved, Simulation
from cvmnet.simulation._trajectory import trajectory_table
from cvmnet.structure._measuring import Measures, as_number, user_defined_names

FORMAT, VERSION = "cvmnet-checkpoint", 3

# A zip file has a checksum for each member, so damage ends in one of these.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, RuntimeError, ValueError)


def save_checkpoint(simulation: Simulation, path: str | PathLike[str]) -> None:
    """Replace the file in one move. This may be called from the `progress` of a run."""
    own, state, columns = simulation._saved()
    edge_hashes = hash_edge_properties(simulation._stepper.graph)
    header = {
        "format": FORMAT,
        "version": VERSION,
        **own,
        "measures": list(simulation._measures.along),
        "own_measures": user_defined_names(simulation._measures.along),
        "fingerprints": simulation._measures.fingerprints,
        "edge_properties": edge_hashes.names,
        "measures_end": list(simulation._measures.end),
        "own_measures_end": user_defined_names(simulation._measures.end),
        "opinion_count": state.opinion_count,
        "counters": state.counters,
        "columns": list(columns),
    }
    arrays: dict[str, Any] = {
        "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
        "ends": state.ends,
        "opinions": state.opinions,
        "listed": state.listed,
        "zealots": state.zealots,
        "edge_hashes": edge_hashes.hashes,
    }
    for number, (name, values) in enumerate(columns.items()):
        whole = values[: len(columns["steps"])]
        arrays[f"column{number}"] = np.asarray([as_number(name, value) for value in whole])
    with atomic_path(Path(path)) as partial, partial.open("wb") as file:
        np.savez(file, **arrays)


def load_checkpoint(
    path: str | PathLike[str],
    graph: Graph | None = None,
    *,
    measures: Measures | None = None,
    measures_end: Measures | None = None,
) -> Simulation:
    """The simulation as it was saved, ready to go on exactly as it would have.

    Args:
        graph: the run's graph at any earlier time, also from a file. It is brought to the saved
            state and keeps its properties, and each edge gets the values that it had in the run.
            Without it, a bare graph is made.
        measures, measures_end: needed only for functions of your own, which a file cannot hold.
    """
    return _load(Path(path), graph, measures, measures_end, numbered_as_in_run=False)


def load_into_run_graph(
    path: Path, graph: Graph, measures: Measures | None, measures_end: Measures | None = None
) -> Simulation:
    """`load_checkpoint` for a graph whose edges are known to be numbered as the run's were."""
    return _load(path, graph, measures, measures_end, numbered_as_in_run=True)


def _load(
    path: Path,
    graph: Graph | None,
    measures: Measures | None,
    measures_end: Measures | None,
    *,
    numbered_as_in_run: bool,
) -> Simulation:
    header, state, columns, edge_hashes = _read(path)

    def again(key: str, given: Measures | None) -> Measures:
        if given is None and (own := header.get(f"own_{key}")):
            raise InputError(
                f"the run in {path} measures {', '.join(own)} with functions of your own; go on "
                f"from Python, and pass the same {key} again"
            )
        return header.get(key, ()) if given is None else given  # version 1 has no measures_end

    named = RunMeasures(again("measures", measures), again("measures_end", measures_end))
    if graph is None:
        graph = Graph(directed=False)
        graph.add_vertex(len(state.opinions))
    _graph.check_graph(graph)
    if graph.num_vertices() != len(state.opinions):
        raise InputError(f"{path} is of a graph with {len(state.opinions):,} nodes, not this one")
    _warn_of_changed_measures(header, named, path)
    if numbered_as_in_run and not edge_hashes.names:  # older checkpoints have no hashes
        _graph.write_ends(graph, state.ends)
    else:
        replace_edges(graph, state.ends, edge_hashes)
    return Simulation._revived(Saved(header, state, columns), graph, named)


def _warn_of_changed_measures(header: dict[str, Any], given: RunMeasures, path: Path) -> None:
    stored = dict.fromkeys(header.get("own_measures", ()), "unknown")
    stored |= header.get("fingerprints", {})
    for name in given.along:
        if name in header["measures"] and stored.get(name) != given.fingerprints.get(name):
            warn(
                f"the measure {name!r} cannot be recognised as the one in {path}. If its code or a "
                "value that it uses has changed, the trajectory's column will mix two measures; "
                "in that case give it a new name",
                InputWarning,
            )


def stored_trajectory(path: Path) -> "pd.DataFrame":
    _, state, columns, _ = _read(path)
    return trajectory_table(columns, len(state.ends))


def restore_edge_order(graph: Graph, path: Path) -> None:
    """Number the graph's edges as this checkpoint of the same state does."""
    _graph.restore_indices(graph, _read(path)[1].ends)


def _read(path: Path) -> tuple[dict[str, Any], State, dict[str, list[Any]], EdgeHashes]:
    if not path.is_file():
        raise InputError(f"there is no checkpoint {path}; check the name")
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.testzip():  # numpy would parse a member before its checksum is known
                raise zipfile.BadZipFile("a checksum is wrong")
        with np.load(path, allow_pickle=False) as stored:
            header = json.loads(stored["header"].tobytes())
            check_format(header, FORMAT, VERSION, path)
            state = State(
                stored["ends"],
                stored["opinions"],
                header["opinion_count"],
                header["counters"],
                stored["listed"],
                stored.get("zealots", np.empty(0, np.uint8)),
            )
            columns = {
                name: stored[f"column{number}"].tolist()
                for number, name in enumerate(header["columns"])
            }
            edge_hashes = EdgeHashes(
                header.get("edge_properties", []), stored.get("edge_hashes", np.empty(0, np.uint64))
            )
    except InputError:
        raise
    except _DAMAGE as error:
        raise CvmnetError(
            f"the checkpoint {path} is damaged ({error}); restore it from a copy, or remove it to "
            "do the run again from its start"
        ) from error
    return header, state, columns, edge_hashes
