"""Lets a figure grow taller for a long title or a legend, so that its panels keep their size."""

from matplotlib.figure import Figure

from cvmnet.plots._matplotlib import attached_data


def allow_growth(figure: Figure) -> None:
    """Let `make_room` resize this figure. A figure that the user made is never resized."""
    attached_data(figure)["added_inches"] = {}


def make_room(figure: Figure, purpose: str, inches: float) -> None:
    """Make the figure taller, until it has gained `inches` for this purpose in total."""
    added_inches = attached_data(figure).get("added_inches")
    if added_inches is None:
        return
    already_added = added_inches.get(purpose, 0)
    if inches > already_added:
        figure.set_figheight(figure.get_figheight() + inches - already_added)
        added_inches[purpose] = inches
