"""From estimates to the rows of `plan` and `yard_groups`, and each day's safety stock."""

from dataclasses import replace

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, OnDemand, batch_slices, map_here
from yardplan.records.arrays import Bools, Floats
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import NO_YARD, Inputs
from yardplan.records.network import Arcs
from yardplan.records.results import Policy
from yardplan.records.reviews import review_days_of
from yardplan.records.rows import Rows
from yardplan.records.sites import with_group_names
from yardplan.records.spool import SpooledMatrix
from yardplan.settings import Settings
from yardplan.tables.plan import PLAN
from yardplan.tasks.solve import daily, explanations
from yardplan.tasks.solve.reserves import Reserves, along_curves, quantile_level, reserves
from yardplan.tasks.solve.solving import Groups, solve_groups


def solve(
    inputs: Inputs, estimates: Estimates, settings: Settings, map_batches: BatchMap = map_here
) -> Policy:
    """Sets the safety stocks, and solves the paper's model for the standing order intervals."""
    items = inputs.items.join(estimates.items)
    lead_days = items["planned_lead_time_days"].to_numpy(float)
    items["review_days"] = review_days_of(inputs, lead_days, settings)
    capacity = _capacity_by_group(inputs)
    usable = (capacity - inputs.reserved_space.reindex(capacity.index, fill_value=0)).clip(lower=0)
    reserve = reserves(items, estimates.demand, usable, settings, map_batches)
    # The solver sees stored early goods as part of the safety stock: same space, cost and ageing.
    items["reserve_floor"] = reserve.floor + reserve.early_stock
    curves = reserve.curve * items[["safety_stock"]].isna().to_numpy()
    curves += reserve.early_stock[:, None]
    is_open = ~items["yard_group"].isin(inputs.held_groups).to_numpy()
    open_groups = Groups(
        items[is_open],
        usable.drop(list(inputs.held_groups)),
        reserve.curve_interval_days,
        curves[is_open],
    )
    answer = solve_groups(open_groups, settings, map_batches)
    solved = open_groups.items.join(answer.items)
    groups = answer.groups.reindex(capacity.index).assign(
        capacity=capacity,
        reserved_space=capacity.where(np.isfinite(capacity), 0) - usable.where(usable < np.inf, 0),
        materials=items["yard_group"].value_counts().reindex(capacity.index, fill_value=0),
    )
    refusals = explanations.infeasible_groups(groups, solved, open_groups.curve_safety_stock)

    # Items without a yard share nothing, so one that cannot be planned spares the others.
    is_unlimited = solved["yard_group"] == NO_YARD
    is_refused = is_unlimited & solved["conflict"].notna()
    is_spared = is_unlimited & ~is_refused
    reasons = inputs.held_groups | explanations.reasons_by_group(refusals, items["label"])
    if is_refused.any() and is_spared.any():
        spared = replace(
            open_groups,
            items=open_groups.items[is_spared],
            capacity=usable[[NO_YARD]],
            curve_safety_stock=open_groups.curve_safety_stock[is_spared],
        )
        again = solve_groups(spared, settings, map_batches)
        solved.loc[is_spared, again.items.columns] = again.items
        groups.loc[[NO_YARD], again.groups.columns] = again.groups
        del reasons[NO_YARD]
    groups = _with_status(groups.drop(columns="reserved_space"), reasons)
    is_planned = solved["yard_group"].map(groups["status"]) == "planned"
    planned = solved[is_planned & ~is_refused]

    # An item without a plan is still ordered for, at the interval that it would like.
    interval_days = reserve.terms.interval_days(items["demand_per_day"].to_numpy(float))
    interval_days[planned.index] = planned["interval_days"].where(planned["orders"] > 0, 0)
    for_demand = along_curves(reserve.curve_interval_days, reserve.curve, interval_days)
    is_giver = items.index.isin(Arcs.of(inputs).giver)
    standing = _standing(items, reserve, for_demand, is_giver)
    is_stocked = reserve.review.is_stocked | (reserve.floor > 0) | standing.is_given | is_giver
    plan = _plan_rows(planned, reserve, standing, inputs, settings)
    return Policy(
        plan=plan,
        yard_groups=groups.reset_index(),
        findings=[
            *refusals,
            *explanations.oversized_orders(planned, settings.plan.horizon_days),
            *explanations.unstocked(items[~is_stocked]),
            *explanations.limited_safety_stocks(
                plan, items["label"], settings.safety.max_times_peak_use
            ),
            *explanations.open_gaps(groups, settings.solver),
        ],
        daily_safety_stock=_by_day(standing, inputs, estimates, settings, map_batches),
        is_stocked=is_stocked,
        refused_items=solved.index[is_planned & is_refused].tolist(),
        placement_gap=estimates.placement_gap,
    )


def _capacity_by_group(inputs: Inputs) -> pd.Series:
    capacity = inputs.yards.groupby("yard_group")["capacity"].sum()
    names = sorted({*capacity.index, *inputs.items["yard_group"].unique(), *inputs.held_groups})
    return capacity.reindex(pd.Index(names, dtype="str", name="yard_group"), fill_value=0.0)


