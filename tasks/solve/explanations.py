"""Findings about the solver's answer: why a group has no plan, and what would mend it."""

from collections import defaultdict

import numpy as np
import pandas as pd

from yardplan.findings import Finding, Severity
from yardplan.records.arrays import Floats
from yardplan.settings.planning import SolverSettings
from yardplan.text import amount, amount_at_least, counted, some

# The paper's method is not expected to close the gap; beyond this it is worth a word.
_NOTABLE_SUBGRADIENT_GAP = 0.01


def infeasible_groups(
    groups: pd.DataFrame, solved: pd.DataFrame, reserve_curves: Floats
) -> list[Finding]:
    infeasible = groups[groups["solver_status"] == "infeasible"]
    least_reserve = np.maximum(solved["reserve_floor"], reserve_curves.min(axis=1))
    solved = solved.assign(reserve_space=least_reserve * solved["space_per_unit"])
    findings = []
    for name, members in solved[solved["yard_group"].isin(infeasible.index)].groupby("yard_group"):
        conflicts = members.dropna(subset="conflict")
        findings += [
            Finding("error", "material_infeasible", why, item=item, yard_group=str(name))
            for item, why in zip(conflicts["item"], conflicts["conflict"], strict=True)
        ]
        capacity, shortfall = infeasible["capacity"][name], infeasible["shortfall"][name]
        if shortfall > 0 or conflicts.empty:
            message = _no_room(members, capacity, shortfall)
            if held := infeasible["reserved_space"][name]:
                message += f" Materials with bad rows keep {amount(held)} of the capacity."
            findings.append(Finding("error", "yard_too_small", message, yard_group=str(name)))
    return findings


def _no_room(members: pd.DataFrame, capacity: float, shortfall: float) -> str:
    largest = members[members["reserve_space"] > 0].nlargest(3, "reserve_space")
    names = [
        f"{label} takes {amount(space)}"
        for label, space in zip(largest["label"], largest["reserve_space"], strict=True)
    ]
    lower_reserves = f"lower the safety stocks ({', '.join(names)})" if names else ""
    reserve_space = members["reserve_space"].sum()
    if reserve_space >= (capacity + shortfall) * (1 - 1e-9):
        return (
            f"Safety stocks take {amount(reserve_space)} of a capacity of {amount(capacity)}, "
            f"a shortfall of {amount_at_least(shortfall)} before any order is stored. Raise the "
            f"capacity above {amount(reserve_space)}, or {lower_reserves or 'move materials'}."
        )
    cures = [
        f"Raise the capacity to {amount_at_least(capacity + shortfall)} or more",
        lower_reserves,
        "or allow smaller orders (min_order_quantity, min_interval_days)",
    ]
    return (
        f"Safety stocks ({amount(reserve_space)}) and the smallest allowed orders do not fit a "
        f"capacity of {amount(capacity)}: the shortfall is {amount_at_least(shortfall)}. "
        f"{', '.join(filter(None, cures))}."
    )


def reasons_by_group(refusals: list[Finding], labels: pd.Series) -> dict[str, str]:
    messages = defaultdict(list)
    for finding in refusals:
        about = "" if finding.item is None else f"{labels[finding.item]}: "
        messages[str(finding.yard_group)].append(about + finding.message)
    return {
        group: " ".join(texts[:3]) + (" The findings list more." if len(texts) > 3 else "")
        for group, texts in messages.items()
    }


def oversized_orders(planned: pd.DataFrame, horizon_days: int) -> list[Finding]:
    demand = planned["demand_per_day"] * horizon_days
    bought = planned["orders"] * planned["order_quantity"]
    oversized = planned.assign(demand=demand, bought=bought)[bought > demand * (1 + 1e-9)]
    findings = []
    for row in oversized.to_dict("records"):
        lot = f"{amount(row['order_quantity'])} {row['unit']}"
        need = f"{amount(row['demand'])} {row['unit']}"
        if row["orders"] == 1:
            code = "min_order_exceeds_demand"
            message = (
                f"The minimum order of {lot} is more than the horizon's demand of {need}. One "
                f"order is planned; it lasts {amount(row['bought'] / row['demand_per_day'])} days "
                f"and the stock peaks at {amount(row['max_stock'])}."
            )
        else:
            code = "orders_exceed_demand"
            message = (
                f"No whole number of orders within its order limits adds up to the demand of "
                f"{need}, so the policy counts {row['orders']} orders of {lot}."
            )
        severity: Severity = "warning" if row["orders"] == 1 else "info"
        place = {"item": row["item"], "yard_group": row["yard_group"]}
        findings.append(Finding(severity, code, message, column="min_order_quantity", **place))
    return findings


def unstocked(items: pd.DataFrame) -> list[Finding]:
    ids = items["label"].tolist()
    what = (
        "more to order and hold than the sales that would be lost, so nothing is ordered. To stock "
        "it all the same, give a `demand_risk` or a `min_safety_stock` in its row."
    )
    if len(ids) == 1:
        return [Finding("warning", "not_worth_stocking", f"It costs {what}", item=items.index[0])]
    message = f"Each of {counted(len(ids), 'material')} ({some(ids)}) costs {what}"
    return [Finding("warning", "not_worth_stocking", message)] if ids else []


def limited_safety_stocks(
    plan: pd.DataFrame, labels: pd.Series, times_peak_use: float
) -> list[Finding]:
    """Says where the accepted risk is not kept, and what risk is left."""
    limits = {
        "peak_use": (
            f"the reorder point is held to {times_peak_use:g} times the most that was lately "
            "used within a lead time and a review period (`safety.max_times_peak_use`)",
            "Give a critical material its own `demand_risk`, `shortage_cost` or "
            "`min_safety_stock`.",
        ),
        "shelf_life": (
            "the safety stock is held to what can be used within the shelf life",
            "Only a shorter lead time or fresher goods would lower it.",
        ),
    }
    findings = []
    for rule, (limit, advice) in limits.items():
        rows = plan[plan["safety_stock_rule"] == rule].sort_values("demand_risk", ascending=False)
        if ids := labels[rows.index].tolist():
            message = (
                f"For {counted(len(ids), 'material')} ({some(ids)}), {limit}. That leaves a "
                f"`demand_risk` of up to {rows['demand_risk'].iloc[0]:.1%}, which `plan` gives for "
                f"each. {advice}"
            )
            only = rows.index[0] if len(ids) == 1 else None
            findings.append(Finding("warning", f"limited_by_{rule}", message, item=only))
    return findings


def open_gaps(groups: pd.DataFrame, solver: SolverSettings) -> list[Finding]:
    tolerance = solver.gap if solver.method == "exact" else _NOTABLE_SUBGRADIENT_GAP
    gaps = groups["gap"][groups["gap"] > max(tolerance, solver.gap) + 1e-12]
    if gaps.empty:
        return []
    message = (
        f"The solver reached its limit in {some(list(gaps.index))}. The plan keeps every "
        f"constraint, and costs at most {gaps.max():.4%} more than the best."
    )
    return [Finding("warning", "gap_not_closed", message)]
