"""The suppliers among which each item's orders may be divided."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Ints
from yardplan.records.inputs import SOURCE_COLUMNS
from yardplan.tasks.validate.report import Report
from yardplan.tasks.validate.terms.offers import Offers
from yardplan.tasks.validate.terms.on_terms import PAIR, leading_rows, of_items, on_terms
from yardplan.tasks.validate.terms.shares import pinned_suppliers, shares_of, stated_shares

# A price below this part of the usual one is more likely for a smaller unit than a bargain.
_LEAST_PRICE_RATIO = 1 / 3
_COSTS = ["unit_cost", "holding_cost_per_year"]


def read_sources(
    offers: Offers, own: pd.DataFrame, items: pd.DataFrame, given: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The items, `Inputs.sources`, and of those each item's likeliest.

    `own` has the items before any offer, and `items` on their fallback suppliers' terms. An item
    that takes its costs from an offer gets those of the likeliest source, whoever had its last
    order.
    """
    report, stated = offers.faults.staging.report, stated_shares(offers.rows)
    own_price = own["unit_cost"].where(given["unit_cost"] > 0)
    rows = _candidates(offers, items["supplier_id"], own_price, stated)
    rows = rows[rows["is_fallback"] | _is_comparable(rows, report)]
    rows["share"] = shares_of(rows, stated, report)
    rows = rows[rows.duplicated("item", keep=False)].sort_values(PAIR, ignore_index=True)
    rest = (1 - rows.groupby("item")["share"].transform("sum")).clip(lower=0)
    # Nothing can be compared with a supplier that has no price, so it gets what shares leave.
    rows["share"] = rows["share"].mask(rows["price"].isna(), rows["share"].fillna(0) + rest)

    def by_row(table: pd.DataFrame) -> pd.DataFrame:
        return table.take(rows["item"].to_numpy()).set_axis(rows.index)

    terms = on_terms(by_row(own), by_row(given), rows, offers.holding_rate)
    terms = terms.assign(
        share=rows["share"].where(rows["share"] > 0), is_fallback=rows["is_fallback"]
    )
    likeliest, items = terms.loc[_likeliest(rows)], items.copy(deep=False)
    costs = likeliest.set_index("item")[_COSTS].dropna()
    items.loc[costs.index, _COSTS] = costs
    return items, terms[list(SOURCE_COLUMNS)].astype(SOURCE_COLUMNS), likeliest[PAIR]


def _candidates(
    offers: Offers, fallback: pd.Series, own_price: pd.Series, stated: pd.DataFrame
) -> pd.DataFrame:
    """The leading rows of the fallback suppliers and of all usable others, with their prices."""
    rows = offers.good
    is_usual = rows["supplier_id"] == of_items(fallback, rows)
    is_rival = (
        rows["is_usable"] & ~is_usual & ~rows["item"].isin(pinned_suppliers(offers.rows).index)
    )
    items = pd.Index(pd.concat([rows["item"][is_rival], stated["item"]]).unique(), name="item")
    usual = fallback.reindex(items).reset_index()
    pairs = pd.concat([usual, rows[is_rival][PAIR].drop_duplicates()], ignore_index=True)
    rows = rows.merge(pairs)
    lowest = rows[~rows["is_over"]].groupby(PAIR)["unit_price"].min().rename("lowest")
    found = pairs.merge(leading_rows(rows), "left").join(lowest, on=PAIR)
    is_fallback, price = found.index < len(usual), of_items(own_price, found)
    return found.assign(
        is_fallback=is_fallback,
        has_share=found[PAIR].merge(stated[[*PAIR, "share"]], "left")["share"].notna(),
        price=found["unit_price"]
        .mask(found["is_over"].eq(True))
        .fillna(found["lowest"])
        .fillna(price),
        lowest=found["lowest"].fillna(price),
    )


def _is_comparable(rows: pd.DataFrame, report: Report) -> pd.Series:
    """A share confirms a supplier, whatever its price."""
    usual = rows["lowest"].where(rows["is_fallback"]).groupby(rows["item"]).transform("max")
    is_unconfirmed = ~rows["is_fallback"] & ~rows["has_share"]
    is_blind = is_unconfirmed & usual.isna()
    is_too_cheap = is_unconfirmed & (rows["price"] < _LEAST_PRICE_RATIO * usual)
    report.add_for_rows(
        rows[is_blind],
        "info",
        "offer_not_compared",
        "the material's own supplier has no price to compare this offer with, and so keeps the "
        "orders. Give it a price, or give this one a share.",
    )
    report.add_for_rows(
        rows[is_too_cheap],
        "warning",
        "offer_too_cheap",
        "the price is under a third of that of the material's own supplier, which suggests a wrong "
        "unit, so this supplier gets no orders. If it is right, name the supplier in materials, or "
        "give it a share.",
    )
    return ~is_blind & ~is_too_cheap


def _likeliest(rows: pd.DataFrame) -> Ints:
    """By item: the row with most volume, if the cheapest of today gets what the shares leave."""
    rows = rows.assign(
        is_to_come=rows["is_to_come"].eq(True) & ~rows["is_fallback"],
        is_other=~rows["is_fallback"],
    ).sort_values(["is_to_come", "price", "is_other", "supplier_id"])
    share = rows["share"].fillna(0)
    rest = 1 - share.groupby(rows["item"]).transform("sum")
    volume = (share + rest * ~rows.duplicated("item")).round(9)
    return volume.groupby(rows["item"]).idxmax().to_numpy(np.int64)