def _with_status(groups: pd.DataFrame, reasons: dict[str, str]) -> pd.DataFrame:
    is_planned = ~groups.index.isin(list(reasons))
    groups.loc[~is_planned, ["peak_stock", "shadow_price", "cost", "lower_bound", "gap"]] = np.nan
    return groups.assign(
        status=np.where(is_planned, "planned", "unplanned"),
        reason=pd.Series(reasons, dtype="str"),
    )


def _standing(
    items: pd.DataFrame, reserve: Reserves, for_demand: Floats, is_giver: Bools
) -> daily.Standing:
    """What others draw on cannot plan a backlog."""
    given, minimum = (items[n].to_numpy(float) for n in ("safety_stock", "min_safety_stock"))
    return daily.Standing(
        model=reserve.model,
        terms=reserve.terms,
        demand_per_day=items["demand_per_day"].to_numpy(float),
        for_demand=np.where(reserve.is_reviewed, reserve.review.quantity, for_demand),
        is_reviewed=reserve.is_reviewed,
        emergency_days=items["emergency_purchase_days"].fillna(0).to_numpy(float),
        stated=np.where(
            np.isnan(given),
            np.where(is_giver | (minimum > 0), np.nan_to_num(minimum), -np.inf),
            given,
        ),
        is_given=~np.isnan(given),
    )


def _by_day(
    standing: daily.Standing,
    inputs: Inputs,
    estimates: Estimates,
    settings: Settings,
    map_batches: BatchMap,
) -> SpooledMatrix:
    def batch_of(items: slice) -> daily.SafetyStockBatch:
        plan = Rows.of_batch(estimates.demand_plan, items)
        return daily.SafetyStockBatch(standing[items], plan, inputs.as_of, settings)

    parts = map_batches(daily.daily_safety_stock, OnDemand(batch_of, batch_slices(len(standing))))
    return SpooledMatrix(parts, settings.plan.horizon_days)


def _plan_rows(
    planned: pd.DataFrame,
    reserve: Reserves,
    standing: daily.Standing,
    inputs: Inputs,
    settings: Settings,
) -> pd.DataFrame:
    rows = planned.index.to_numpy(int)
    has_orders = planned["orders"] > 0
    interval_days = planned["interval_days"].where(has_orders)
    for_demand, floor, floor_rule = (
        values[rows] for values in (standing.for_demand, reserve.floor, reserve.floor_rule)
    )
    is_by_demand = ~standing.is_given[rows] & ((for_demand > floor) | (floor_rule == ""))
    is_reviewed = reserve.is_reviewed[rows]
    # The paper's model knows no safety stock below zero, but the reorder point does.
    above_demand = np.where(is_by_demand, for_demand, floor)
    safety_stock = above_demand.clip(0)
    protection_days = reserve.terms.lead_time_days[rows] + reserve.terms.review_days[rows]
    exposure_days = interval_days + planned["planned_lead_time_days"]
    exposure_days = exposure_days.mask(has_orders & (settings.safety.demand_window == "day"), 1.0)
    reorder_point = above_demand + planned["demand_per_day"] * protection_days
    lead_time_demand = planned["demand_per_day"] * planned["planned_lead_time_days"]
    order_up_to = above_demand + planned["order_quantity"] + lead_time_demand
    master = with_group_names(inputs.items.iloc[rows], inputs.group_ids)
    master = master.drop(columns=["item", "site_id", "label"])
    master_data = master.to_json(orient="records", lines=True, double_precision=15)
    rule, risk = reserve.review.rule[rows], reserve.review.risk[rows]
    _, rule[~is_reviewed, None], risk[~is_reviewed, None] = quantile_level(
        reserve.model[rows[~is_reviewed]],
        reserve.terms[rows[~is_reviewed]],
        standing.demand_per_day[rows[~is_reviewed]],
        exposure_days.fillna(1).to_numpy(float)[~is_reviewed, None],
    )
    plan = planned.assign(
        status="planned",
        planned_as_of=pd.Timestamp(inputs.as_of),
        interval_days=interval_days,
        safety_stock=safety_stock,
        safety_stock_rule=np.where(is_by_demand, rule, floor_rule),
        demand_buffer=for_demand.clip(0),
        lead_time_risk=planned["late_risk"],
        demand_risk=risk,
        exposure_days=exposure_days.mask(has_orders & is_reviewed, protection_days),
        early_stock=reserve.early_stock[rows],
        reorder_point=reorder_point,
        order_up_to=order_up_to.mask(is_reviewed & (reorder_point > order_up_to), reorder_point),
        total_cost=planned["ordering_cost"] + planned["holding_cost"],
        master_data=master_data.split("\n")[: len(rows)],
    )
    return plan[[*PLAN.stage_columns, *plan.columns.intersection(list(PLAN.network_columns))]]
