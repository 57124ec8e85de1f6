"""The latest decision on each proposal, with its quantity and due day."""

from datetime import timedelta

import numpy as np
import pandas as pd

from yardplan.records.ids import short_ids
from yardplan.tables import marks
from yardplan.tables.inputs import DECISIONS
from yardplan.tasks.validate.checks.checking import check_rows
from yardplan.tasks.validate.linking import (
    IS_OURS,
    link,
    report_rows_without_item,
    report_unknown_ids,
)
from yardplan.tasks.validate.master import Master

# For so long a decision that has ended is still published, and a bad one still reported.
REMEMBERED_DAYS = 30
_SAME_DECISION = ["proposal_id", "material_id", "decision", "decided_on"]
_EFFECT = "so what was placed may be proposed again"


def read_decisions(master: Master) -> tuple[pd.DataFrame, pd.Series]:
    """The good rows that stand, and the items that have a bad one.

    Each row has `erp_order_id`: the order that an earlier run has taken for it, if any.
    """
    staging = master.staging
    staging.stage(DECISIONS, [load for load in staging.loads_of(DECISIONS) if load.known])
    faults = check_rows(staging, DECISIONS)
    unknown = link(faults, master)
    since = staging.run.as_of - timedelta(REMEMBERED_DAYS)
    staging.execute("decisions/bad_rows", {"since": since})
    bad = staging.select("SELECT item FROM unread_decisions WHERE item IS NOT NULL")
    staging.report.add_all(faults.remarks)
    faults.report(
        "warning",
        " The decision is set aside, and the material's proposals are in doubt.",
        f"{IS_OURS} AND row_key IN (SELECT row_key FROM unread_decisions)",
    )
    report_rows_without_item(faults, master)
    in_inbox = [load.file for load in staging.staged[DECISIONS.name] if load.in_inbox]
    report_unknown_ids(faults, master, unknown[unknown["file"].isin(in_inbox)], _EFFECT, "warning")

    rows = staging.frame("decisions/rows", {"marked_sheets": list(marks.SHEETS)})
    rows = rows.assign(material_id=master.items["material_id"].array.take(rows["item"].to_numpy()))
    rows["supplier_id"] = master.terms.supplier_ids(rows["supplier_id"])
    is_later = rows["decided_on"] > pd.Timestamp(staging.run.as_of)
    staging.report.add_for_rows(
        master.with_ids(rows[is_later & rows["in_inbox"]]),
        "warning",
        "decided_after_as_of",
        f"decided after {staging.run.as_of}. They do not count yet, {_EFFECT}. Check the dates.",
    )
    rows = _completed(_latest(_with_ids(rows[~is_later], master)), master)
    is_incomplete = (rows["decision"] != "refused") & rows[["quantity", "due_on"]].isna().any(
        axis=1
    )
    incomplete = rows[is_incomplete & (rows["decided_on"] >= pd.Timestamp(since))]
    staging.report.add_for_rows(
        master.with_ids(incomplete),
        "warning",
        "proposal_not_found",
        "no published plan has the proposal, so the decision is set aside and the material's "
        "proposals are in doubt. Give its quantity and due_on, or check its proposal_id.",
    )
    unread = pd.Series([*(row["item"] for row in bad), *incomplete["item"]], dtype="int32")
    return _without_repeats(rows[~is_incomplete]), unread.drop_duplicates()


def _with_ids(rows: pd.DataFrame, master: Master) -> pd.DataFrame:
    """A row that names no proposal is known by its order, or else by its kind and day."""
    about = rows["order_id"].fillna(rows["decision"] + rows["decided_on"].astype("str"))
    about = master.index[rows["item"].to_numpy()].to_series(index=rows.index) + "\t" + about
    about += "\t" + about.groupby([about, rows["load_rank"]]).cumcount().astype("str")
    made = short_ids("D", pd.util.hash_array(about.to_numpy(object))).set_axis(rows.index)
    return rows.assign(named_id=rows["proposal_id"], proposal_id=rows["proposal_id"].fillna(made))


def _latest(rows: pd.DataFrame) -> pd.DataFrame:
    """A withdrawal that names nothing takes back the last decision on its material."""
    rows = rows.drop_duplicates(["item", "proposal_id"], keep="last")
    is_withdrawal = rows["decision"] == "withdrawn"
    standing = rows[~is_withdrawal]
    for position, row in rows[is_withdrawal & rows["named_id"].isna()].iterrows():
        earlier = standing[(standing["item"] == row["item"]) & (standing.index < position)]
        of_order = earlier.index[earlier["order_id"] == row["order_id"]]
        standing = standing.drop(earlier.index[-1:] if pd.isna(row["order_id"]) else of_order)
    return standing


def _completed(rows: pd.DataFrame, master: Master) -> pd.DataFrame:
    """What a row leaves out comes from the run that first had it, or else from its proposal."""
    staging, lacking = master.staging, ["quantity", "due_on"]
    published = staging.frame("decisions/published")
    before = rows[_SAME_DECISION].merge(published, "left", _SAME_DECISION).set_axis(rows.index)
    is_bought = rows["supplier_id"].notna()
    rows = rows.fillna(before[[*lacking, "supplier_id"]])
    rows["from_site_id"] = before["from_site_id"].mask(is_bought)
    rows = rows.assign(erp_order_id=before["order_id"].where(before["state"] == "in_erp"))
    since = pd.Timestamp(staging.run.as_of - timedelta(REMEMBERED_DAYS))
    is_open = (rows["decision"] != "refused") & (rows["decided_on"] >= since)
    lacks_supplier = (
        rows[["supplier_id", "from_site_id"]].isna().all(axis=1) & rows["named_id"].notna()
    )
    asked = rows[is_open & (rows[lacking].isna().any(axis=1) | lacks_supplier)]
    if asked.empty:
        return rows
    staging.put(
        "incomplete_decisions",
        position=("BIGINT", asked.index.tolist()),
        item=("INTEGER", asked["item"].tolist()),
        proposal_id=("VARCHAR", asked["named_id"].replace({np.nan: None}).tolist()),
        decided_on=("DATE", asked["decided_on"].dt.date.tolist()),
    )
    oldest = asked["decided_on"].min().date() - timedelta(REMEMBERED_DAYS)
    proposals = staging.frame("decisions/proposals", {"since": oldest}).set_index("position")
    rows = rows.fillna(proposals.reindex(rows.index))
    return rows.assign(from_site_id=rows["from_site_id"].mask(is_bought))


def _without_repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """An order may be entered once with its proposal's id and once without, or fixed and then
    placed.
    """
    orders = rows[rows["decision"] != "refused"].reset_index(names="position")
    pairs = orders.merge(orders[orders["named_id"].isna()], on="item", suffixes=("", "_unnamed"))

    def is_same(name: str) -> pd.Series:
        return pairs[name] == pairs[f"{name}_unnamed"]

    is_repeat = is_same("decision") & is_same("quantity") & is_same("due_on")
    is_repeat &= pairs["named_id"].notna() & ~is_same("load_rank")
    was_placed = (pairs["decision"] == "fixed") & (pairs["decision_unnamed"] == "placed")
    was_placed &= (pairs["position"] < pairs["position_unnamed"]) & (
        is_same("due_on") | is_same("quantity")
    )
    # Of several fixed orders that fit, the one that is due nearest was placed.
    placed = pairs.assign(days=(pairs["due_on"] - pairs["due_on_unnamed"]).abs())[was_placed]
    placed = placed.sort_values("days", kind="stable").drop_duplicates("position_unnamed")
    return rows.drop([*{*pairs["position_unnamed"][is_repeat], *placed["position"]}])
