"""Records of parallel arrays, which can be cut into batches and joined again."""

from typing import Self

import numpy as np

from yardplan.records.arrays import Bools, Ints


class Columns:
    """The base of a dataclass whose every field is an array, or other `Columns`, of one length."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, chosen: slice | Ints | Bools) -> Self:
        return type(self)(*(column[chosen] for column in vars(self).values()))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        columns = map(list, zip(*(vars(part).values() for part in parts), strict=True))
        return cls(
            *(c[0].joined(c) if isinstance(c[0], Columns) else np.concatenate(c) for c in columns)
        )
