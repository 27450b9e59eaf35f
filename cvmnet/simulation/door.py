"""The one door for cvmnet's own packages that store or distribute runs. None of it is public."""

from cvmnet.simulation._checkpoint import (
    load_checkpoint,
    load_into_run_graph,
    restore_edge_order,
    save_checkpoint,
    stored_trajectory,
)
from cvmnet.simulation._course import Course, warn_about_result
from cvmnet.simulation._graph import read_ends, read_zealots, restore_indices, write_zealots
from cvmnet.simulation._measures import RunMeasures, not_in_every_result, note_cost
from cvmnet.simulation._simulation import Progress
from cvmnet.simulation._trajectory import Schedule

__all__ = [
    "Course",
    "Progress",
    "RunMeasures",
    "Schedule",
    "load_checkpoint",
    "load_into_run_graph",
    "not_in_every_result",
    "note_cost",
    "read_ends",
    "read_zealots",
    "restore_edge_order",
    "restore_indices",
    "save_checkpoint",
    "stored_trajectory",
    "warn_about_result",
    "write_zealots",
]
