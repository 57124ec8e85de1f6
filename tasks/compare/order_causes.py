"""Says why a material's orders or its stock-out changed since the last run.

Each cause is weighed by the quantity that it adds to the material's needs, or takes off them.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from yardplan.records.inputs import SOURCE_TERMS
from yardplan.records.sites import keys_of
from yardplan.tables.orders import POSITION_SERIES
from yardplan.tasks.compare.causes import Cause, Row, edited, master_data_edits, set_anew
from yardplan.tasks.compare.network_causes import drawn_shift, flows, supply_causes
from yardplan.tasks.compare.shifts import SettingChanges, changed_settings, moved_share
from yardplan.tasks.compare.stale import Tables
from yardplan.tasks.compare.term_causes import term_causes
from yardplan.text import amount

_OF_OUTLOOK = [
    *("starts_on", "unit", "yard_group", "opening_stock", "opening_stock_assumed", "on_order"),
    *("kind", "from_site_id", "held_up_until"),
    *(
        "path_days",
        "path_stock",
        "safety_path_stock",
        "supplier_id",
        "supplier_terms",
        *POSITION_SERIES,
    ),
]
_OF_PLAN = ["planned_lead_time_days", "interval_days", "demand_per_day", "master_data"]
# A cause is named if it weighs this share of the main one, and of the change that it is to explain.
_MENTIONED_SHARE, _LEAST_SHARE = 0.25, 0.01
_MOST_CAUSES = 3
# These tell how the buyer's decisions are read.
_NOT_OF_ORDERS = ("orders.erp_lag_days", "orders.refusal_days")


def explained(
    changes: pd.DataFrame, before: Tables, after: Tables, unplaced_on: pd.Series
) -> pd.DataFrame:
    """`changes` with a `cause` and an `explanation`, which all rows of one material share."""
    keys = keys_of(changes)
    sizes = changes.assign(
        last_day=changes[["day_before", "day_after"]].max(axis=1),
        size=changes[["quantity_before", "quantity_after"]].max(axis=1),
    )
    rows = sizes.groupby(keys)[["last_day", "size"]].max()
    rows["unplaced_on"] = unplaced_on.reindex(rows.index)
    rows = rows.join(_suppliers(changes, after["deliveries"], rows.index))
    for side, tables in (("_before", before), ("_after", after)):
        rows = rows.join(_facts(tables, rows.index).add_suffix(side))
    settings = changed_settings(before["runs"], after["runs"], "orders", "calendar")
    settings = {key: change for key, change in settings.items() if key not in _NOT_OF_ORDERS}
    decided = _decided(before["decisions"], after["decisions"])
    causes = {
        key: _explain({str(name): row[name] for name in row}, settings, decided.get(str(key)))
        for key, row in rows.to_dict("index").items()
    }
    return changes.assign(
        cause=[causes[key].name for key in keys], explanation=[causes[key].sentence for key in keys]
    )


def _suppliers(changes: pd.DataFrame, deliveries: pd.DataFrame, keys: pd.Index) -> pd.DataFrame:
    """By material: those of its changed orders, those of them that lost or won an order, and those
    that bring several lines in deliveries with a cost or a minimum value.
    """
    has_terms = deliveries[["delivery_cost", "missing_value"]].notna().any(axis=1)
    shared = set(deliveries["supplier_id"][has_terms & (deliveries["lines"] > 1)])
    found = {name: {key: set[str]() for key in keys} for name in ("suppliers", "lost", "won")}
    sides = changes["supplier_id_before"], changes["supplier_id_after"]
    for key, change, old, new in zip(keys_of(changes), changes["change"], *sides, strict=True):
        found["suppliers"][key] |= {one for one in (old, new) if isinstance(one, str)}
        if change == "switched":
            found["lost"][key].add(old)
            found["won"][key].add(new)
    lists = {name: list(by_key.values()) for name, by_key in found.items()}
    return pd.DataFrame(lists | {"shared": [own & shared for own in lists["suppliers"]]}, keys)


def _facts(tables: Tables, keys: pd.Index) -> pd.DataFrame:
    outlook, plan = (
        tables[name][columns].set_axis(keys_of(tables[name])).reindex(keys)
        for name, columns in (("outlook", _OF_OUTLOOK), ("plan", _OF_PLAN))
    )
    groups, days = tables["yard_groups"].set_index("yard_group"), tables["projection"]
    is_full = (days["space_price"] > 0) | (days["stock"] > 0.99 * days["capacity"])
    return outlook.join([plan, flows(tables, keys)]).assign(
        capacity=outlook["yard_group"].map(groups["capacity"]),
        is_tight=outlook["yard_group"].isin(days.loc[is_full, "yard_group"].unique()),
    )


def _decided(before: pd.DataFrame, after: pd.DataFrame) -> dict[str, str]:
    """By material: a refusal or a fixed order that has begun or ended, in words."""

    def binding(rows: pd.DataFrame) -> set[tuple[str, ...]]:
        rows = rows[(rows["state"] == "in_force") & (rows["decision"] != "placed")]
        terms = (rows[name].astype("str").fillna("") for name in ("until", "due_on"))
        quantity = rows["quantity"].astype(float).fillna(0)
        return set(zip(keys_of(rows), rows["decision"], *terms, quantity, strict=True))

    old, new = binding(before), binding(after)
    ended = {"refused": "Your refusal has ended.", "fixed": "Your fixed order is fixed no more."}
    begun = {"refused": "You refused its orders.", "fixed": "You fixed one of its orders."}
    return {key: ended[kind] for key, kind, *_ in sorted(old - new)} | {
        key: begun[kind] for key, kind, *_ in sorted(new - old)
    }


def _explain(row: Row, settings: SettingChanges, decided: str | None) -> Cause:
    if pd.isna(row["starts_on_before"]):
        return Cause("master_data", "It was not in the last plan.")
    if pd.isna(row["starts_on_after"]):
        return Cause("master_data", "It is no longer planned.")
    if decided:
        return Cause("decision", decided)
    causes = [*_demand(row), *_stock(row), *_open_orders(row), *_lead_time(row), *_yard(row)]
    causes += [*_unplaced(row), *_rules(row, settings, causes), *term_causes(row)]
    causes += supply_causes(row)
    causes.sort(key=lambda cause: -cause.weight)
    if not causes or causes[0].weight < _LEAST_SHARE * row["size"]:
        if row["shared"]:
            sentence = f"It shares the deliveries of {min(row['shared'])} with other materials."
            return Cause("neighbour", sentence)
        if row["is_tight_before"] or row["is_tight_after"]:
            group = row["yard_group_after"]
            return Cause("neighbour", f"It takes turns with others for the space in {group}.")
        return Cause("demand", "Small moves in its stock and demand tipped the balance.")
    named = [one for one in causes if one.weight >= _MENTIONED_SHARE * causes[0].weight]
    return Cause(causes[0].name, " ".join(one.sentence for one in named[:_MOST_CAUSES]))


def _from_to(row: Row, before: float, after: float) -> str:
    return f"from {amount(before)} to {amount(after)} {row['unit_after']}"


def _day(row: Row, days_from_today: float) -> str:
    return f"{row['starts_on_after'] + pd.Timedelta(days=days_from_today):%Y-%m-%d}"


def _elapsed_days(row: Row) -> int:
    return int((row["starts_on_after"] - row["starts_on_before"]).days)


def _demand(row: Row) -> Iterator[Cause]:
    """Over the same days in both runs, up to the week by which they differ most."""
    if not np.ndim(row["weekly_demand_before"]):
        return
    curves = []
    for side, first_day in (("before", -_elapsed_days(row)), ("after", 0)):
        totals = np.append(0.0, row[f"weekly_demand_{side}"]).cumsum()
        mondays = 7 * np.arange(len(totals)) - row[f"starts_on_{side}"].weekday()
        curves.append((first_day + mondays.clip(0), totals))
    (old_days, old), (days, new) = curves
    reach = (row["last_day"] - row["starts_on_after"]).days + 7
    reach += np.nan_to_num(row["interval_days_after"])
    old = np.interp(days, old_days, old) - np.interp(0, old_days, old)
    shift = np.abs(new - old) * (days <= min(reach, old_days[-1]))
    if shift[week := shift.argmax()] > 1e-3 * new[week]:
        change = _from_to(row, old[week], new[week])
        end = row["starts_on_after"] + pd.Timedelta(days=days[week])
        yield drawn_shift(row, end, new[week] - old[week]) or Cause(
            "demand", f"Demand up to {_day(row, days[week] - 1)} went {change}.", shift[week]
        )


def _stock(row: Row) -> Iterator[Cause]:
    stock, is_assumed = row["opening_stock_after"], row["opening_stock_assumed_after"]
    if is_assumed and row["opening_stock_assumed_before"]:
        return
    # Just before the morning's receipts.
    elapsed = _elapsed_days(row) - 1e-9
    expected = float(np.interp(elapsed, row["path_days_before"], row["path_stock_before"]))
    if not math.isclose(stock, expected, rel_tol=1e-3):
        sentence = (
            f"Its stock is {'assumed to be ' * is_assumed}{amount(stock)} {row['unit_after']}, "
            f"where the last plan expected {amount(expected)}."
        )
        yield Cause("stock", sentence, abs(stock - expected))


def _open_orders(row: Row) -> Iterator[Cause]:
    if not np.ndim(row["open_order_days_before"]):
        return
    old, new = (
        Counter(
            (float(day) - elapsed, float(quantity))
            for day, quantity in zip(
                row[f"open_order_days_{side}"], row[f"open_order_quantities_{side}"], strict=True
            )
        )
        for side, elapsed in (("before", _elapsed_days(row)), ("after", 0))
    )
    gone, unit = sorted((old - new).elements()), row["unit_after"]
    for day, quantity in sorted((new - old).elements()):
        order = f"An open order of {amount(quantity)} {unit}"
        same = [line for line in gone if line[1] == quantity or line[0] == day]
        if not same:
            yield Cause("open_orders", f"{order} is new, due on {_day(row, day)}.", quantity)
            continue
        gone.remove(was := same[0])
        if was[0] == day:
            sentence = (
                f"The open order for {_day(row, day)} went {_from_to(row, was[1], quantity)}."
            )
            yield Cause("open_orders", sentence, abs(quantity - was[1]))
        else:
            sentence = f"{order} moved from {_day(row, was[0])} to {_day(row, day)}."
            yield Cause("open_orders", sentence, quantity)
    # One that was due by now has been received.
    for day, quantity in (line for line in gone if line[0] > 0):
        sentence = f"{amount(quantity)} {unit} for {_day(row, day)} is no longer on order."
        yield Cause("open_orders", sentence, quantity)
    for day, quantity in old & new:
        if -_elapsed_days(row) <= day < 0:
            sentence = f"{amount(quantity)} {unit} was due on {_day(row, day)}, and has not come."
            # Before the stock that is missing for it.
            yield Cause("open_orders", sentence, 2 * quantity)


def _unplaced(row: Row) -> Iterator[Cause]:
    if pd.notna(day := row["unplaced_on"]):
        used = (row["starts_on_after"] - day).days * np.nan_to_num(row["demand_per_day_after"])
        sentence = f"No order is on record for the proposal of {day:%Y-%m-%d}."
        yield Cause("open_orders", sentence, max(used, 2 * _LEAST_SHARE * row["size"]))


def _has_another_main_supplier(row: Row) -> bool:
    """The plan then shows the other one's terms, though none has changed."""
    has_terms = all(isinstance(row[f"supplier_terms_{side}"], str) for side in ("before", "after"))
    return has_terms and row["supplier_id_before"] != row["supplier_id_after"]


