"""What a recorded run is to do: where it stops, and what it saves on the way."""

import heapq
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from cvmnet._common.checks import byte_count, positive, whole_number


@dataclass
class Plan:
    """The options of `record`, checked. run.json stores them under these names."""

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
            self.events = True
            self.events_limit = byte_count("events_limit", self.events_limit)
        self.snapshot_at = sorted({whole_number("snapshot_at", step) for step in self.snapshot_at})
        if self.snapshot_every is not None:
            self.snapshot_every = whole_number("snapshot_every", self.snapshot_every, minimum=1)
        if self.snapshot_format or self.snapshot_at or self.snapshot_every:
            self.snapshot_format = (self.snapshot_format or "gt").lower().lstrip(".")

    def snapshot_steps(self, first: int) -> Iterator[int]:
        """The steps from this one on that get a snapshot, in rising order and each once."""
        listed = [step for step in self.snapshot_at if step >= first]
        regular: Iterable[int] = ()
        if every := self.snapshot_every:
            first_multiple = (first + every - 1) // every * every
            regular = itertools.count(first_multiple, every)
        for step, _ in itertools.groupby(heapq.merge(listed, regular)):
            if self.max_steps is not None and step > self.max_steps:
                return
            yield step
