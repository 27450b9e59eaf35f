"""The titles of figures."""

import pandas as pd

from cvmnet import plots


def test_a_long_title_stays_inside_a_narrow_figure():
    figure, _ = plots.new_figure()
    parameters = {"alpha": 0.4, "nodes": 2000, "mean_degree": 4, "network": "erdos-renyi"}
    plots.name_the_model(figure, pd.DataFrame([parameters]), "stopped at 200,000 steps")
    with plots.style():
        figure.canvas.draw()
        (title,) = figure.texts
        assert title.get_window_extent().width < figure.bbox.width
