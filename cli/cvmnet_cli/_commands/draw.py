from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cvmnet import InputError
from cvmnet._common.checks import one_of
from cvmnet_cli._options import count
from cvmnet_cli._output import note
from cvmnet_cli._reading import Reading, expand_flags
from cvmnet_cli._sources import stored_seed

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph
    from cvmnet.runs import Run

_PANELS, _MAX_PANELS, _FRAMES = 4, 12, 40


@expand_flags
def draw(
    source: Annotated[
        str, typer.Argument(help="A network file, a bundled network's name, or a run folder.")
    ],
    reading: Reading,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A .png, .pdf or .svg, or a .gif for an animation. Default: SOURCE's name + .png.",
        ),
    ] = None,
    frames: Annotated[
        int | None,
        typer.Option(help=f"The most states of a run to show. Default: {_PANELS}; GIF: {_FRAMES}."),
    ] = None,
    color: Annotated[
        str,
        typer.Option(
            "--color", "--colour", metavar="opinion|community", help="What the colours stand for."
        ),
    ] = "opinion",
    seed: Annotated[int, typer.Option(help="Another seed gives another layout.")] = 0,
    max_nodes: Annotated[
        int, typer.Option(parser=count, metavar="N", help="Refuse larger networks.")
    ] = 10_000,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the picture.")] = False,
) -> None:
    """Draw a network, or a run as a row of panels or an animation."""
    from cvmnet import plots, runs

    one_of("--color", color, ("opinion", "community"))
    out = out or Path(f"{Path(source).resolve().name}.png")
    animated = out.suffix.lower() == ".gif"
    if frames is not None and (frames < 1 or (frames > _MAX_PANELS and not animated)):
        raise InputError(f"--frames must be from 1 to {_MAX_PANELS}, or more for a .gif")
    if not animated:
        plots.check_target(out, overwrite=overwrite)
    how: dict[str, Any] = {"seed": seed, "max_nodes": max_nodes, "color": color, "source": source}
    if not Path(source).is_dir():
        if animated or (frames or 1) > 1:
            raise InputError(f"{source} is one network; several frames need a run folder")
        graphs, titles = [reading.read(source)], None
    elif flags := reading.given():
        raise InputError(f"{flags[0]} is for network files, and {source} is a folder")
    else:
        run = how["source"] = runs.load_run(source)
        states = _states(run, frames or (_FRAMES if animated else _PANELS))
        graphs, titles = list(states.values()), [f"step {steps:,}" for steps in states]
    how["community_seed"] = stored_seed(graphs[-1])  # those that `analyze` reports
    if animated:
        plots.save_animation(graphs, out, titles, overwrite=overwrite, **how)
    else:
        plots.save(plots.network_panels(graphs, titles, **how), out, overwrite)
    print(f"wrote {out}")


def _states(run: "Run", frames: int) -> dict[int, "Graph"]:
    """By step: the run's first and latest states, and an even choice of the snapshots between."""
    from cvmnet.io import read_network, snapshot_parameters

    def steps_of(graph: "Graph") -> int:
        return int(snapshot_parameters(graph)["steps"])

    between = list(run.snapshots)
    last = read_network(between[-1]) if between and run.result is None else run.graph()
    if frames == 1:
        return {steps_of(last): last}
    first = run.initial_graph()
    for place, end in ((0, first), (-1, last)):
        if between and steps_of(read_network(between[place])) == steps_of(end):
            del between[place]
    if not run.snapshots and frames > 2:
        note("note: only the start and the end are drawn; simulate with --snapshot-every for more")
    gaps = min(frames - 1, len(between) + 1)
    chosen = (between[round(i * (len(between) + 1) / gaps) - 1] for i in range(1, gaps))
    return {steps_of(graph): graph for graph in (first, *map(read_network, chosen), last)}
