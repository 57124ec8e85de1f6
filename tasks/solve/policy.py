"""From estimates to the rows of `plan` and `yard_groups`."""

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy
from yardplan.settings import Settings
from yardplan.tables.plan import PLAN
from yardplan.tasks.solve import explanations
from yardplan.tasks.solve.reserves import Reserves, along_curves, reserves
from yardplan.tasks.solve.solving import Groups, solve_groups


def solve(
    inputs: Inputs, estimates: Estimates, settings: Settings, map_batches: BatchMap = map_here
) -> Policy:
    reserve = reserves(inputs, estimates, settings)
    # The solver sees stored early goods as part of the safety stock: same space, cost and ageing.
    materials = inputs.materials.join(estimates.materials).assign(
        reserve_floor=reserve.floor + reserve.early_stock
    )
    capacity = _capacity_by_group(inputs)
    is_open = ~materials["yard_group"].isin(inputs.held_groups).to_numpy()
    open_groups = Groups(
        materials[is_open],
        capacity.drop(list(inputs.held_groups)),
        estimates.curve_interval_days,
        (reserve.buffer_curve + reserve.early_stock[:, None])[is_open],
    )
    answer = solve_groups(open_groups, settings, map_batches)
    solved = open_groups.materials.join(answer.materials)

    groups = answer.groups.reindex(capacity.index).assign(
        capacity=capacity,
        materials=materials["yard_group"].value_counts().reindex(capacity.index, fill_value=0),
    )
    refusals = explanations.infeasible_groups(groups, solved, open_groups.curve_safety_stock)
    groups = _with_status(groups, inputs.held_groups | explanations.reasons_by_group(refusals))
    planned = solved[solved["yard_group"].map(groups["status"]) == "planned"]
    plan = _plan_rows(planned, reserve, inputs, estimates, settings)
    safety_stock = np.maximum(reserve.floor, reserve.buffer_curve[:, 0])
    safety_stock[plan.index] = plan["safety_stock"]
    return Policy(
        plan=plan,
        daily_safety_stock=np.repeat(safety_stock[:, None], settings.plan.horizon_days, axis=1),
        is_stocked=np.ones(len(safety_stock), dtype=bool),
        yard_groups=groups.reset_index(),
        findings=[
            *refusals,
            *explanations.oversized_orders(planned, settings.plan.horizon_days),
            *explanations.open_gaps(groups, settings.solver),
        ],
    )


def _capacity_by_group(inputs: Inputs) -> pd.Series:
    capacity = inputs.yards.groupby("yard_group")["capacity"].sum()
    names = sorted({*capacity.index, *inputs.materials["yard_group"], *inputs.held_groups})
    return capacity.reindex(pd.Index(names, dtype="str", name="yard_group"), fill_value=0.0)


def _with_status(groups: pd.DataFrame, reasons: dict[str, str]) -> pd.DataFrame:
    is_planned = ~groups.index.isin(list(reasons))
    groups.loc[~is_planned, ["peak_stock", "shadow_price", "cost", "lower_bound", "gap"]] = np.nan
    return groups.assign(
        status=np.where(is_planned, "planned", "unplanned"),
        reason=pd.Series(reasons, dtype="str"),
    )


def _plan_rows(
    planned: pd.DataFrame,
    reserve: Reserves,
    inputs: Inputs,
    estimates: Estimates,
    settings: Settings,
) -> pd.DataFrame:
    rows = planned.index.to_numpy(int)
    has_orders = planned["orders"] > 0
    interval_days = planned["interval_days"].where(has_orders)
    knots, positions = estimates.curve_interval_days, interval_days.fillna(0).to_numpy(float)
    buffer = along_curves(knots, reserve.buffer_curve[rows], positions)
    safety_stock = np.maximum(reserve.floor[rows], buffer)
    covers_one_day = settings.safety.demand_window == "day"
    exposure_days = interval_days + planned["planned_lead_time_days"]
    lead_time_demand = planned["demand_per_day"] * planned["planned_lead_time_days"]
    master_data = inputs.materials.iloc[rows].to_json(
        orient="records", lines=True, double_precision=15
    )
    plan = planned.assign(
        status="planned",
        planned_as_of=pd.Timestamp(inputs.as_of),
        interval_days=interval_days,
        safety_stock=safety_stock,
        safety_stock_rule=np.where(
            buffer > reserve.floor[rows], "demand_quantile", reserve.floor_rule[rows]
        ),
        demand_buffer=along_curves(knots, estimates.demand_buffer[rows], positions) * has_orders,
        exposure_days=exposure_days.mask(has_orders & covers_one_day, 1.0),
        early_stock=reserve.early_stock[rows],
        order_up_to=safety_stock + planned["order_quantity"] + lead_time_demand,
        total_cost=planned["ordering_cost"] + planned["holding_cost"],
        master_data=master_data.split("\n")[: len(rows)],
    )
    return plan[PLAN.column_names]
