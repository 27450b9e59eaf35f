"""The one door for cvmnet's own packages that store or distribute runs. None of it is public."""

from cvmnet.simulation._checkpoint import (
    load_checkpoint,
    restore_edge_order,
    save_checkpoint,
    stored_trajectory,
)
from cvmnet.simulation._course import Course
from cvmnet.simulation._graph import read_zealots, write_zealots
from cvmnet.simulation._measures import RunMeasures, beyond_result, note_cost
from cvmnet.simulation._simulation import Progress
from cvmnet.simulation._trajectory import Schedule

__all__ = [
    "Course",
    "Progress",
    "RunMeasures",
    "Schedule",
    "beyond_result",
    "load_checkpoint",
    "note_cost",
    "read_zealots",
    "restore_edge_order",
    "save_checkpoint",
    "stored_trajectory",
    "write_zealots",
]
