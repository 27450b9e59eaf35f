"""What a recorded run is to do: where it stops, and what it saves on the way."""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from cvmnet._common.checks import byte_count, positive, whole_number


@dataclass
class Plan:
    max_steps: int | None
    checkpoint_every: float
    snapshot_at: Sequence[int]
    snapshot_every: int | None
    snapshot_format: str | None
    events: bool = False
    events_limit: Any = None

    def __post_init__(self) -> None:
        if self.max_steps is not None:
            self.max_steps = whole_number("max_steps", self.max_steps)
        self.checkpoint_every = positive("checkpoint_every", self.checkpoint_every)
        if self.events_limit is not None:
            self.events, self.events_limit = True, byte_count("events_limit", self.events_limit)
        self.snapshot_at = sorted({whole_number("snapshot_at", step) for step in self.snapshot_at})
        if self.snapshot_every is not None:
            self.snapshot_every = whole_number("snapshot_every", self.snapshot_every, minimum=1)
        if self.snapshot_format or self.snapshot_at or self.snapshot_every:
            self.snapshot_format = (self.snapshot_format or "gt").lower().lstrip(".")

    def snapshot_steps(self, first: int, last: int) -> Iterator[int]:
        """Those from `first` to `last`, rising."""
        listed = [step for step in self.snapshot_at if first <= step <= last]
        every = self.snapshot_every
        regular = range(first + -first % every, last + 1, every) if every else ()
        return (step for step, _ in itertools.groupby(heapq.merge(listed, regular)))
