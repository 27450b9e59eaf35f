"""Helpers that the tests of figures share."""

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg

from cvmnet import plots


def summary_of(**columns):
    """Return a small table in the form of `Sweep.summary`."""
    defaults = {
        "alpha": 0.5,
        "gamma": 0.4,
        "nodes": 100,
        "mean_degree": 4,
        "network": "erdos-renyi",
    }
    return pd.DataFrame(defaults | {"rho_se": 0.001} | columns)


def legend_labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def title_of(figure):
    (title,) = figure.texts
    return " ".join(title.get_text().split())


def assert_legends_cover_nothing(figure):
    """Check the pixels: each legend lies inside the figure, and the area behind it is blank."""
    legends = [ax.get_legend() for ax in figure.axes if ax.get_legend()] + figure.legends
    with plots.style():
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        boxes = [legend.get_window_extent().frozen() for legend in legends]
        figure.set_layout_engine("none")
        for legend in legends:
            legend.set_visible(False)
        canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3]
    for box in boxes:
        assert (box.min >= -1).all() and (box.max <= figure.bbox.max + 1).all()
        left, bottom, right, top = box.padded(-1).extents.round().astype(int)
        assert (pixels[bottom:top, left:right] == 255).all()
