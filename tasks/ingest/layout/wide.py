"""The quantities of a table with periods across the top. There, a blank or a dash is zero."""

import numpy as np
import pyarrow as pa

from yardplan.tasks.ingest.context import Context, UnreadableError, listed
from yardplan.tasks.ingest.values.cells import Distinct, Field, Indices, matches, text_where
from yardplan.tasks.ingest.values.decimal_marks import Surroundings, read_numbers


class WideQuantities:
    """The columns are read as one, each below the other, so that they share one notation."""

    def __init__(
        self, columns: list[pa.ChunkedArray], around: Surroundings, context: Context
    ) -> None:
        self.context = context
        texts = [Distinct.of(column) for column in columns]
        stacked = pa.chunked_array([column.spread(column.texts) for column in texts], pa.string())
        self.field = read_numbers({"quantity": stacked}, around, context)["quantity"]
        # By period, then by row of the sheet.
        self._is_filled = matches(stacked, ".").reshape(len(columns), len(columns[0]))

    def row_sums(self) -> Field:
        """Null for a row without any number."""
        shape = self._is_filled.shape
        numbers = np.where(self._is_filled, self.field.numbers().reshape(shape), np.nan)
        sums = pa.array(np.nansum(numbers, axis=0), mask=np.isnan(numbers).all(axis=0))
        unreadable = np.asarray(self.field.has_problem.reshape(shape).any(axis=0))
        return Field(sums, text_where(unreadable, "A cell is not a number."))

    def planned_periods(self, rows: Indices, headers: list[str]) -> Indices:
        """Wholly empty columns at either end have not been filled in yet; they are not zeros."""
        filled = np.flatnonzero(self._is_filled[:, rows].any(axis=1))
        planned = np.arange(filled[0], filled[-1] + 1) if len(filled) else filled
        empty = [header for index, header in enumerate(headers) if index not in planned]
        if empty and len(rows):
            self.context.note(
                "warning",
                "empty_periods",
                f"No row has a quantity for {listed(empty)}, so the file was taken to say nothing "
                "about that time. Write 0 if nothing is used.",
            )
        return planned


def common_remark(remarks: list[tuple[str, str]]) -> tuple[str, str]:
    """Of the periods' headers and their remarks, the one that holds for all."""
    by_remark = {remark: header for header, remark in remarks if remark}
    if len(by_remark) > 1:
        raise UnreadableError(
            f"The periods' headers differ in their unit or remark: {listed(list(by_remark))}. "
            "Give all periods in one unit.",
            "unknown_unit",
            column="quantity",
        )
    return next(((header, remark) for remark, header in by_remark.items()), ("", ""))
