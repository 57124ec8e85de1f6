"""How a stage hands out work without knowing whether it runs here or on a cluster."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from yardplan import progress

Batch = TypeVar("Batch")
Result = TypeVar("Result")

# Fixed, so that results do not depend on the number of workers.
ITEMS_PER_BATCH = 1000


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
    results = []
    for batch in batches:
        results.append(work(batch))
        progress.advance(len(results), len(batches))
    return results


def batch_slices(count: int, size: int = ITEMS_PER_BATCH) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def grouped(things: Iterable[Batch], key: Callable[[Batch], Result]) -> dict[Result, list[Batch]]:
    groups: dict[Result, list[Batch]] = {}
    for thing in things:
        groups.setdefault(key(thing), []).append(thing)
    return groups
