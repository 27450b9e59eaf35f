"""The look of every figure. Nothing here touches pyplot or needs a display."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from cvmnet._common.checks import probability
from cvmnet._common.errors import InputError
from cvmnet._common.files import atomic_path, refuse_existing
from cvmnet.plots._legends import settle_legends

# Okabe and Ito's colour-blind-safe palette, from cold to warm for γ = 0, 0.2, … 1.
_GAMMA_COLORS = ("#222222", "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00")
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#222222")
_FURTHER = ("#8c510a", "#332288", "#99dd55", "#e6194b", "#911eb4", "#004d40", "#ffc0cb", "#999933")
GREY = "#777777"
LIGHT_GREY = "#cccccc"

_PANEL_INCHES = (3.4, 2.6)  # one column of a two-column journal

_RC: Any = {
    "font.size": 8.5,
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "text.usetex": False,
    "axes.labelsize": 10,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-4, 5),
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.minor.width": 0.4,
    "ytick.minor.width": 0.4,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.handlelength": 1.6,
    "legend.labelspacing": 0.3,
    "legend.columnspacing": 1.0,
    "image.cmap": "cividis",
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "cvmnet",
}

# Without dates, the same figure gives the same bytes.
_METADATA: dict[str, Any] = {".png": {}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


@contextmanager
def style() -> Iterator[None]:
    """cvmnet's matplotlib settings, for a ``with style():`` block or as ``@style()``."""
    with mpl.rc_context(_RC):
        yield


def gamma_color(gamma: float) -> str:
    """The colour of this γ in every figure. Values between 0, 0.2, … 1 get a blend."""
    stops = np.linspace(0, 1, len(_GAMMA_COLORS))
    channels = np.transpose([to_rgb(color) for color in _GAMMA_COLORS])
    gamma = round(probability("gamma", gamma), 9)
    red, green, blue = (np.interp(gamma, stops, channel) for channel in channels)
    return to_hex((red, green, blue))


def opinion_color(opinion: int) -> str:
    """Eight safe colours, eight more that differ clearly, then hues a golden angle apart."""
    if opinion < len(PALETTE + _FURTHER):
        return (PALETTE + _FURTHER)[opinion]
    return to_hex(mpl.colormaps["hsv"](opinion * 0.618034 % 1))


def plain(text: object) -> str:
    """A user's text, kept from being read as mathematics."""
    return "".join(c if c.isprintable() else " " for c in str(text)).replace("$", r"\$")


def opinion_label(graph: Any, opinion: int) -> str:
    """With the name that the opinion had in the user's file, if any."""
    names = list(graph.gp.get("opinion_names", []))
    name = plain(names[opinion][:30]) if opinion < len(names) else None
    return f"opinion {opinion}" if name is None else f"{opinion}: {name}"


@style()
def new_figure(
    rows: int = 1, columns: int = 1, *, panel: tuple[float, float] = _PANEL_INCHES, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure that pyplot does not know of, and its axes, row by row.

    `panel` is the size of one in inches, and `options` go to `Figure.subplots`.
    """
    figure = Figure(figsize=(panel[0] * columns, panel[1] * rows), layout="constrained")
    FigureCanvasAgg(figure)
    vars(figure)["_cvmnet_added_inches"] = {}  # lets it grow for legends and long titles
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for returned in (figure, *axes):  # a notebook shows either as the picture
        vars(returned)["_repr_png_"] = partial(_png, figure)
    return figure, axes


@style()
def _png(figure: Figure) -> bytes:
    settle_legends(figure)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=130)
    return buffer.getvalue()


def check_target(path: str | PathLike[str], *, overwrite: bool = False) -> None:
    """Raise what `save` would raise about this name, so that it can come before long work."""
    path = Path(path)
    if path.suffix.lower() not in _METADATA:
        raise InputError(f"cannot tell the format of {path}; end its name in .png, .pdf or .svg")
    refuse_existing(path, overwrite)


@style()
def save(figure: Figure | Axes, path: str | PathLike[str], overwrite: bool = False) -> None:
    """Write a figure, or the figure of an axes, as PNG, PDF or SVG, as the suffix says."""
    check_target(path, overwrite=overwrite)
    whole: Any = figure.figure if isinstance(figure, Axes) else figure
    settle_legends(whole)
    with atomic_path(Path(path), overwrite=overwrite) as partial:
        whole.savefig(partial, metadata=_METADATA[partial.suffix.lower()])
