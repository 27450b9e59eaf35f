"""The layout of a run folder, and reading one."""

import json
import math
import re
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from cvmnet._common.errors import CvmnetError, InputError
from cvmnet._common.files import check_format, write_text
from cvmnet._common.graph_tool import Graph
from cvmnet.io._snapshots.write import load_stored
from cvmnet.model import Model
from cvmnet.model._start import Start
from cvmnet.runs._history import EVENTS, History
from cvmnet.simulation import Result
from cvmnet.simulation.door import not_in_every_result, stored_trajectory
from cvmnet.structure._measuring import as_number

FORMAT, VERSION = "cvmnet-run", 2

MANIFEST = "run.json"
INITIAL_GRAPH, FINAL_GRAPH = "initial.gt", "final.gt"
START, CHECKPOINT = "start.npz", "checkpoint.npz"
TRAJECTORY, FIGURE, SNAPSHOTS = "trajectory.csv", "overview.png", "snapshots"

_TAKEN = [MANIFEST, INITIAL_GRAPH, FINAL_GRAPH, START, CHECKPOINT, TRAJECTORY, FIGURE, SNAPSHOTS]
_OF_A_SWEEP = ("sweep.json", "runs.csv")


def snapshot_path(folder: Path, steps: int, suffix: str) -> Path:
    return folder / SNAPSHOTS / f"step-{steps:012}.{suffix}"


def latest_checkpoint(folder: Path) -> Path:
    return folder / (CHECKPOINT if (folder / CHECKPOINT).exists() else START)


def refuse_results(folder: Path) -> None:
    """A run that was killed before its start was saved has no results, and may be replaced."""
    try:
        if read_manifest(folder)["stage"] == "starting":
            return
    except CvmnetError:
        pass
    for name in (*_TAKEN, f"{EVENTS}/events.json", *_OF_A_SWEEP):
        if (folder / name).exists():
            raise InputError(
                f"{folder} already holds results ({name}); choose another folder, or go on with "
                "an unfinished run by `cvmnet resume`"
            )


def write_manifest(folder: Path, manifest: dict[str, Any], result: Result | None = None) -> None:
    # The manifest of a resumed run may be of an older version.
    content = {"format": FORMAT, "version": VERSION} | manifest | {"version": VERSION}
    content["result"] = None if result is None else _stored(result)
    write_text(folder / MANIFEST, json.dumps(content, indent=2, allow_nan=False) + "\n")


def _stored(result: Result) -> dict[str, Any]:
    numbers = {name: as_number(name, value) for name, value in result.measures.items()}
    return {
        key: None
        if isinstance(value, float) and not math.isfinite(value)
        else value  # as JSON asks
        for key, value in (result.summary() | numbers).items()
    }


def _restored(stored: dict[str, Any], trajectory: pd.DataFrame) -> Result:
    usual: dict[str, Any] = stored | {"shares": tuple(stored["shares"])}
    usual["transitivity"] = as_number("transitivity", stored["transitivity"])
    further = {name: as_number(name, usual.pop(name)) for name in not_in_every_result(stored)}
    return Result(**usual, measures=further, trajectory=trajectory)


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        mend = "name a folder that `cvmnet simulate --out` wrote"
        if any((folder / name).exists() for name in _OF_A_SWEEP):
            mend = "it is a sweep's: `cvmnet plot` shows it, and the same sweep again resumes it"
        raise InputError(f"{folder} is not a run folder, as it has no {MANIFEST}; {mend}")
    try:
        manifest = json.loads(path.read_bytes())
    except ValueError as error:
        raise CvmnetError(f"{path} is damaged ({error}); restore it from a copy") from error
    check_format(manifest, FORMAT, VERSION, path)
    if lacking := {"stage", "model", "seed", "plan", "result"} - manifest.keys():
        raise CvmnetError(f"{path} is damaged (it lacks {min(lacking)}); restore it from a copy")
    return dict(manifest)


def read_started_manifest(folder: Path) -> dict[str, Any]:
    manifest = read_manifest(folder)
    if manifest["stage"] == "starting":
        raise InputError(
            f"the run in {folder} was stopped before its first step; start it again, with the seed "
            f"{manifest['seed']} and the same folder"
        )
    return manifest


@dataclass(frozen=True, eq=False)
class Run(History):
    """A run folder, as `load_run` reads it.

    Attributes:
        result: None while the run is unfinished.
        trajectory: of an unfinished run, up to its last checkpoint.
        snapshots: the snapshot files, in the order of their steps.
        source: where its network came from, if that was recorded.
    """

    folder: Path
    model: Model
    seed: int
    result: Result | None
    trajectory: pd.DataFrame = field(repr=False)
    snapshots: list[Path] = field(repr=False)
    source: str | None = None
    _start: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def parameters(self) -> dict[str, Any]:
        """Those of the model, and how its zealots and its minority were placed."""
        return asdict(self.model) | asdict(Start(**self._start))

    def initial_graph(self) -> Graph:
        return load_stored(self.folder / INITIAL_GRAPH)

    def _beginning(self) -> tuple[int, float]:
        steps, time = read_manifest(self.folder).get("begins", (0, 0.0))
        return steps, time

    def graph(self) -> Graph:
        """The final graph."""
        if self.result is None:
            raise InputError(f"the run in {self.folder} is unfinished; run `cvmnet resume` first")
        return load_stored(self.folder / FINAL_GRAPH)


def load_run(folder: str | PathLike[str]) -> Run:
    """Open a folder that `record` or ``cvmnet simulate --out`` wrote."""
    folder = Path(folder)
    manifest = read_started_manifest(folder)
    result = None
    if manifest["stage"] == "finished":
        stored = manifest["result"]
        trajectory = _read_trajectory(folder / TRAJECTORY, stored["steps"])
        trajectory.attrs["edges"] = stored["edges"]  # for `fit_arch`
        result = _restored(stored, trajectory)
    else:
        trajectory = stored_trajectory(latest_checkpoint(folder))
    name = re.compile(rf"step-\d+\.{re.escape(manifest['plan']['snapshot_format'] or '')}")
    files = (path for path in folder.glob(f"{SNAPSHOTS}/step-*") if name.fullmatch(path.name))
    snapshots = sorted(files, key=lambda path: (len(path.name), path.name))
    return Run(
        folder,
        Model(**manifest["model"]),
        manifest["seed"],
        result,
        trajectory,
        snapshots,
        manifest.get("source"),
        manifest.get("start", {}),
    )


def _read_trajectory(path: Path, steps: int) -> pd.DataFrame:
    try:
        trajectory = pd.read_csv(path, float_precision="round_trip")
        if list(trajectory.get("steps", ()))[-1:] != [steps]:
            raise ValueError(f"it does not end at step {steps:,}")
        return trajectory
    except (OSError, ValueError) as error:
        raise CvmnetError(f"cannot read {path} ({error}); restore it from a copy") from error
