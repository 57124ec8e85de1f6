"""Findings about yard groups that are overfull, or would be if nothing gave way."""

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Floats, Ints
from yardplan.settings.orders import OrderSettings
from yardplan.tasks.orders.findings.listing import caveat, for_groups, soonest_first
from yardplan.tasks.orders.group import ItemResults
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.records import NEVER
from yardplan.tasks.orders.results import Results
from yardplan.text import amount, amount_at_least, counted, some


def about_yards(
    parameters: Parameters, results: Results, schedules: pd.DataFrame, settings: OrderSettings
) -> list[Finding]:
    items, lines, by_day = results.items, results.open_orders, results.by_day
    capacity = parameters.groups["capacity"].to_numpy(float)[:, None]
    excess, agreed_excess = (
        np.where(space > capacity * (1 + 1e-8) + 1e-12, space - capacity, 0.0)
        for space in (by_day["stock"], by_day["agreed_space"])
    )
    is_worse = (agreed_excess - excess > 1e-8 * capacity).any(axis=1)
    is_pushed = (lines.arrival_day > lines.due_day) & (lines.due_day >= 0)
    pushed_rows = np.unique(lines.row[is_pushed])
    return [
        *_overfull(parameters, items, excess),
        *_averted_overflows(parameters, pushed_rows, np.flatnonzero(is_worse), agreed_excess),
        *_given_up(parameters, items.outlook.given_up, schedules.set_index("yard_group")),
        *_cut_deliveries(parameters, np.flatnonzero(items.was_cut)),
        *_reduced_headroom(parameters, results, settings),
    ]


def _overfull(parameters: Parameters, results: ItemResults, excess: Floats) -> list[Finding]:
    def describe(group: int) -> tuple[int, str]:
        rows = _members(parameters, group)
        own = parameters.items[rows]
        usual = own.order_quantity + own.stated_safety_stock
        held = results.fullest_stock[rows] + results.stock.blocked[rows]
        above = (held - usual) * own.space_per_unit
        above[own.space_per_unit == 0] = -np.inf
        rows = rows[np.argsort(-above, kind="stable")][: np.clip((above > 0).sum(), 1, 3)]
        holdings = ", ".join(_holding(parameters, results, row) for row in rows)
        return rows[0], (
            f"Yard group {parameters.groups.index[group]} {_overflow(parameters, excess, group)}. "
            f"On that day {holdings}.{caveat(results.stock.is_counted, rows[0])} No smaller "
            "orders were found within the lot rules. Find more space, push out open orders or "
            "agree on smaller lots."
        )

    groups = soonest_first(np.where(excess.any(axis=1), (excess > 0).argmax(axis=1), NEVER))
    groups = groups[np.isin(groups, parameters.labels["group"])]
    return for_groups(parameters, groups, "yard_overfull", describe, "projection")


def _members(parameters: Parameters, group: int) -> Ints:
    return np.arange(*np.searchsorted(parameters.labels["group"], [group, group + 1]))


def _holding(parameters: Parameters, results: ItemResults, row: int) -> str:
    items, has_demand = parameters.items, results.demand[row] != 0
    usual = amount(items.order_quantity[row])
    facts = [f"usual order {usual}" if has_demand else "it has no demand"]
    if items.terms.multiple[row] and has_demand:
        facts.append(f"bought in multiples of {amount(items.terms.multiple[row])}")
    if items.early_stock[row]:
        facts.append(f"early goods of up to {amount(items.early_stock[row])} on top")
    if results.stock.blocked[row]:
        facts.append(f"{amount(results.stock.blocked[row])} blocked on top")
    stock = parameters.quantity(row, max(results.fullest_stock[row], 0))
    return f"{parameters.labels['label'].iat[row]} holds {stock} ({', '.join(facts)})"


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
            f"Unless open orders of {parameters.names(rows)} are pushed out as `order_changes` "
            f"suggests, yard group {parameters.groups.index[group]} "
            f"{_overflow(parameters, excess, group)}."
        )

    groups = np.intersect1d(groups, group_of)
    return for_groups(parameters, groups, "yard_overfull_unless_rescheduled", describe)


def _given_up(parameters: Parameters, given_up: Floats, schedules: pd.DataFrame) -> list[Finding]:
    space, by_item = schedules["safety_stock_given_up"], given_up * parameters.items.space_per_unit

    def describe(group: int) -> tuple[int, str]:
        rows, name = _members(parameters, group), parameters.groups.index[group]
        rows = rows[given_up[rows] > 0]
        rows = rows[np.argsort(-by_item[rows], kind="stable")]
        shares = [
            f"{parameters.quantity(row, given_up[row])} of {parameters.labels['label'].iat[row]}"
            for row in rows
        ]
        return int(rows[0]), (
            f"Yard group {name} cannot hold all its safety stock. The orders put demand first, and "
            f"give up safety stock that would take up to {amount_at_least(space[name])} of space, "
            f"where that adds least risk: {some(shares)}. Stock-outs are likelier than you asked "
            "for. Find more space; the table `outlook` has each material's part."
        )

    groups = np.unique(parameters.labels["group"][given_up > 0])
    return for_groups(parameters, groups, "safety_stock_given_up", describe, "schedules")


def _reduced_headroom(
    parameters: Parameters, results: Results, settings: OrderSettings
) -> list[Finding]:
    if settings.headroom == "auto" or settings.method != "optimised":
        return []
    headroom, share = results.by_day["headroom"], settings.headroom
    wanted = share * parameters.groups["capacity"].replace(np.inf, 0).to_numpy(float)
    is_reduced = headroom < wanted[:, None] * (1 - 1e-6)

    def describe(group: int) -> tuple[int, str]:
        rows = _members(parameters, group)
        space = results.items.fullest_stock[rows] * parameters.items.space_per_unit[rows]
        return rows[space.argmax()], (
            f"Yard group {parameters.groups.index[group]} is too full to keep {share:.1%} free: on "
            f"{counted(is_reduced[group].sum(), 'day')} the orders leave as little as "
            f"{amount(headroom[group].min())} in place of {amount(wanted[group])}. More would "
            "force small and frequent orders. Clear idle stock, or lower `orders.headroom`."
        )

    groups = np.intersect1d(np.flatnonzero(is_reduced.any(axis=1)), parameters.labels["group"])
    return for_groups(parameters, groups, "headroom_reduced", describe, "projection")


def _cut_deliveries(parameters: Parameters, rows: Ints) -> list[Finding]:
    if not len(rows):
        return []
    groups = parameters.labels["yard_group"].take(rows).unique().tolist()
    message = (
        f"To fit {some(groups)}, some deliveries of {counted(len(rows), 'material')} "
        f"({parameters.names(rows)}) are smaller, and closer together, than the plan's order "
        "quantity and interval."
    )
    return [Finding("info", "deliveries_cut_to_fit", message)]
