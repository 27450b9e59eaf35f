"""Checking that a Dask scheduler and its workers can load this release's tasks."""

from pkgutil import resolve_name
from typing import Any

import cvmnet
from cvmnet._sweeps.errors import installation_error

# We send Dask the standard library's `resolve_name` with these names. A function of our own could
# not be unpickled where cvmnet is missing.
_RELEASE = "cvmnet:__version__"
_MODULES = "cvmnet._common.graph_tool:__name__", "cvmnet._sweeps.job:__name__"


def check_cluster(client: Any) -> None:
    """Raise an error unless the scheduler and the present workers have what a sweep needs."""
    for name in (_RELEASE, *_MODULES):
        try:
            answer = client.run_on_scheduler(resolve_name, name)
        except OSError:
            return  # A lost connection is reported when the first task is sent.
        except Exception as error:
            answer = error
        _check_answer(f"the Dask scheduler at {client.scheduler.address}", name, answer)

        worker_answers = client.run(resolve_name, name, on_error="return")
        for address, answer in worker_answers.items():
            if not isinstance(answer, OSError):  # Workers may leave at any time.
                _check_answer(f"the Dask worker at {address}", name, answer)


def _check_answer(process: str, name: str, answer: object) -> None:
    if isinstance(answer, cvmnet.CvmnetError):  # cvmnet is there, and says what it lacks.
        raise installation_error(process, f"reports: {answer}")
    if isinstance(answer, Exception):
        raise installation_error(process, f"cannot import cvmnet ({answer})")
    if name == _RELEASE and answer != cvmnet.__version__:
        raise installation_error(process, f"has cvmnet {answer}")
