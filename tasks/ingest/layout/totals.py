"""Recognises totals: by their label, and by adding up."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yardplan.tasks.ingest.formats.sheet import Body, Mask
from yardplan.tasks.ingest.values.cells import Field, Indices, codes_of, mask_of

_WORDS = (
    "(?:grand|sub|overall)[ -]?(?:totals?|result)|totals?|totale|totaal|sum|summe|zwischensumme|"
    "gesamt|gesamtsumme|gesamtergebnis|ergebnis|result|suma|somme|sous-total|total général|"
    "total geral|razem|"
    "toplam|итого|всего|合计|合計|总计|總計|総計|小计|小計|합계|소계"
)
_ALL = "^(?:all|overall)(?: yards| materials| items| groups)?$"
# Written for both Python's and Arrow's regular expressions.
TOTAL_LABEL = rf"(?i)^\*|^(?:{_WORDS})(?:$|[ :(])| (?:{_WORDS}):?$|{_ALL}"
_PLAIN_LABEL = re.compile(rf"(?i)\*+|[* ]*(?:{_WORDS})[ :*]*")
# A total of rounded numbers may be off by this share.
_TOLERANCE = 1e-3
# A total is compared with the sums since this many earlier totals or headings.
_MOST_BLOCKS = 200


def total_label(text: str) -> Literal["plain", "in words"] | None:
    """`Total` and `**` are plain; `Total ores` may be a total, or a lubricant by Total."""
    if _PLAIN_LABEL.fullmatch(text):
        return "plain"
    return "in words" if re.search(TOTAL_LABEL, text) else None


@dataclass
class Sums:
    """Sums of the rows that are plainly data."""

    amounts: np.ndarray
    is_odd: Mask
    unit_codes: Indices | None
    keys: Sequence[Field]

    def __post_init__(self) -> None:
        self.breaks = np.concatenate([[0], np.flatnonzero(self.is_odd), [len(self.is_odd)]])
        self._running: dict[int | None, tuple[np.ndarray, np.ndarray]] = {}

    def adds_up(self, index: int, *, least_rows: int, by_key: bool = False) -> bool:
        """Whether the row is the sum of a block above or below, in all units or in its own.

        `by_key` also tries the sum of all rows with its date, or its yard group.
        """
        total = self.amounts[index]
        place = int(np.searchsorted(self.breaks, index, side="right"))
        starts = np.append(0, self.breaks[max(place - _MOST_BLOCKS, 0) : place])
        for unit in {None, None if self.unit_codes is None else int(self.unit_codes[index])}:
            sums, counts = self._running_sums(unit)
            if _has_match(
                sums[index] - sums[starts], counts[index] - counts[starts], total, least_rows
            ):
                return True
            ends = self.breaks[[place, -1]]
            if _has_match(sums[ends] - sums[index], counts[ends] - counts[index], total, 2):
                return True
        return by_key and any(
            _has_match(sums[codes[index]], counts[codes[index]], total, least_rows)
            for codes, sums, counts in self._sums_by_key
        )

    @cached_property
    def _counted(self) -> Mask:
        return np.asarray(~self.is_odd & ~np.isnan(self.amounts))

    def _running_sums(self, unit: int | None) -> tuple[np.ndarray, np.ndarray]:
        if unit not in self._running:
            counted = self._counted if unit is None else self._counted & (self.unit_codes == unit)
            sums = np.concatenate([[0], np.cumsum(np.where(counted, self.amounts, 0))])
            self._running[unit] = sums, np.concatenate([[0], np.cumsum(counted, dtype=np.int32)])
        return self._running[unit]

    @cached_property
    def _sums_by_key(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each key: the rows' codes, and the sums and counts by code."""
        weights = np.where(self._counted, self.amounts, 0)
        values = (getattr(key.values, "indices", key.values) for key in self.keys)
        ranks = (pc.rank(each, tiebreaker="dense").to_numpy().astype(np.int64) for each in values)
        return [
            (codes, np.bincount(codes, weights), np.bincount(codes, self._counted))
            for codes in ranks
        ]


def filled_cells(body: Body) -> Indices:
    """How many cells of each row are not blank."""
    texts = (pc.utf8_trim_whitespace(column.cast(pa.string())) for column in body.columns)
    return np.asarray(np.sum([mask_of(pc.not_equal(column, "")) for column in texts], axis=0))


def subtotals_by_id(body: Body, ids: Field, amounts: np.ndarray) -> Indices:
    """In a list without dates: rows that end their id's run, sum it, and have emptier cells."""
    if not body.height:
        return np.zeros(0, dtype=int)
    firsts = np.flatnonzero(np.diff(codes_of(ids.values), prepend=-1))
    lasts = np.append(firsts[1:], body.height) - 1
    others = np.add.reduceat(np.nan_to_num(amounts), firsts) - amounts[lasts]
    filled = filled_cells(body)
    is_sum = (lasts > firsts) & np.isclose(others, amounts[lasts])
    is_sum &= filled[lasts] < filled[lasts - 1]
    # Two equal lots are chance. A list with subtotals has them for most of its materials.
    is_habit = is_sum.sum() > max(1, (lasts > firsts).sum() / 2)
    return np.asarray(lasts[is_sum & (is_habit | (lasts - firsts > 1))])


def _has_match(sums: np.ndarray, counts: np.ndarray, total: float, least_rows: int) -> bool:
    # Rounding errors add up to less than one a row, however large the total.
    slack = np.minimum(_TOLERANCE * abs(total), counts - 1) + 1e-9 * abs(total)
    return bool(np.any((counts >= least_rows) & (np.abs(sums - total) <= slack)))
