"""How a stage hands out work without knowing whether it runs here or on a cluster."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from yardplan import progress

Batch = TypeVar("Batch")
Result = TypeVar("Result")

# Fixed, so that results do not depend on the number of workers.
ITEMS_PER_BATCH = 1000
# Each thread holds the daily arrays of a batch or a yard group.
THREADS = min(os.cpu_count() or 1, 8)


class BatchMap(Protocol):
    """Applies a module-level function to picklable batches, and keeps their order."""

    def __call__(
        self, work: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> list[Result]: ...


@dataclass(frozen=True)
class OnDemand(Sequence[Batch]):
    """Batches that are each made from a key when their turn comes, so that few are in memory."""

    make: Callable[[Any], Batch]
    keys: Sequence[Any]

    def __len__(self) -> int:
        return len(self.keys)

    def __iter__(self) -> Iterator[Batch]:
        return map(self.make, self.keys)

    def __getitem__(self, index: int | slice) -> Any:
        chosen = self.keys[index]
        return OnDemand(self.make, chosen) if isinstance(index, slice) else self.make(chosen)


def map_here(work: Callable[[Batch], Result], batches: Sequence[Batch], /) -> list[Result]:
    """On this machine's cores. A batch is made only when a thread is free for it."""
    if len(batches) == 1:
        return [work(batches[0])]
    with ThreadPoolExecutor(THREADS) as threads:
        started: list[Future[Result]] = []
        for batch in batches:
            started.append(threads.submit(work, batch))
            if (done := len(started) - THREADS) >= 0:
                started[done].result()
                progress.advance(done + 1, len(batches))
        return [one.result() for one in started]


def batch_slices(count: int, size: int = ITEMS_PER_BATCH) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def grouped(things: Iterable[Batch], key: Callable[[Batch], Result]) -> dict[Result, list[Batch]]:
    groups: dict[Result, list[Batch]] = {}
    for thing in things:
        groups.setdefault(key(thing), []).append(thing)
    return groups
