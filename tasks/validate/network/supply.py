"""The terms of the items that are transferred or made, in place of a supplier's."""

from dataclasses import replace

import pandas as pd

from yardplan.findings import Finding, Severity
from yardplan.tasks.validate.network.routes import Routes
from yardplan.tasks.validate.staging import Staging
from yardplan.tasks.validate.terms import Terms
from yardplan.text import counted, some

_OF_SUPPLIER = ["supplier_id", "order_unit", "units_per_order_unit", "currency"]
_OF_REPLACEMENT = ["preparation_days", "alternative_purchase_days"]
_LIMITS = ["min_order_quantity", "max_order_quantity", "order_multiple"]
_OF_LANE = {"from_site_id": "str", "lead_time_days": "float64", "order_cost": "float64"}


def supply_of(items: pd.DataFrame, routes: Routes) -> pd.DataFrame:
    """By item: its kind, and its supply lane's sender, lead time and order cost."""
    if not routes.lanes.by_receiver and not routes.parts:
        kinds, terms = items["procurement"].where(items["procurement"] == "make", "buy"), {}
    else:
        sites = [one or None for one in items["site_id"].fillna("")]
        found = list(map(routes.supply, items["material_id"], sites))
        kinds = pd.Series([kind for kind, _ in found], dtype="str")
        terms = {name: [getattr(lane, name, None) for _, lane in found] for name in _OF_LANE}
    return pd.DataFrame(terms, items.index, list(_OF_LANE)).astype(_OF_LANE).assign(kind=kinds)


def with_supply_terms(
    staging: Staging, items: pd.DataFrame, terms: Terms, supply: pd.DataFrame
) -> tuple[pd.DataFrame, Terms]:
    """`items` are on their suppliers' terms. Their costs stay until the arcs are known."""
    is_bought, is_made = (supply["kind"] == kind for kind in ("buy", "make"))
    if is_bought.all():
        return items, terms
    given = staging.frame("terms/given")
    usual_days = staging.run.settings.defaults.given.get("lead_time_days")
    days = supply["lead_time_days"].mask(is_made, given["lead_time_days"])
    days = days if usual_days is None else days.fillna(usual_days)
    order_cost = supply["order_cost"].fillna(items["order_cost"])
    _report(staging, items.assign(file=given["file"])[is_made], days)
    # A row for all sites describes the purchase.
    limits = given[_LIMITS].where(is_made | given["is_of_site"], axis=0)
    items = items.assign(
        **items[[*_OF_SUPPLIER, *_OF_REPLACEMENT]].where(is_bought, axis=0),
        **items[_LIMITS].where(is_bought, limits, axis=0),
        lead_time_days=items["lead_time_days"].where(is_bought, days.fillna(0)),
        order_cost=order_cost.where(is_bought, order_cost.fillna(0)),
        # Stock is not valued at a cost from `[defaults]`.
        unit_cost=items["unit_cost"].where(is_bought | items.index.isin(terms.prices["item"])),
        managed_by=items["managed_by"].where(is_bought, "us"),
    )
    bought = items.index[is_bought]
    prices, sources, likeliest = (
        rows[rows["item"].isin(bought)].reset_index(drop=True)
        for rows in (terms.prices, terms.sources, terms.likeliest_sources)
    )
    return items, replace(terms, prices=prices, sources=sources, likeliest_sources=likeliest)


def _report(staging: Staging, made: pd.DataFrame, days: pd.Series) -> None:
    def say(is_meant: pd.Series, severity: Severity, code: str, text: str) -> None:
        if len(rows := made[is_meant]):
            ids, file = list(rows["label"]), next(iter(rows["file"].dropna()), None)
            message = f"{counted(len(ids), 'made material')} ({some(ids)}): {text}"
            staging.report.add(Finding(severity, code, message, file))

    say(
        made["procurement"].isna() & made["supplier_id"].notna(),
        "warning",
        "made_with_supplier",
        "they have a recipe, and so are made although they have a supplier too. Set procurement "
        "to `buy` or `make`.",
    )
    say(
        made["managed_by"] == "supplier",
        "warning",
        "made_with_supplier",
        "no supplier can manage what is made here, so managed_by does not count.",
    )
    say(
        days[made.index].isna(),
        "warning",
        "making_assumed",
        "no time to make them is given, so their parts are due on the day that they are. Give it "
        "as lead_time_days in materials.",
    )
    say(
        made["order_cost"].isna(),
        "info",
        "making_assumed",
        "no order_cost is given, so they are made as they are needed.",
    )
