"""The part of an item's purchases that a contract gives a supplier."""

import pandas as pd

from yardplan.tasks.validate.report import Report
from yardplan.tasks.validate.terms.on_terms import PAIR

# Shares that were rounded to whole per cent may add up to a little more than all.
_ROUNDING = 0.015


def stated_shares(offers: pd.DataFrame) -> pd.DataFrame:
    """By item and supplier: the row whose share counts. One that holds today comes first."""
    rows = offers[offers["share"].between(0, 1) & ~offers["is_over"]].dropna(subset="supplier_id")
    return rows.sort_values(["is_to_come", "share"], ascending=[True, False]).drop_duplicates(PAIR)


def pinned_suppliers(offers: pd.DataFrame) -> pd.Series:
    """By item that has one: the supplier that gets all of it today."""
    rows = stated_shares(offers[~offers["is_blocked"]]).drop_duplicates("item", keep=False)
    return rows[(rows["share"] == 1) & ~rows["is_to_come"]].set_index("item")["supplier_id"]


def shares_of(sources: pd.DataFrame, stated: pd.DataFrame, report: Report) -> pd.Series:
    """By row of `sources`, and at most 1 for an item. The others that are `stated` are reported."""
    is_source = pd.MultiIndex.from_frame(stated[PAIR]).isin(pd.MultiIndex.from_frame(sources[PAIR]))
    report.add_for_rows(
        stated[~is_source & ~stated["is_in_doubt"]],
        "warning",
        "share_not_used",
        "the supplier has a share, but is blocked or has no price, so it gets no orders. Give it a "
        "price, or take the share out.",
    )
    stated = stated[is_source]
    total = stated.groupby("item")["share"].transform("sum")
    report.add_for_rows(
        stated[total > 1 + _ROUNDING],
        "warning",
        "shares_above_whole",
        "the suppliers' shares add up to more than 100%, so all are scaled down alike. Check them.",
    )
    scaled = stated[PAIR].assign(share=stated["share"] / total.clip(lower=1))
    return sources[PAIR].merge(scaled, "left")["share"].set_axis(sources.index)
