"""How a stage hands out work without knowing whether it runs here or on a cluster."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from yardplan import progress

Batch = TypeVar("Batch")
Result = TypeVar("Result")

# Fixed, so that results do not depend on the number of workers.
MATERIALS_PER_BATCH = 1000


class BatchMap(Protocol):
    """Applies a module-level function to picklable batches, and keeps their order."""

    def __call__(
        self, work: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> list[Result]: ...


def map_here(work: Callable[[Batch], Result], batches: Sequence[Batch], /) -> list[Result]:
    results = []
    for batch in batches:
        results.append(work(batch))
        progress.advance(len(results), len(batches))
    return results


def batch_slices(count: int, size: int = MATERIALS_PER_BATCH) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
