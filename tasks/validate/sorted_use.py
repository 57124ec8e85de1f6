"""Reads consumption, the largest table by far, in order and a block of items at a time.

Rows come in any order. One pass deals them out to their blocks in a spool, and each block is then
sorted by itself (a distribution sort). That is quicker than DuckDB's sort, and takes no memory.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import pairwise

import numpy as np

from yardplan.records.periods import Periods, day_number
from yardplan.records.spool import Spool
from yardplan.tasks.validate.staging import Staging, staging_sql
from yardplan.tasks.validate.transfers import is_use

ROWS_PER_BLOCK = 250_000
# 22 bits hold any day, and 12 the longest period.
_DAY_SHIFT, _LENGTH_SHIFT = 41, 29
_ROW = np.dtype([("item", "i4"), ("period", "i8"), ("quantity", "f8")])


def sorted_use(staging: Staging, load_count: int) -> Iterator[Periods]:
    """Whole items' rows in order, the newest load's first, labelled with their load's rank."""
    row_count = staging.frame("consumption/row_counts")["row_count"].to_numpy()
    block_of_item = (row_count.cumsum() - row_count) // ROWS_PER_BLOCK
    shifts = {"day_shift": _DAY_SHIFT, "length_shift": _LENGTH_SHIFT}
    sql = staging_sql(
        "consumption/periods", last_rank=load_count - 1, is_use=is_use(staging), **shifts
    )
    spool, pieces = Spool(_ROW), defaultdict(list)
    for chunk in staging.chunks(sql, ROWS_PER_BLOCK) if row_count.any() else ():
        columns = [column.to_numpy() for column in chunk.columns]
        order = np.argsort(block_of_item[columns[0]], kind="stable")
        block = block_of_item[columns[0][order]]
        for first, end in pairwise([*np.flatnonzero(np.diff(block, prepend=-1)), len(block)]):
            pieces[block[first]].append((spool.size + first, spool.size + end))
        spool.append(*(column[order] for column in columns))

    for _, own in sorted(pieces.items()):
        rows = np.concatenate([spool.read(*piece) for piece in own])
        item, packed, quantity = rows["item"].astype(np.int64), rows["period"], rows["quantity"]
        period = item << (63 - _LENGTH_SHIFT) | packed >> _LENGTH_SHIFT
        order = np.argsort(period, kind="stable")
        if not np.diff(period[order]).all():
            # With the quantity last, rows add up in the same order on every run.
            order = np.lexsort((quantity, packed, item))
        packed = packed[order]
        first_day = (packed >> _DAY_SHIFT) + day_number(date.min)
        length, newer_loads = np.divmod(packed % (1 << _DAY_SHIFT), 1 << _LENGTH_SHIFT)
        rank = load_count - 1 - newer_loads
        yield Periods.of(item[order], first_day, first_day + length, quantity[order], rank)
