"""The sweep folder. The files in runs/ are the record; every table can be rebuilt from them."""

import io
import json
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

import cvmnet
from cvmnet._common.errors import CvmnetError, InputError
from cvmnet._common.files import PARTIAL_PREFIX, atomic_path, check_format, write_text
from cvmnet._common.seeds import resolve_seed
from cvmnet._common.warnings import warn
from cvmnet._sweeps.grid import Run
from cvmnet._sweeps.product import Product
from cvmnet.model._duration import expected_steps
from cvmnet.model._variants import VARIANT_DEFAULTS, variants_in_use

FORMAT, VERSION = "cvmnet-sweep", 3

Record = dict[str, Any]  # a row of runs.csv

_DAMAGE = (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError)
_DAMAGE_IN_ZIP = (*_DAMAGE, zipfile.BadZipFile, zlib.error)


class FolderError(CvmnetError):
    """The folder fails a worker, and would fail every other run too."""


@dataclass(frozen=True)
class Settings:
    """What all runs of a folder share. A sweep that differs in any of it is another study.

    `target` and `noise` are no limit on the runs. They are the values that names leave out, as
    those of version 1 did.
    """

    seed: int | None = None
    network: str = "erdos-renyi"
    network_options: dict[str, Any] = field(default_factory=dict)
    target: Literal["any", "same"] = "any"
    noise: float = 0.0
    max_steps: int | None = None
    sample_every: int | None = None
    measures: list[str] = field(default_factory=list)
    product: dict[str, Any] = field(default_factory=dict)  # the arguments of a `Product`
    # The fingerprints of the user's own measures. A study may gain more.
    functions: dict[str, str] = field(default_factory=dict, compare=False)

    @property
    def implied(self) -> dict[str, Any]:
        return {"target": self.target, "noise": self.noise}

    def begun_with(self, runs: list[Run]) -> "Settings":
        shared = {name: {run.further[name] for run in runs} for name in self.implied}
        return replace(self, **{name: x.pop() for name, x in shared.items() if len(x) == 1})

    def named(self, runs: list[Run]) -> list[Run]:
        implied = tuple(variants_in_use(self.implied).items())
        return [replace(run, implied=implied) for run in runs] if implied else runs

    def expected_steps(self, run: Run) -> float:
        minority = 1 - max(run.shares or [0.5])
        return expected_steps(run.model, run.nodes, run.mean_degree, minority, self.max_steps)


def _header(settings: Settings) -> dict[str, Any]:
    versions = {"format": FORMAT, "version": VERSION, "cvmnet": cvmnet.__version__}
    return versions | {"settings": asdict(settings)}


def pack(settings: Settings, record: Record, **arrays: Any) -> bytes:
    """A finished run as one .npz, whose checksums reveal damage."""
    return _packed(_header(settings) | {"record": record}, arrays)


def _packed(header: dict[str, Any], arrays: dict[str, Any]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)
    return buffer.getvalue()


