"""Saving figures, their colours, and matplotlib's settings."""

import subprocess
import sys
from itertools import combinations

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.colors import to_rgb

from cvmnet import InputError, plots


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("new/a.svg", b"<?xml")]
)
def test_save_is_repeatable_and_overwrites_only_if_asked(tmp_path, name, start):
    path = tmp_path / name
    plots.save(plots.new_figure()[0], path)
    written = path.read_bytes()
    assert written.startswith(start)
    with pytest.raises(InputError, match="exists already"):
        plots.save(plots.new_figure(2, 2)[0], path)
    assert path.read_bytes() == written
    plots.save(plots.new_figure()[1][0], str(path), overwrite=True)
    assert path.read_bytes() == written
    assert list(path.parent.iterdir()) == [path]


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.pdf or \.svg"):
        plots.save(plots.new_figure()[0], tmp_path / "a.bmp")


def test_gamma_colors_are_far_apart():
    colors = [np.array(to_rgb(plots.gamma_color(gamma))) for gamma in np.linspace(0, 1, 6)]
    assert min(np.linalg.norm(a - b) for a, b in combinations(colors, 2)) > 0.25
    assert plots.gamma_color(0.1 + 0.2) == plots.gamma_color(0.3) != plots.gamma_color(0.4)


def test_settings_do_not_leak(tmp_path):
    before = dict(mpl.rcParams)
    plots.save(plots.new_figure()[0], tmp_path / "a.pdf")
    assert dict(mpl.rcParams) == before


def test_importing_needs_neither_pyplot_nor_graph_tool():
    code = "import sys, cvmnet.plots; print({'matplotlib.pyplot', 'graph_tool'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
