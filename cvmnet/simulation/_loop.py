"""The loop around the engine: it stops for samples, progress reports and Ctrl-C."""

import time
from collections.abc import Callable, Sequence

from cvmnet.simulation._observer import Observer
from cvmnet.simulation._stepper import Stepper
from cvmnet.simulation._stuck import StuckCheck

SLICE_SECONDS = 0.1  # the engine returns to Python at least this often


def run_loop(
    stepper: Stepper,
    observer: Observer,
    last_step: int,
    checks: Sequence[StuckCheck] = (),
    report: Callable[[], object] | None = None,
) -> bool:
    """Take steps until the run ends, reaches `last_step` or is stuck. Return whether stuck."""
    schedule = observer.schedule
    reported_at = time.monotonic()
    observer.take_row_if_due()
    is_running = not stepper.engine.has_ended()
    while is_running and stepper.engine.steps() < last_step:
        if any(check.is_stuck(stepper.engine) for check in checks):
            return True

        steps = stepper.engine.steps()
        graph_needed_at = last_step
        if observer.measures.along:
            graph_needed_at = min(last_step, schedule.next_measurement(steps))
        stepper.prepare_for(graph_needed_at - steps)

        next_checks = [check.next_check(stepper.engine) for check in checks]
        stop = min(last_step, schedule.next_row(steps), *next_checks)
        is_running = stepper.advance_to(int(stop), SLICE_SECONDS)

        if report is not None and time.monotonic() - reported_at >= SLICE_SECONDS:
            stepper.prepare_for_user_code()
            report()
            stepper.adopt_edits()
            reported_at = time.monotonic()
        # This comes last. A graph that was updated for a measure would be searched for edits.
        observer.take_row_if_due()
    return False
