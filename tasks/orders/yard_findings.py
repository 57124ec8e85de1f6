"""Findings about yard groups that are overfull, or would be if nothing gave way."""

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders.layout import NEVER, Records
from yardplan.tasks.orders.notices import caveat, for_groups, names, quantity_of, soonest_first
from yardplan.tasks.orders.parameters import Parameters
from yardplan.text import amount, amount_at_least, counted, some


def about_yards(
    parameters: Parameters, lines: Records, by_day: dict[str, Floats], schedules: pd.DataFrame
) -> list[Finding]:
    """`by_day` has the space of each group and day, as projected and with no open order moved."""
    capacity = parameters.groups["capacity"].to_numpy(float)[:, None]
    excess, agreed_excess = (
        np.where(space > capacity * (1 + 1e-8) + 1e-12, space - capacity, 0.0)
        for space in (by_day["stock"], by_day["agreed_space"])
    )
    is_worse = (agreed_excess - excess > 1e-8 * capacity).any(axis=1)
    pushed_rows = np.unique(lines.row[(lines.arrival_day > lines.due_day) & (lines.due_day >= 0)])
    return [
        *_overfull(parameters, excess),
        *_averted_overflows(parameters, pushed_rows, np.flatnonzero(is_worse), agreed_excess),
        *_given_up(parameters, schedules.set_index("yard_group")["safety_stock_given_up"]),
        *_cut_deliveries(parameters),
    ]


def _overfull(parameters: Parameters, excess: Floats) -> list[Finding]:
    def describe(group: int) -> tuple[int, str]:
        rows = _members(parameters, group)
        own = parameters.materials[rows]
        usual = own.order_quantity + own.stated_safety_stock
        above = (own.fullest_stock + own.blocked_stock - usual) * own.space_per_unit
        above[own.space_per_unit == 0] = -np.inf
        rows = rows[np.argsort(-above, kind="stable")][: np.clip((above > 0).sum(), 1, 3)]
        holdings = ", ".join(_holding(parameters, row) for row in rows)
        return rows[0], (
            f"Yard group {parameters.groups.index[group]} {_overflow(parameters, excess, group)}. "
            f"On that day {holdings}.{caveat(parameters, rows[0])} No smaller orders were found "
            "within the lot rules. Find more space, push out open orders or agree on smaller lots."
        )

    groups = soonest_first(np.where(excess.any(axis=1), (excess > 0).argmax(axis=1), NEVER), NEVER)
    groups = groups[np.isin(groups, parameters.labels["group"])]
    return for_groups(parameters, groups, "yard_overfull", describe, listed_in="projection")


def _members(parameters: Parameters, group: int) -> Ints:
    return np.arange(*np.searchsorted(parameters.labels["group"], [group, group + 1]))


def _holding(parameters: Parameters, row: int) -> str:
    material = parameters.materials[row]
    facts = [
        f"usual order {amount(material.order_quantity)}" if material.demand else "it has no demand"
    ]
    if material.multiple and material.demand:
        facts.append(f"bought in multiples of {amount(material.multiple)}")
    if material.early_stock:
        facts.append(f"early goods of up to {amount(material.early_stock)} on top")
    if material.blocked_stock:
        facts.append(f"{amount(material.blocked_stock)} blocked on top")
    stock = quantity_of(parameters, row, max(material.fullest_stock, 0))
    return f"{parameters.labels['material_id'].iat[row]} holds {stock} ({', '.join(facts)})"


def _overflow(parameters: Parameters, excess: Floats, group: int) -> str:
    days, day = np.flatnonzero(excess[group]), parameters.workdays.text
    return (
        f"is overfull on {counted(len(days), 'day')} from {day(days[0])}, at worst by "
        f"{amount_at_least(excess[group].max())} over its capacity of "
        f"{amount(parameters.groups['capacity'].iat[group])} on {day(excess[group].argmax())}"
    )


def _averted_overflows(
    parameters: Parameters, pushed_rows: Ints, groups: Ints, excess: Floats
) -> list[Finding]:
    """Overflows that only pushing out the open orders of `pushed_rows` prevents."""
    group_of = parameters.labels["group"].to_numpy()[pushed_rows]

    def describe(group: int) -> tuple[int, str]:
        rows = pushed_rows[group_of == group]
        return int(rows[0]), (
            f"Unless open orders of {names(parameters, rows)} are pushed out as `order_changes` "
            f"suggests, yard group {parameters.groups.index[group]} "
            f"{_overflow(parameters, excess, group)}."
        )

    groups = np.intersect1d(groups, group_of)
    return for_groups(parameters, groups, "yard_overfull_unless_rescheduled", describe)


def _given_up(parameters: Parameters, space: pd.Series) -> list[Finding]:
    materials = parameters.materials

    def describe(group: int) -> tuple[int, str]:
        rows, name = _members(parameters, group), parameters.groups.index[group]
        rows = rows[materials.given_up[rows] > 0]
        rows = rows[
            np.argsort(-(materials.given_up * materials.space_per_unit)[rows], kind="stable")
        ]
        shares = [
            f"{quantity_of(parameters, row, materials.given_up[row])} of "
            f"{parameters.labels['material_id'].iat[row]}"
            for row in rows
        ]
        return int(rows[0]), (
            f"Yard group {name} cannot hold all its safety stock. The orders put demand first, and "
            f"give up safety stock that would take up to {amount_at_least(space[name])} of space, "
            f"where that adds least risk: {some(shares)}. Stock-outs are likelier than you asked "
            "for. Find more space; the table `outlook` has each material's part."
        )

    groups = np.unique(parameters.labels["group"][materials.given_up > 0])
    return for_groups(parameters, groups, "safety_stock_given_up", describe, listed_in="schedules")


def reduced_headroom(parameters: Parameters, headroom: Floats, share: float) -> list[Finding]:
    """`headroom` is by group and day, and `share` what the settings ask for."""
    wanted = share * parameters.groups["capacity"].replace(np.inf, 0).to_numpy(float)
    is_reduced = headroom < wanted[:, None] * (1 - 1e-6)

    def describe(group: int) -> tuple[int, str]:
        rows = _members(parameters, group)
        own = parameters.materials[rows]
        return rows[(own.fullest_stock * own.space_per_unit).argmax()], (
            f"Yard group {parameters.groups.index[group]} is too full to keep {share:.1%} free: on "
            f"{counted(is_reduced[group].sum(), 'day')} the orders leave as little as "
            f"{amount(headroom[group].min())} in place of {amount(wanted[group])}. More would "
            "force small and frequent orders. Clear idle stock, or lower `orders.headroom`."
        )

    groups = np.intersect1d(np.flatnonzero(is_reduced.any(axis=1)), parameters.labels["group"])
    return for_groups(parameters, groups, "headroom_reduced", describe, listed_in="projection")


def _cut_deliveries(parameters: Parameters) -> list[Finding]:
    if not len(rows := np.flatnonzero(parameters.materials.was_cut)):
        return []
    groups = parameters.labels["yard_group"].take(rows).unique().tolist()
    message = (
        f"To fit {some(groups)}, some deliveries of {counted(len(rows), 'material')} "
        f"({names(parameters, rows)}) are smaller, and closer together, than the plan's order "
        "quantity and interval."
    )
    return [Finding("info", "deliveries_cut_to_fit", message)]
