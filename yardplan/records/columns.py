"""Records of parallel arrays, which can be cut into batches and joined again."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from yardplan.records.arrays import Bools, Ints


@dataclass(frozen=True)
class Columns:
    """Every field is an array, or other `Columns`, of the same length."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def __getitem__(self, chosen: slice | Ints | Bools) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(
            *(c[0].joined(c) if isinstance(c[0], Columns) else np.concatenate(c) for c in columns)
        )
