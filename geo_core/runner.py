"""Carries out independent tasks. Results come in order, so sums do not depend on the threads."""

import os
from collections import deque
from collections.abc import Callable, Iterator, MutableMapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

from geo_core.arrays import Floats
from geo_core.context import Progress, no_progress

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def default_threads() -> int:
    """The processors that we may use, but no more than memory and Python's lock can feed."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, 4)


@dataclass
class Runner:
    progress: Progress = no_progress
    threads: int = field(default_factory=default_threads)
    tile_size: int = 512  # cells along a tile's side

    def map(
        self, stage: str, work: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[Outcome]:
        self.progress(stage, 0.0)
        for done, outcome in enumerate(self._outcomes(work, tasks), 1):
            self.progress(stage, done / len(tasks))
            yield outcome

    def _outcomes(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[Outcome]:
        if self.threads == 1 or len(tasks) < 2:
            yield from map(work, tasks)
            return
        pool = ThreadPoolExecutor(self.threads)
        try:
            # Only a few run ahead, so that finished results do not pile up in memory.
            running: deque[Future[Outcome]] = deque()
            for task in tasks:
                running.append(pool.submit(work, task))
                if len(running) > 2 * self.threads:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)

    def local(self) -> "Runner":
        """For work that must stay in this process and is not worth keeping."""
        return Runner(self.progress, self.threads, self.tile_size)

    def tile_store(self, raster: str) -> MutableMapping[tuple[int, int], Floats]:
        """Where a raster's finished tiles are kept."""
        return {}
