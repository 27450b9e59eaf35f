"""The folder's copy of a network that the user gave, from which every run starts."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

import cvmnet
from cvmnet._common import fingerprint as _fingerprint
from cvmnet._common.errors import CvmnetError, InputError, InputWarning
from cvmnet._common.warnings import warn
from cvmnet._sweeps.folder import Folder, FolderError, Settings
from cvmnet.model._zealots import read_zealots

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph


def fingerprint(graph: "Graph") -> str:
    """A hash of all that a run depends on: the edges, the opinions and the zealots."""
    digest = hashlib.blake2b(str(graph.num_vertices()).encode(), digest_size=12)
    ends = np.sort(graph.get_edges()[:, :2], axis=1)
    digest.update(ends[np.lexsort(ends.T)].astype("<i8").tobytes())
    if "opinion" in graph.vp:
        digest.update(graph.vp["opinion"].a.astype("<i8").tobytes())
    digest.update(read_zealots(graph).tobytes())
    return digest.hexdigest()


def load_network(folder: Folder, settings: Settings) -> "Graph":
    """Runs start from the folder's copy, because they depend on the order of the edges too."""
    with suppress(CvmnetError):
        graph = cvmnet.io.read_network(folder.network)
        if fingerprint(graph) == settings.network_options["fingerprint"]:
            return graph
    raise FolderError(f"{folder.network} is missing or has changed; run the sweep again")


def store_network(
    folder: Folder, settings: Settings, graph: "Graph", *, uses_properties: bool
) -> None:
    """Make sure that the folder holds this network.

    Args:
        uses_properties: whether the call has functions of the user's or saves graphs. Nothing else
            can tell two networks apart that differ only in their other properties.

    Raises:
        InputError: if results in the folder may rest on other values of those properties.
    """
    from cvmnet._common.edges import read_ends, restore_indices
    from cvmnet.io._snapshots.write import load_stored

    try:
        load_network(folder, settings)
    except FolderError:
        if _has_own_measures(folder, settings):
            raise InputError(
                f"{folder.network} is missing or damaged, so the folder's values of your own "
                "measures cannot be matched to this network. Restore it, or use another folder"
            ) from None
        cvmnet.io.write_snapshot(graph, folder.network, overwrite=True)
        return
    if not uses_properties:
        return
    stored = load_stored(folder.network)
    old, new = _property_values(stored), _property_values(graph)
    changed = sorted(name for name in old.keys() | new.keys() if old.get(name) != new.get(name))
    if not changed:
        return
    if _has_own_measures(folder, settings) or folder.has_graphs():
        raise InputError(
            f"this network differs from the one in {folder.path} in its {' and '.join(changed)}. "
            "The folder's saved graphs or own measures come from the old values. Give the old "
            "network again, or use another folder"
        )
    graph = graph.copy()
    restore_indices(graph, read_ends(stored))  # so that finished runs can still be repeated
    cvmnet.io.write_snapshot(graph, folder.network, overwrite=True)


def warn_of_edge_indices(measures: Mapping[str, Any]) -> None:
    """The folder's copy numbers its edges otherwise than the user's graph, as any file does."""
    for name, measure in measures.items():
        if callable(measure) and _fingerprint.fingerprint(measure).uses_edge_indices:
            warn(
                f"the measure {name!r} uses edge indices, or edge properties of a graph other than "
                "its argument. A sweep numbers the edges anew, so values that are kept outside "
                "that argument belong to other edges. Store them in the network, as "
                "graph.ep['weight'], and read them from the graph that the measure is given",
                InputWarning,
            )


def _has_own_measures(folder: Folder, settings: Settings) -> bool:
    """Whether a function of the user's may have left values in the folder."""
    own = [mark for mark in settings.functions.values() if not mark.startswith("catalogue:")]
    return bool(own) and (folder.has_runs() or folder.has_checkpoints())


def _property_values(graph: "Graph") -> dict[str, str]:
    """Each property that a file can hold, as text that does not depend on the edges' order."""
    from cvmnet.io._snapshots import metadata

    found: dict[str, Any] = {}
    for name, values in graph.vp.items():
        if values.value_type() != "python::object":
            found[f"vertex property {name!r}"] = _listed(values)
    for name, values in graph.ep.items():
        if values.value_type() != "python::object":
            by_ends = sorted(graph.edges(), key=lambda edge: sorted(map(int, edge)))
            found[f"edge property {name!r}"] = _listed(values[edge] for edge in by_ends)
    for (kind, name), values in graph.properties.items():
        if kind == "g" and name != metadata.KEY and values.value_type() != "python::object":
            found[f"graph property {name!r}"] = _listed([graph.gp[name]])
    return {name: metadata.dumps(values) for name, values in found.items()}


def _listed(values: Any) -> list[Any]:
    return [value if np.isscalar(value) else list(value) for value in values]
