"""Takes the materials that bad rows hold out of the inputs, and reserves their space."""

from dataclasses import replace

import numpy as np
import pandas as pd

from yardplan.demand import mean_demand_per_day
from yardplan.findings import Finding, Severity
from yardplan.records.arrays import Bools, Floats, sum_by
from yardplan.records.holding import held_givers
from yardplan.records.inputs import HELD_MATERIAL_COLUMNS, NO_YARD, Inputs
from yardplan.records.sites import keys_of
from yardplan.tables.inputs import MATERIALS
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.network.arcs import drawn_by
from yardplan.tasks.validate.report import until_then
from yardplan.text import amount

# What a material that has never been planned is taken to keep in stock.
_ASSUMED_COVER_DAYS = 30
_LEFT_OUT = " It has no demand, and is left out."


def without_held_materials(inputs: Inputs, master: Master, use_per_day: Floats) -> Inputs:
    """`inputs` with `held_materials` and `held_groups`. The findings go to the report."""
    staging, report = master.staging, master.staging.report
    if not master.faults and not report.held_materials:
        return replace(inputs, held_groups=dict(sorted(report.held_groups.items())))
    plan_per_day = mean_demand_per_day(inputs, staging.run.settings.plan.horizon_days)
    per_day = np.where(plan_per_day > 0, plan_per_day, use_per_day)
    is_wanted = (per_day > 0) | keeps_stock(inputs.items, inputs.stock)
    is_wanted |= master.index.isin(list(report.held_materials))
    is_wanted |= drawn_by(inputs.arcs, is_wanted)
    idle, lost = _report_bad_rows(master, set(master.index[is_wanted]))
    _hold_givers(inputs, master)
    every = pd.concat([_space_needs(inputs, per_day), lost], ignore_index=True)
    every["reason"] = every["label"].map(idle | report.held_materials).astype("str")
    every["is_idle"] = every["label"].isin(list(idle))

    # A group with nothing left to plan is held as a whole.
    wanted = every[~every["is_idle"]].groupby("yard_group")["reason"]
    for group, reason in wanted.first()[wanted.count() == wanted.size()].items():
        report.hold_groups([str(group)], reason)
    is_held = every["reason"].notna() & ~every["yard_group"].isin(list(report.held_groups))
    held = _with_reserved_space(master, every[is_held])
    is_kept = ~(master.has_bad_row | master.index.isin(held["label"]))
    held_groups = dict(sorted(report.held_groups.items()))
    return replace(inputs.only(is_kept), held_materials=held, held_groups=held_groups)


def keeps_stock(items: pd.DataFrame, stock: pd.DataFrame) -> Bools:
    """By item: whether a stated safety stock or a backlog calls for orders."""
    is_stated = (items[["safety_stock", "min_safety_stock"]] > 0).any(axis=1).to_numpy()
    return np.asarray(is_stated | items.index.isin(stock["item"][stock["quantity"] < 0]))


def _hold_givers(inputs: Inputs, master: Master) -> None:
    report = master.staging.report
    givers = held_givers(inputs, report.held_materials)
    report.held_materials |= givers
    findings = (Finding("error", "giver_held", givers[one], material_id=one) for one in givers)
    report.add_by_kind(findings, MATERIALS.name)