@dataclass(frozen=True)
class Folder:
    path: Path

    @property
    def manifest(self) -> Path:
        return self.path / "sweep.json"

    @property
    def network(self) -> Path:
        return self.path / "network.gt"

    def result(self, run: str) -> Path:
        return self.path / "runs" / f"{run}.npz"

    def checkpoint(self, run: str, repeated: bool) -> Path:
        """A run that is repeated for its graph is not measured on the way, and so is kept apart."""
        return self.path / "checkpoints" / f"{run}{'-again' * repeated}.npz"

    def starts(self, run: str) -> Path:
        """Where a worker notes that it has taken the run up."""
        return self.path / "checkpoints" / f".starts-{run}"

    def graph(self, run: str, settings: Settings) -> Path:
        return self.path / "graphs" / f"{run}.{Product(**settings.product).suffix}"

    def recorded(self) -> Settings | None:
        """The settings in sweep.json, or None if it is missing or damaged."""
        try:
            stored = json.loads(self.manifest.read_bytes())
            check_format(stored, FORMAT, VERSION, self.manifest)
            settings = Settings(**stored["settings"])
            return settings if isinstance(settings.seed, int) else None
        except CvmnetError:
            raise
        except _DAMAGE:
            return None

    def settings(self) -> Settings | None:
        """The study's settings, or None if this is no sweep folder."""
        if settings := self.recorded():
            return settings
        if found := [Settings(**header["settings"]) for header in self._headers()]:
            warn(f"{self.manifest} is missing or damaged; using the settings in the run files")
            functions = {name: mark for each in found for name, mark in each.functions.items()}
            return replace(found[0], functions=functions)
        if self.manifest.exists():
            raise InputError(f"{self.manifest} is damaged and no run is done; choose a new folder")
        return None

    def claim(self, wanted: Settings) -> Settings:
        """Start a study here or join the one that is here. The caller holds the lock."""
        stored = self.settings()
        if stored is None and any(not path.name.startswith(".") for path in self.path.iterdir()):
            raise InputError(f"{self.path} holds other files; choose a new or empty folder")
        if wanted.seed is None:
            wanted = replace(wanted, seed=resolve_seed(stored.seed if stored else None))
        wanted = replace(wanted, **stored.implied) if stored else wanted
        if stored and stored != wanted:
            raise InputError(
                f"{self.path} holds another study ({_difference(stored, wanted)}); "
                "give the same settings again, or use another folder"
                + ". Further measures can only go to measures_end (--measure-end)"
                * (not set(wanted.measures) <= set(stored.measures))
            )
        wanted = stored or wanted
        for place in (".", "runs", "checkpoints", "graphs"):
            for leftover in (self.path / place).glob(f"{PARTIAL_PREFIX}*"):
                leftover.unlink(missing_ok=True)
        if self.recorded() is None:
            self.write_manifest(wanted)
        return wanted

    def write_manifest(self, settings: Settings) -> None:
        write_text(self.manifest, json.dumps(_header(settings), indent=2) + "\n")

    def has_runs(self) -> bool:
        return any(self.path.glob("runs/[!.]*"))

    def has_checkpoints(self) -> bool:
        return any(self.path.glob("checkpoints/[!.]*"))

    def has_graphs(self) -> bool:
        return any(self.path.glob("graphs/[!.]*"))

    def store(self, run: str, packed: bytes) -> None:
        with atomic_path(self.result(run)) as partial:
            partial.write_bytes(packed)
        for repeated in (False, True):
            self.checkpoint(run, repeated).unlink(missing_ok=True)

    def amend(self, settings: Settings, record: Record) -> None:
        """Give a finished run this longer row. It keeps the release that made it."""
        arrays = self.arrays(record["run"])
        release = json.loads(arrays.pop("header").tobytes())["cvmnet"]
        header = _header(settings) | {"cvmnet": release, "record": record}
        self.store(record["run"], _packed(header, arrays))

    def records(self, settings: Settings) -> dict[str, Record]:
        """The rows of runs.csv by name, from the run files that are whole.

        An end value is left out if its function was in doubt, and a later call gave it anew.
        """
        records = {}
        for header in self._headers():
            name, theirs = header["record"]["run"], Settings(**header["settings"])
            outdated = {
                measure
                for measure in header["record"]
                if theirs.functions.get(measure) != settings.functions.get(measure)
            }
            replaced = {
                measure
                for measure in outdated - set(settings.measures)
                if _may_be_replaced(theirs.functions.get(measure, ""))
            }
            if theirs != settings or outdated != replaced:
                raise InputError(
                    f"{self.result(name)} is of another study than {self.manifest} "
                    f"({_difference(theirs, settings)}); remove the one that is wrong"
                )
            current = {key: x for key, x in header["record"].items() if key not in outdated}
            records[name] = current | {"release": header["cvmnet"]}
            records[name] |= {
                key: x for key, x in VARIANT_DEFAULTS.items() if key not in header["record"]
            }
        return records

    def arrays(self, run: str, *names: str) -> dict[str, np.ndarray]:
        """Those of these names that the run has, or all."""
        try:
            with np.load(self.result(run)) as stored:
                return {name: stored[name] for name in stored.files if name in names or not names}
        except _DAMAGE_IN_ZIP:
            raise CvmnetError(f"cannot read {self.result(run)}; run the sweep again") from None

    def _headers(self) -> Iterator[dict[str, Any]]:
        for path in sorted((self.path / "runs").glob("[!.]*.npz")):
            try:
                with zipfile.ZipFile(path) as archive:
                    for member in {"trajectory.npy", "degrees.npy", *archive.namelist()}:
                        archive.read(member)  # checks its sum
                    header = json.loads(np.load(io.BytesIO(archive.read("header.npy"))).tobytes())
                whole = header["record"]["run"] == path.stem
            except _DAMAGE_IN_ZIP:
                whole = False
            if whole:
                check_format(header, FORMAT, VERSION, path)
                yield header
            else:
                warn(f"{path} is damaged and left out; a sweep that covers it runs it again")


def _may_be_replaced(fingerprint: str) -> bool:
    """Whether it was marked as doubtful, or is one of version 2."""
    return "?" in fingerprint or (fingerprint.startswith("python") and ":" in fingerprint)


def note_releases(folder: Path, records: Iterable[Record]) -> None:
    releases = Counter(record["release"] for record in records)
    if len(releases) > 1:
        counts = ", ".join(f"{runs:,} of {release}" for release, runs in sorted(releases.items()))
        warn(
            f"{folder} mixes runs from several releases of cvmnet ({counts}). Each is a valid run, "
            "but its seed repeats it only in its own release, which the column release gives"
        )


def _difference(stored: Settings, wanted: Settings) -> str:
    theirs = asdict(stored)
    return "; ".join(
        "its given network differs"
        if key == "network_options" and "fingerprint" in value | theirs[key]
        else f"its {key} is {_as_given(key, theirs[key])}, not {_as_given(key, value)}"
        for key, value in asdict(wanted).items()
        if theirs[key] != value and (key != "functions" or stored == wanted)
    )


def _as_given(key: str, value: Any) -> str:
    if value is None or value == []:
        return "left out"
    if isinstance(value, dict):
        return ", ".join(f"{name} {each}" for name, each in value.items()) or "left out"
    return f"--measure {','.join(value)}" if isinstance(value, list) else str(value)
