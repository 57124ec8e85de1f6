"""What the page says of money: the stock's value, the spend by month, and the suppliers."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from yardplan.tasks.report.listing import Listing, Sites
from yardplan.tasks.report.run_view import RunView

_STOCK_SUMS = ["stock_value", "excess_value", "dead_value", "unvalued_materials", "consigned"]
_SPEND_SUMS = ["on_order_value", "proposed_value", "unpriced_lines"]


@dataclass(frozen=True)
class Cash:
    stock_value: float
    excess_value: float
    dead_value: float
    # They have a counted stock, and no price.
    unvalued_materials: float
    # The number of materials with consigned stock.
    consigned: float
    on_order_value: float
    proposed_value: float
    unpriced_lines: float
    # Dead and excess stock, the dearest first.
    idle: Listing
    months: Listing
    suppliers: Listing

    def __bool__(self) -> bool:
        return bool(self.stock_value or self.idle or self.months)


def cash(view: RunView, sites: Sites) -> dict[str, Cash]:
    stock, spend = view.current("outlook"), view.tables["spend"]
    has_stock = ~stock["opening_stock_assumed"] & (stock["opening_stock"] > 0)
    stock = stock.assign(
        dead_value=stock["stock_value"].where(stock["is_dead"]),
        unvalued_materials=has_stock & stock["stock_value"].isna(),
        consigned=stock["consigned_stock"] > 0,
    )
    idle = stock[stock["is_dead"] | (stock["excess_value"] > 0)]
    idle = idle.assign(idle_value=idle["dead_value"].fillna(idle["excess_value"]))
    sums = pd.concat(
        [sites.grouped(stock)[_STOCK_SUMS].sum(), sites.grouped(spend)[_SPEND_SUMS].sum()], axis=1
    )
    totals: dict[Any, Any] = sums.reindex(sites.ids).fillna(0).to_dict("index")
    lists: dict[str, Any] = {
        "idle": sites.listings(view.described(idle).sort_values("idle_value", ascending=False)),
        "months": sites.listings(_months(spend, sites)),
        "suppliers": sites.listings(_suppliers(view, sites)),
    }
    return {
        site: Cash(**totals[site], **{name: lists[name][site] for name in lists})
        for site in sites.ids
    }


def _months(spend: pd.DataFrame, sites: Sites) -> pd.DataFrame:
    months = sites.of(spend).groupby(["part", "month"], as_index=False)[_SPEND_SUMS].sum()
    months = months.rename(columns={"part": "site_id"})
    months["value"] = months["on_order_value"] + months["proposed_value"]
    months["highest"] = months.groupby("site_id")["value"].transform("max")
    return months[months["highest"] > 0]


def _suppliers(view: RunView, sites: Sites) -> pd.DataFrame:
    """A site has those that it buys from, with its own planned spend. Their past is shared."""
    rows = view.with_supplier_names(view.tables["supplier_performance"])
    if not sites.is_whole:
        spend = view.tables["spend"].groupby(["supplier_id", "site_id"])[_SPEND_SUMS].sum()
        own = spend.assign(planned_spend=spend["on_order_value"] + spend["proposed_value"])
        rows = rows.drop(columns=["planned_spend", "unpriced_lines"])
        rows = rows.merge(own.reset_index(), on="supplier_id")
    has_figures = (rows[["spend", "planned_spend", "deliveries", "dated_deliveries"]] > 0).any(
        axis=1
    )
    return rows[has_figures].sort_values(["planned_spend", "spend", "deliveries"], ascending=False)