def _report_bad_rows(master: Master, wanted: set[str]) -> tuple[dict[str, str], pd.DataFrame]:
    """Holds the `wanted` materials that have a bad row.

    Returns the reasons of the idle ones, and the materials that rows without an id stand for.
    """
    report, unknown = master.staging.report, master.staging.unknown_ids
    findings, idle, lost = [], dict[str, str](), dict[str, str]()
    formerly_listed = None
    for fault in master.faults:
        material_id = fault.row["material_id"]
        if "item" in fault.row:
            label = master.index[fault.row["item"]]
            is_wanted, place = label in wanted, fault.row["yard_group"]
            sequel = until_then([label], "material") if is_wanted else _LEFT_OUT
            severity: Severity = "error" if is_wanted else "warning"
            findings.append(fault.finding(severity, sequel, None if place == NO_YARD else place))
            (report.held_materials if is_wanted else idle).setdefault(label, str(findings[-1]))
            continue
        own = master.items_of(material_id)
        own = own[master.row_keys[own.index] == fault.row["row_key"]]
        # A second row for the same item is as bad as the first.
        if own.empty and fault.check.code == "duplicate_key":
            own = master.items_of(material_id)
            own = own[master.has_bad_row[own.index]]
        group = next(iter(own["yard_group"]), None) or fault.row["yard_group"] or NO_YARD
        ids = [label for label in own["label"] if label in wanted]
        if material_id is None and unknown:
            # The row may be that of an id which has demand and is not listed.
            if formerly_listed is None:
                formerly_listed = sorted(unknown & master.former_group_by_id.keys())
            ids = formerly_listed or [f"(row {fault.row['row_number']})"]
            lost |= {one: master.former_group_by_id.get(one, group) for one in ids}
        place = None if group == NO_YARD else group
        if ids:
            findings.append(fault.finding("error", until_then(ids, "material"), place))
            report.hold_materials(ids, findings[-1])
        else:
            findings.append(fault.finding("warning", _LEFT_OUT, place))
        for label in set(own["label"]) - wanted:
            idle.setdefault(label, str(findings[-1]))
    report.add_by_kind(findings, MATERIALS.name)
    rows = pd.DataFrame(lost.items(), columns=["material_id", "yard_group"], dtype="str")
    return idle, rows.assign(label=rows["material_id"])


def _space_needs(inputs: Inputs, per_day: Floats) -> pd.DataFrame:
    def total(rows: pd.DataFrame, quantity: pd.Series) -> Floats:
        return sum_by(rows["item"], quantity.clip(lower=0), len(per_day))

    stock, orders = inputs.stock, inputs.open_orders
    on_order = total(orders, orders["quantity"] - orders["received_quantity"])
    space_per_unit = inputs.items["space_per_unit"]
    return inputs.items[["material_id", "site_id", "label", "yard_group"]].assign(
        in_stock=total(stock, stock["quantity"]) * space_per_unit,
        on_order=on_order * space_per_unit,
        assumed=per_day * _ASSUMED_COVER_DAYS * space_per_unit,
    )


def _with_reserved_space(master: Master, held: pd.DataFrame) -> pd.DataFrame:
    """The most of its stock and its published peak; without a peak, of its supply or its demand.

    The peak already allows for its open orders, which do not all arrive at once.
    """
    published = master.staging.frame("materials/published_space")
    space = published["space"].set_axis(keys_of(published))
    peak = keys_of(held).map(space).fillna(held["material_id"].map(space))
    peak = peak.astype(float).mask(held["is_idle"])
    candidates = pd.DataFrame(
        {
            "its peak in the published plan": peak,
            "its stock": held["in_stock"],
            "its stock and open orders": (held["in_stock"] + held["on_order"]).where(peak.isna()),
            f"{_ASSUMED_COVER_DAYS} days of its demand": held["assumed"].where(peak.isna()),
        }
    ).fillna(0)
    held = held.assign(reserved_space=candidates.max(axis=1), basis=candidates.idxmax(axis=1))
    told = held[(held["yard_group"] != NO_YARD) & ((held["reserved_space"] > 0) | ~held["is_idle"])]
    findings = (
        Finding(
            "info" if row["is_idle"] else "warning",
            "space_reserved",
            f"It is not planned. The rest of yard group {row['yard_group']} is, and "
            + (
                f"leaves it {amount(row['reserved_space'])} of the capacity: {row['basis']}."
                if row["reserved_space"]
                else "leaves it no space, since nothing tells how much it takes."
            ),
            material_id=row["label"],
            yard_group=row["yard_group"],
        )
        for row in told.to_dict("records")
    )
    master.staging.report.add_by_kind(findings, MATERIALS.name)
    held = held[list(HELD_MATERIAL_COLUMNS)].astype(HELD_MATERIAL_COLUMNS)
    return held.sort_values("label", ignore_index=True)