def _lead_time(row: Row) -> Iterator[Cause]:
    before, after = row["planned_lead_time_days_before"], row["planned_lead_time_days_after"]
    if abs(after - before) >= 0.5 and not _has_another_main_supplier(row):
        sentence = f"The planned lead time went from {amount(before)} to {amount(after)} days."
        yield Cause("lead_time", sentence, abs(after - before) * row["demand_per_day_after"])


def _yard(row: Row) -> Iterator[Cause]:
    before, after = row["capacity_before"], row["capacity_after"]
    group = row["yard_group_after"]
    if group != row["yard_group_before"]:
        yield Cause("master_data", f"It moved to the yard group {group}.", row["size"])
    elif abs(after - before) > 0 and (row["is_tight_before"] or row["is_tight_after"]):
        sentence = f"The capacity of {group} went from {amount(before)} to {amount(after)}."
        yield Cause("yard_capacity", sentence, row["size"])


def _rules(row: Row, settings: SettingChanges, measured: list[Cause]) -> list[Cause]:
    """Master data and settings, which no quantity weighs, and the safety stock that they move."""
    has_both = isinstance(row["master_data_before"], str) and isinstance(
        row["master_data_after"], str
    )
    edits = master_data_edits(row, settings) if has_both else {}
    if _has_another_main_supplier(row):
        edits = {column: edit for column, edit in edits.items() if column not in SOURCE_TERMS}
    causes = [
        one._replace(weight=min(one.weight, 1) * row["size"])
        for one in edited(edits)
        if one.name != "lead_time"
    ]
    before, after = (
        float(levels[0]) if np.ndim(levels) and len(levels) else math.nan
        for levels in (row["safety_path_stock_before"], row["safety_path_stock_after"])
    )
    moved = abs(after - before) if moved_share(abs(before), abs(after)) >= _LEAST_SHARE else 0.0
    lead_time = sum(one.weight for one in measured if one.name == "lead_time")
    for one in set_anew(settings):
        is_safety = one.sentence.startswith("safety.")
        # A setting that is not seen to move anything leads only if nothing else does.
        least = _LEAST_SHARE * row["size"] if is_safety else one.weight * row["size"]
        causes.append(one._replace(weight=max(least, 1.01 * max(moved, lead_time) * is_safety)))
    if moved:
        name = causes[0].name if causes else "demand"
        causes.append(Cause(name, f"Its safety stock went {_from_to(row, before, after)}.", moved))
    return causes
