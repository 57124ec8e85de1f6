"""A synthetic run of any size, with evenly spaced orders, and ways to alter it."""

import json

import numpy as np
import pandas as pd

from yardplan.records.results import RunResult
from yardplan.tables.published import RUN_TABLES

TODAY = pd.Timestamp("2027-01-04")
HORIZON_DAYS = 365
LEAD_DAYS = 10


def days(offsets):
    return TODAY + pd.to_timedelta(offsets, "D")


def synthetic_run(materials=6, orders_each=12, groups=2):
    """Material i is `M0000i`, lies in `Y(i mod groups)`, and is first ordered on day i mod 3."""
    random = np.random.default_rng(0)
    plan = _plan(random, materials, orders_each, groups)
    keys = plan[["material_id", "yard_group", "status"]]
    interval_days = HORIZON_DAYS / orders_each
    release = np.floor(np.arange(materials)[:, None] % 3 + np.arange(orders_each) * interval_days)
    lots = plan[["order_quantity"]].to_numpy() * random.uniform(0.9, 1.1, release.shape)
    safety_stock = plan[["safety_stock"]].to_numpy()
    orders = keys.loc[keys.index.repeat(orders_each)].assign(
        release_on=days(release.ravel()),
        due_on=days(release.ravel() + LEAD_DAYS),
        needed_on=days(release.ravel() + LEAD_DAYS),
        quantity=lots.ravel(),
        is_late=False,
        expected_shortfall=0.0,
    )
    low = safety_stock * random.uniform(1, 1.05, lots.shape)
    corners = np.stack([low, low + lots], axis=2).reshape(materials, -1)
    outlook = keys.assign(
        starts_on=TODAY,
        opening_stock=plan["max_stock"],
        opening_stock_assumed=False,
        on_order=0.0,
        demand=plan["demand_per_day"] * HORIZON_DAYS,
        expiring=0.0,
        path_days=list(np.repeat(release + LEAD_DAYS, 2, axis=1).astype("f4")),
        path_stock=list(corners.astype("f4")),
    )
    yard_groups = _yard_groups(plan)
    projection = yard_groups.loc[yard_groups.index.repeat(HORIZON_DAYS)].assign(
        day=days(np.tile(np.arange(HORIZON_DAYS), len(yard_groups))),
        stock=lambda rows: rows["peak_stock"] * random.uniform(0.6, 0.9, len(rows)),
    )
    run = {
        "as_of": TODAY,
        "started_at": TODAY + pd.Timedelta(hours=2),
        "status": "complete",
        "horizon_days": HORIZON_DAYS,
        "cost": plan["total_cost"].sum(),
        "gap": 3e-7,
        "yardplan_version": "0.1.0",
    }
    frames = {
        "plan": plan,
        "orders": orders.sort_values(["release_on", "material_id"]),
        "outlook": outlook,
        "yard_groups": yard_groups,
        "projection": projection,
        "service": keys.assign(promised_risk=0.06, stockout_risk=0.02, fill_rate=0.999, cycles=500),
        "runs": pd.DataFrame([run]),
        **_fits(random, plan),
    }
    return RunResult("run-1", {name: shaped(name, frames.get(name)) for name in RUN_TABLES})


def shaped(table, rows):
    return pd.DataFrame(rows).reindex(columns=RUN_TABLES[table].column_names).reset_index(drop=True)


def with_rows(result, **rows_by_table):
    tables = {name: shaped(name, rows) for name, rows in rows_by_table.items()}
    return RunResult(result.run_id, result.tables | tables)


def with_values(result, table, where, **values):
    """`where` is a query such as `material_id == 'M00001'`."""
    rows = result.tables[table]
    chosen = rows.eval(where)
    changed = {
        name: rows[name].astype(object).mask(chosen, value) for name, value in values.items()
    }
    return with_rows(result, **{table: rows.assign(**changed)})


def with_stale_group(result, group, reason="Its yard is too small."):
    where = f"yard_group == '{group}'"
    for table in ("orders", "order_changes", "outlook", "projection", "service"):
        result = with_values(result, table, where, status="stale")
    result = with_values(result, "plan", where, status="stale", planned_as_of=days(-3))
    return with_values(result, "yard_groups", where, status="stale", reason=reason, gap=None)


def _plan(random, materials, orders_each, groups):
    index = pd.Series(np.arange(materials))
    demand_per_day = np.round(random.lognormal(4, 1.5, materials), 1) + 1
    interval_days = HORIZON_DAYS / orders_each
    return pd.DataFrame(
        {
            "material_id": index.map("M{:05}".format),
            "name": index.map("Material {}".format),
            "yard_group": (index % groups).map("Y{}".format),
            "unit": "t",
            "supplier_id": (index % 40).map("S{}".format),
            "status": "planned",
            "planned_as_of": TODAY,
            "demand_per_day": demand_per_day,
            "orders": orders_each,
            "interval_days": interval_days,
            "order_quantity": demand_per_day * interval_days,
            "safety_stock": demand_per_day * 5,
            "safety_stock_rule": "demand_quantile",
            "demand_buffer": demand_per_day * 5,
            "exposure_days": interval_days + LEAD_DAYS,
            "max_stock": demand_per_day * (5 + interval_days),
            "space_per_unit": 1.0,
            "mean_lead_time_days": LEAD_DAYS - 2.0,
            "safety_lead_time_days": 2.0,
            "safety_lead_time_rule": "lead_time_quantile",
            "planned_lead_time_days": float(LEAD_DAYS),
            "demand_risk": 0.01,
            "lead_time_risk": 0.05,
            "ordering_cost": 100.0 * orders_each,
            "holding_cost": demand_per_day * 20,
            "total_cost": 100.0 * orders_each + demand_per_day * 20,
            "limited_by": "none",
            "master_data": json.dumps({"emergency_purchase_days": 5, "shelf_life_days": 90}),
        }
    )


def _yard_groups(plan):
    sums = plan.groupby("yard_group", as_index=False).agg(
        materials=("material_id", "size"),
        peak_stock=("max_stock", "sum"),
        cost=("total_cost", "sum"),
    )
    return sums.assign(
        status="planned", capacity=np.ceil(sums["peak_stock"] * 1.25), shadow_price=0.0, gap=0.0
    )


def _fits(random, plan):
    pairs = plan[["material_id"]].merge(
        pd.Series(["demand", "lead_time"], name="variable"), "cross"
    )
    shares = random.dirichlet(np.ones(20), (2, len(pairs))).astype("f4")
    return {
        "fits": pairs.assign(family="gamma", explanation="A gamma fitted to synthetic data."),
        "fit_histograms": pairs.assign(
            measure=pairs["variable"].map({"demand": "use per day", "lead_time": "days"}),
            bin_edges=list(np.arange(21, dtype="f4") * random.uniform(1, 9, (len(pairs), 1))),
            observed_share=list(shares[0]),
            fitted_share=list(shares[1]),
        ),
    }
