"""The figures by which two plans are compared."""

import pandas as pd

from yardplan.records.results import RunResult
from yardplan.records.sites import keys_of
from yardplan.records.stockouts import stockouts_of


def key_figures(result: RunResult) -> pd.DataFrame:
    """Cost, stock and risk by yard group. Stock is in the measure of the yards' capacity.

    The first are the standing policy's, and those from `order_cost_per_year` on the orders'.
    """
    result = result.labelled()
    plan, service = result.tables["plan"], result.tables["service"]
    plan = plan.assign(
        stockout_risk=keys_of(plan).map(service["stockout_risk"].set_axis(keys_of(service)))
    )
    mean_stock = plan["max_stock"] - plan["order_quantity"] / 2
    # Costs are put on a year, so that plans with different horizons compare.
    years = result.tables["runs"]["horizon_days"].iloc[0] / 365
    orders = plan["orders"].astype(float)
    sums = pd.DataFrame(
        {
            "cost_per_year": plan["total_cost"] / years,
            "orders_per_year": orders / years,
            "safety_stock": plan["safety_stock"] * plan["space_per_unit"],
            "mean_stock": mean_stock * plan["space_per_unit"],
            "stockouts_per_year": plan["stockout_risk"].fillna(0) * orders / years,
        }
    ).groupby(plan["yard_group"])
    groups = result.tables["yard_groups"].set_index("yard_group")
    return groups[["status", "capacity", "peak_stock", "shadow_price"]].join(
        [sums.sum(), _of_orders(result, groups.index, years)]
    )


def _of_orders(result: RunResult, groups: pd.Index, years: float) -> pd.DataFrame:
    schedules, orders, days, outlook = (
        (rows := result.tables[name])[rows["status"] == "planned"]
        for name in ("schedules", "orders", "projection", "outlook")
    )
    is_over = days["stock"] > days["capacity"] * (1 + 1e-9)
    figures = {
        "order_cost_per_year": schedules.set_index("yard_group")["cost"] / years,
        "proposals_per_year": orders.groupby("yard_group").size() / years,
        "transfers_per_year": orders["kind"].eq("transfer").groupby(orders["yard_group"]).sum()
        / years,
        "make_orders_per_year": orders["kind"].eq("make").groupby(orders["yard_group"]).sum()
        / years,
        "order_value_per_year": orders.groupby("yard_group")["value"].sum() / years,
        "materials_running_out": stockouts_of(outlook).groupby("yard_group").size(),
        "overfull_days": is_over.groupby(days["yard_group"]).sum(),
        "projected_peak": days.groupby("yard_group")["stock"].max(),
    }
    rows = pd.DataFrame({name: figures[name].reindex(groups) for name in figures}, dtype=float)
    is_planned = rows["order_cost_per_year"].notna() | groups.isin(outlook["yard_group"])
    # The runs of format 1 recorded no cost of their orders, and those of format 2 no value.
    known = rows.fillna(0).assign(order_cost_per_year=rows["order_cost_per_year"])
    if len(orders) and orders[["proposal_id", "value"]].isna().to_numpy().all():
        known["order_value_per_year"] = float("nan")
    return known.where(is_planned, axis=0)
