"""Findings about yard groups that are, or would have been, overfull."""

import numpy as np

from yardplan.findings import Finding
from yardplan.records.arrays import Bools, Floats
from yardplan.tasks.orders.notices import for_groups, names, quantity_of, soonest_first
from yardplan.tasks.orders.position import Position
from yardplan.tasks.orders.projection import Projection
from yardplan.tasks.orders.space import excess_space
from yardplan.tasks.orders.terms import Terms
from yardplan.tasks.orders.workdays import NEVER
from yardplan.text import amount, amount_at_least, counted, some


def overfull_yards(terms: Terms, position: Position, projection: Projection) -> list[Finding]:
    def describe(group: int) -> tuple[int, str]:
        stock = projection.stock[projection.group_space[:, group].argmax()]
        rows = _furthest_above_plan(terms, stock, group)
        holdings = ", ".join(_holding(terms, row, stock[row]) for row in rows)
        basis = position.caveat(rows[0])
        return rows[0], (
            f"Yard group {terms.group_names[group]} {_overflow(terms, projection, group)}. On that "
            f"day {holdings}.{basis} No proposal can be cut further within its lot rules and the "
            "safety stock. Find more space, push out open orders or agree on smaller lots."
        )

    is_over = excess_space(terms, projection.group_space) > 0
    groups = soonest_first(np.where(is_over.any(axis=0), is_over.argmax(axis=0), NEVER), NEVER)
    return for_groups(terms, groups, "yard_overfull", describe, listed_in="projection")


def _furthest_above_plan(terms: Terms, stock: Floats, group: int) -> list[int]:
    rows = np.flatnonzero((terms.group == group) & (terms.space_per_unit > 0))
    above = ((stock - terms.safety_stock - terms.order_quantity) * terms.space_per_unit)[rows]
    named = np.clip((above > 0).sum(), 1, 3)
    return [int(row) for row in rows[np.argsort(-above, kind="stable")][:named]]


def _holding(terms: Terms, row: int, stock: float) -> str:
    peak, multiple = terms.safety_stock[row] + terms.order_quantity[row], terms.lots.multiple[row]
    facts = [f"planned peak {amount(peak)}" if terms.has_orders[row] else "it has no demand"]
    if multiple and terms.has_orders[row]:
        facts.append(f"bought in multiples of {amount(multiple)}")
    if terms.early_stock[row]:
        facts.append(f"early goods of up to {amount(terms.early_stock[row])} on top")
    material_id = terms.plan["material_id"].iat[row]
    return f"{material_id} holds {quantity_of(terms, row, stock)} ({', '.join(facts)})"


def _overflow(terms: Terms, projection: Projection, group: int) -> str:
    excess = excess_space(terms, projection.group_space)[:, group]
    days, day = np.flatnonzero(excess), terms.workdays.text
    return (
        f"is overfull on {counted(len(days), 'day')} from {day(days[0])}, at worst by "
        f"{amount_at_least(excess.max())} over its capacity of {amount(terms.capacity[group])} on "
        f"{day(int(excess.argmax()))}"
    )


def averted_overflows(
    terms: Terms, is_pushed: Bools, followed: Projection, ignored: Projection
) -> list[Finding]:
    """Overflows that only pushing out the open orders of the `is_pushed` materials prevents."""

    def describe(group: int) -> tuple[int, str]:
        rows = np.flatnonzero(is_pushed & (terms.group == group))
        return int(rows[0]), (
            f"Unless open orders of {names(terms, rows)} are pushed out as `order_changes` "
            f"suggests, yard group {terms.group_names[group]} {_overflow(terms, ignored, group)}."
        )

    added = excess_space(terms, ignored.group_space) - excess_space(terms, followed.group_space)
    is_worse = (added > 1e-9 * terms.capacity).any(axis=0)
    groups = np.intersect1d(np.flatnonzero(is_worse), terms.group[is_pushed])
    return for_groups(terms, groups, "yard_overfull_unless_rescheduled", describe)


def cut_deliveries(terms: Terms, was_cut: Bools) -> list[Finding]:
    if not was_cut.any():
        return []
    groups = terms.group_names[np.unique(terms.group[was_cut])].tolist()
    message = (
        f"To fit {some(groups)}, some deliveries of {counted(int(was_cut.sum()), 'material')} "
        f"({names(terms, np.flatnonzero(was_cut))}) are smaller, and closer together, than the "
        "plan's order quantity and interval."
    )
    return [Finding("info", "deliveries_cut_to_fit", message)]
