"""The arcs of the lanes, and the checks of the whole network."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from yardplan.findings import Finding, Severity
from yardplan.records.arrays import Bools
from yardplan.records.inputs import ARC_COLUMNS, empty_table
from yardplan.tables.inputs import LANES
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.network.lanes import Lane
from yardplan.tasks.validate.report import until_then
from yardplan.text import counted, matches, some
from yardplan.units import conversion_factor

# By what keeps a lane from linking some items: the finding's severity, code and text.
_OBSTACLES: dict[str, tuple[Severity, str, str]] = {
    "filtered": (
        "info",
        "sender_not_planned",
        "`where` leaves out the site {sender}. Transfers of {materials} are proposed as if it "
        "always had enough, and nothing is bought for them.",
    ),
    "unlisted": (
        "warning",
        "sender_not_planned",
        "There is no row in materials at {sender} for {materials}. Transfers are proposed as if it "
        "always had enough, and nothing is bought for them. Add rows for that site, or for all.",
    ),
    "made": (
        "warning",
        "made_at_both_ends",
        "A recipe holds both here and at {sender} for {materials}, so each site makes its own. For "
        "those that come along the lane, give the recipe a site_id, or name them in lanes.",
    ),
    "unit": (
        "error",
        "unit_not_convertible",
        "There is no known factor to the unit at {sender} for {materials}. Give both sites one "
        "unit in materials.",
    ),
}


def lane_arcs(master: Master) -> pd.DataFrame:
    """A bad supply lane holds the items that it supplies."""
    routes, items = master.routes, master.items
    if not routes.lanes.by_receiver:
        return empty_table(ARC_COLUMNS)
    places = list(zip(items["material_id"], items["site_id"], strict=True))
    item_at = dict(zip(places, items.index, strict=True))
    units, kinds = list(items["unit"]), list(items["kind"])
    rows, obstacles = [], defaultdict[tuple[Lane, str], list[int]](list)
    for item, (material_id, site_id) in enumerate(places):
        for lane in routes.lanes.into(material_id, site_id):
            giver = item_at.get((material_id, lane.from_site_id))
            if lane.is_supply and giver is not None and kinds[item] == kinds[giver] == "make":
                obstacles[lane, "made"].append(item)
            if kinds[item] != ("transfer" if lane.is_supply else "buy"):
                continue
            if is_bad := lane.row_key in routes.lanes.faults:
                obstacles[lane, "bad"].append(item)
            if giver is None:
                is_planned = lane.from_site_id in master.staging.sites.ids
                if lane.is_supply and not is_bad:
                    obstacles[lane, "unlisted" if is_planned else "filtered"].append(item)
                continue
            if (factor := conversion_factor(units[item], units[giver])) is None:
                obstacles[lane, "unit"].append(item)
            if lane.is_supply or (factor and not is_bad):
                kind = "supply" if lane.is_supply else "surplus"
                figures = lane.lead_time_days or 0, lane.order_cost, lane.cost_per_unit
                rows.append((item, giver, kind, factor or 1.0, None, None, *figures))
    _report_lanes(master, obstacles)
    arcs = pd.DataFrame(rows, columns=list(ARC_COLUMNS)).astype(ARC_COLUMNS)
    arcs = arcs[(arcs["kind"] == "surplus") | ~arcs.duplicated("item")]
    usual = items["order_cost"].take(arcs["item"].to_numpy()).set_axis(arcs.index)
    return arcs.fillna({"order_cost": usual, "cost_per_unit": 0.0})


def _report_lanes(master: Master, obstacles: dict[tuple[Lane, str], list[int]]) -> None:
    lanes, report, findings = master.routes.lanes, master.staging.report, []
    known, ignored = set(master.items["material_id"]), master.staging.policy.ignore_materials
    for lane in lanes:
        if fault := lanes.faults.get(lane.row_key):
            held = list(master.index[obstacles.pop((lane, "bad"), [])]) * lane.is_supply
            sequel = until_then(held, "material") or " The row is set aside."
            findings.append(fault.finding("error" if held else "warning", sequel))
            report.hold_materials(held, findings[-1])
        elif (one := lane.material_id) and one not in known and not matches(one, ignored):
            message = f"`{one}` is not planned, so its lane is not used."
            message += master.ids.suggestion(one)
            place = *lane.place, "material_id", one
            findings.append(Finding("warning", "unknown_material", message, *place))
    for (lane, obstacle), own in obstacles.items():
        (severity, code, text), ids = _OBSTACLES[obstacle], list(master.index[own])
        materials = f"{counted(len(ids), 'material')} ({some(ids)})"
        held = ids if severity == "error" and lane.is_supply else []
        message = text.format(sender=lane.from_site_id, materials=materials)
        findings.append(
            Finding(severity, code, message + until_then(held, "material"), *lane.place)
        )
        report.hold_materials(held, findings[-1])
    report.add_by_kind(findings, LANES.name)


def drawn_by(arcs: pd.DataFrame, is_start: Bools) -> Bools:
    """By item: whether any of these draws on it, on any level. Surplus lanes do not count."""
    arcs, count = arcs[arcs["kind"] != "surplus"], len(is_start)
    links = csr_array((np.ones(len(arcs)), (arcs["from_item"], arcs["item"])), (count, count))
    found, level = np.zeros(count, bool), is_start
    while (level := (links @ level > 0) & ~found).any():
        found |= level
    return found


def checked_arcs(master: Master, *parts: pd.DataFrame) -> pd.DataFrame:
    """`Inputs.arcs`. A circle stops the run, and leaves none."""
    arcs = pd.concat([empty_table(ARC_COLUMNS), *parts]).astype(ARC_COLUMNS)
    links = arcs[arcs["kind"] != "surplus"].groupby("item")["from_item"].agg(list)
    try:
        TopologicalSorter(links.to_dict()).prepare()
    except CycleError as error:
        circle = master.index[error.args[1][::-1]]
        message = (
            f"The lanes and recipes form a circle: {' draws on '.join(circle)}. Something in it "
            "must be bought: remove a lane, name its materials, or make it `surplus`."
        )
        file = next((load.file for load in master.staging.staged.get(LANES.name, ())), None)
        master.staging.report.stop(Finding("error", "network_cycle", message, file))
        return empty_table(ARC_COLUMNS)
    return arcs.sort_values(["item", "from_item", "valid_from"], na_position="first").reset_index(
        drop=True
    )
