"""The page's lists, cut short, for the whole company or for each of its sites."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy

from yardplan.batches import grouped
from yardplan.tasks.report.run_view import RunView

# Longer lists go on in the page's own tables and in the workbook.
MOST_ROWS = 200
ALL_SITES = ""

Row = dict[Any, Any]


@dataclass(frozen=True)
class Listing:
    """The first rows of a list, and its whole length."""

    rows: list[Row]
    count: int

    @classmethod
    def of(cls, rows: pd.DataFrame, most: int = MOST_ROWS) -> "Listing":
        return cls(rows.head(most).to_dict("records"), len(rows))

    def __bool__(self) -> bool:
        return self.count > 0


@dataclass(frozen=True)
class Sites:
    ids: list[str]

    @classmethod
    def together(cls) -> "Sites":
        return cls([ALL_SITES])

    @classmethod
    def each_of(cls, view: RunView) -> "Sites":
        """None, where there is no choice."""
        return cls(sorted(view.materials["site_id"].dropna().unique()) if view.has_sites else [])

    @property
    def is_whole(self) -> bool:
        return self.ids == [ALL_SITES]

    def of(self, rows: pd.DataFrame) -> pd.DataFrame:
        """`rows` with `part`: the one of `ids` that each belongs to."""
        return rows.assign(part=ALL_SITES if self.is_whole else rows["site_id"])

    def grouped(self, rows: pd.DataFrame) -> "DataFrameGroupBy[Any, Any]":
        return rows.groupby(np.full(len(rows), ALL_SITES) if self.is_whole else "site_id")

    def listings(self, rows: pd.DataFrame) -> dict[str, Listing]:
        """With many sites their lists are shorter, to keep the page small."""
        most_rows = min(max(10 * MOST_ROWS // len(self.ids), 20), MOST_ROWS)
        by_site = self.grouped(rows)
        firsts, counts = by_site.head(most_rows).to_dict("records"), by_site.size()
        own = grouped(firsts, lambda row: ALL_SITES if self.is_whole else row["site_id"])
        return {site: Listing(own.get(site, []), int(counts.get(site, 0))) for site in self.ids}
