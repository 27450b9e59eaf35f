"""The limits, scales and ticks of axes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

_MARGIN = 0.05  # as a share of the range of the data, like matplotlib's default


def use_integer_ticks(axis: Axis, min_ticks: int = 2) -> None:
    """Put the ticks of a linear axis on whole numbers. A logarithmic axis keeps its ticks."""
    if axis.get_scale() == "linear":
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=min_ticks))


def symlog_options(smallest: float) -> dict[str, Any]:
    """Return options for a "symlog" scale, which is a logarithmic scale that can show 0.

    The scale is linear only below the decade of `smallest`, the smallest positive value to show.
    """
    return {"linthresh": 10 ** np.floor(np.log10(smallest)), "linscale": 0.4}


@contextmanager
def keep_all_data_in_view(ax: Axes) -> Iterator[None]:
    """After the block, widen the limits to all data on these axes and on those that share an axis.

    A plot sets limits that suit its own data. That could otherwise hide what was drawn earlier.
    """
    axis_states = [_AxisState(ax, "x"), _AxisState(ax, "y")]
    yield
    for state in axis_states:
        if state.had_data:
            state.widen_limits()


class _AxisState:
    """The x or y axis of a panel, as it was before a plot was added.

    matplotlib has a twin of each method for x and y, so they are looked up here by name.
    """

    def __init__(self, ax: Axes, name: str) -> None:
        self._name = name
        self._axis = getattr(ax, f"{name}axis")
        self._get_limits = getattr(ax, f"get_{name}lim")
        self._set_limits = getattr(ax, f"set_{name}lim")
        self._set_scale = getattr(ax, f"set_{name}scale")
        self._panels = getattr(ax, f"get_shared_{name}_axes")().get_siblings(ax)

        self.had_data = any(panel.has_data() for panel in self._panels)
        self._old_scale = self._axis.get_scale()
        self._old_limits = self._get_limits()
        self._had_fixed_limits = not getattr(ax, f"get_autoscale{name}_on")()

    def widen_limits(self) -> None:
        """Make the limits cover all the data, and any limits that were fixed before."""
        intervals = [getattr(panel.dataLim, f"interval{self._name}") for panel in self._panels]
        extremes = np.ravel(intervals)
        extremes = extremes[np.isfinite(extremes)]
        if len(extremes) == 0:
            return
        if self._axis.get_scale() == "log" and extremes.min() <= 0:
            self._switch_to_symlog()

        current_limits = self._get_limits()
        to_cover = list(current_limits)
        if self._had_fixed_limits and self._axis.get_scale() == self._old_scale:
            to_cover += self._old_limits
        low, high = min(to_cover), max(to_cover)
        padded_low, padded_high = self._add_margin(
            min(low, extremes.min()), max(high, extremes.max())
        )
        if extremes.min() < low:
            low = padded_low
        if extremes.max() > high:
            high = padded_high

        was_inverted = self._old_limits[0] > self._old_limits[1]
        new_limits = (high, low) if was_inverted else (low, high)
        if new_limits != current_limits:
            self._set_limits(new_limits)

    def _switch_to_symlog(self) -> None:
        minima = [getattr(panel.dataLim, f"minpos{self._name}") for panel in self._panels]
        smallest_positive = min(minima)
        if not np.isfinite(smallest_positive):
            smallest_positive = 1
        self._set_scale("symlog", **symlog_options(smallest_positive))

    def _add_margin(self, low: float, high: float) -> np.ndarray:
        """Widen an interval by the same visible margin at both ends, whatever the scale."""
        scale = self._axis.get_transform()
        start, end = scale.transform(np.array([low, high]))
        margin = _MARGIN * (end - start)
        return scale.inverted().transform(np.array([start - margin, end + margin]))
