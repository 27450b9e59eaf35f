"""Checks that a Dask scheduler and its workers can load this release's tasks."""

from pkgutil import resolve_name
from typing import Any

import cvmnet
from cvmnet._sweeps.job import FolderError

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
            return  # a lost connection is reported when the first task is sent
        except Exception as error:
            answer = error
        _check_answer(f"the Dask scheduler at {client.scheduler.address}", name, answer)
        for address, answer in client.run(resolve_name, name, on_error="return").items():
            if not isinstance(answer, OSError):  # workers may leave at any time
                _check_answer(f"the Dask worker at {address}", name, answer)


def unusable(who: str, problem: str) -> FolderError:
    """The error for a scheduler or worker that cannot load our tasks.

    It is a `FolderError` because that kind stops the whole sweep.
    """
    return FolderError(
        f"{who} {problem}. The scheduler and every worker need graph-tool and cvmnet "
        f"{cvmnet.__version__}. Start them in an environment that has both, and run this again; "
        "finished runs are kept"
    )


def _check_answer(who: str, name: str, answer: object) -> None:
    if isinstance(answer, cvmnet.CvmnetError):  # cvmnet is there, and says what it lacks
        raise unusable(who, f"reports: {answer}")
    if isinstance(answer, Exception):
        raise unusable(who, f"cannot import cvmnet ({answer})")
    if name == _RELEASE and answer != cvmnet.__version__:
        raise unusable(who, f"has cvmnet {answer}")
