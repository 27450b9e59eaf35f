"""`cvmnet draw`: draw a network, or the course of a run."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet._common.checks import one_of
from cvmnet_cli._flags.common import Overwrite, count_flag, text_flag
from cvmnet_cli._flags.groups import expand_flags
from cvmnet_cli._flags.reading import ReadingFlags
from cvmnet_cli._network_sources import stored_seed
from cvmnet_cli._output import print_note

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph
    from cvmnet.runs import Run

_DEFAULT_PANELS = 4
_MAX_PANELS = 12
_DEFAULT_ANIMATION_FRAMES = 40


@expand_flags
def draw(
    source: Annotated[
        str, typer.Argument(help="A network file, the name of a bundled network, or a run folder.")
    ],
    reading: ReadingFlags,
    out: Annotated[
        Path | None,
        text_flag(
            "FILE",
            "The file to write: .png, .pdf or .svg, or .gif for an animation. Default: the name "
            "of SOURCE with .png added.",
        ),
    ] = None,
    frames: Annotated[
        int | None,
        typer.Option(
            help=f"Show at most this many states of a run. Default: {_DEFAULT_PANELS}, or "
            f"{_DEFAULT_ANIMATION_FRAMES} in an animation."
        ),
    ] = None,
    color: Annotated[
        str,
        typer.Option(
            "--color", "--colour", metavar="opinion|community", help="What the colours stand for."
        ),
    ] = "opinion",
    seed: Annotated[int, typer.Option(help="The seed of the layout.")] = 0,
    max_nodes: Annotated[
        int, count_flag("N", "Refuse to draw a network with more nodes than this.")
    ] = 10_000,
    overwrite: Overwrite = False,
) -> None:
    """Draw a network, or a run as a row of panels or an animation."""
    from cvmnet import plots

    one_of("--color", color, ("opinion", "community"))
    out = out or Path(f"{Path(source).resolve().name}.png")
    is_animation = out.suffix.lower() == ".gif"
    _check_frames(frames, is_animation)
    if not is_animation:
        plots.check_target(out, overwrite=overwrite)

    options: dict[str, Any] = {"seed": seed, "max_nodes": max_nodes, "color": color}
    if Path(source).is_dir():
        reading.refuse_for_folder(source)
        run = cvmnet.runs.load_run(source)
        if frames is None:
            frames = _DEFAULT_ANIMATION_FRAMES if is_animation else _DEFAULT_PANELS
        graphs_by_step = {_step_of(graph): graph for graph in _choose_graphs(run, frames)}
        graphs = list(graphs_by_step.values())
        titles = [f"step {step:,}" for step in graphs_by_step]
        options["source"] = run
    else:
        if is_animation or frames not in (None, 1):
            raise InputError(f"{source} is one network; for several frames, name a run folder")
        graphs = [reading.read(source)]
        titles = None
        options["source"] = source

    # With this seed, the communities are those that `cvmnet analyze` reports.
    options["community_seed"] = stored_seed(graphs[-1])
    if is_animation:
        plots.save_animation(graphs, out, titles, overwrite=overwrite, **options)
    else:
        plots.save(plots.network_panels(graphs, titles, **options), out, overwrite)
    print(f"wrote {out}")


def _check_frames(frames: int | None, is_animation: bool) -> None:
    if frames is None:
        return
    has_too_many_panels = frames > _MAX_PANELS and not is_animation
    if frames < 1 or has_too_many_panels:
        raise InputError(f"--frames must be from 1 to {_MAX_PANELS}; only a .gif can have more")


def _choose_graphs(run: "Run", frames: int) -> list["Graph"]:
    """Return the run's first and latest graphs, and evenly spaced snapshots between them."""
    from cvmnet.io import read_network

    snapshots = list(run.snapshots)
    is_unfinished = run.result is None
    last = read_network(snapshots[-1]) if is_unfinished and snapshots else run.graph()
    if frames == 1:
        return [last]
    if not snapshots and frames > 2:
        print_note("only the start and the end are drawn; simulate with --snapshot-every for more")
    first = run.initial_graph()

    # Leave out the snapshots that repeat the first or the last graph.
    if snapshots and _step_of(read_network(snapshots[0])) == _step_of(first):
        del snapshots[0]
    if snapshots and _step_of(read_network(snapshots[-1])) == _step_of(last):
        del snapshots[-1]
    between = [read_network(path) for path in _evenly_spaced(snapshots, frames - 2)]
    return [first, *between, last]


def _evenly_spaced(paths: list[Path], count: int) -> list[Path]:
    """Choose at most `count` paths, with even gaps between them and before and after them."""
    count = min(count, len(paths))
    # Number the paths from 1. The run's start is then at 0, and its end at `end`.
    end = len(paths) + 1
    numbers = [round(index * end / (count + 1)) for index in range(1, count + 1)]
    return [paths[number - 1] for number in numbers]


def _step_of(graph: "Graph") -> int:
    return int(cvmnet.io.snapshot_parameters(graph)["steps"])
