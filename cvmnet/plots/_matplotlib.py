"""The few places where cvmnet goes beyond matplotlib's documented interface."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.legend import Legend


def attached_data(artist: Artist) -> dict[str, Any]:
    """Return a dictionary in which cvmnet can remember things about a matplotlib object.

    The dictionary is an attribute of the object, so it disappears together with the object, for
    example when the user clears the axes. matplotlib itself never reads it.
    """
    return vars(artist).setdefault("_cvmnet_data", {})


def legend_handles(legend: Legend) -> list[Any]:
    """Return the symbols that a legend shows, in the order of its labels."""
    if hasattr(legend, "legend_handles"):
        return legend.legend_handles
    return vars(legend).get("legendHandles", [])  # the name in matplotlib 3.6


def legend_location(legend: Legend) -> object:
    """Return a value that changes when the user moves the legend with `Legend.set_loc`.

    matplotlib has no getter for the location, so this reads a private attribute. If a release
    removes that attribute, the result equals no earlier result. Every legend then counts as moved
    by the user, and cvmnet leaves it where it first put it.
    """
    return vars(legend).get("_loc_real", object())
