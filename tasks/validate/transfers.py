"""Goods that move between sites. What leaves for a site that is not planned is demand."""

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Bools
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted, some

# Transfers on fewer days than this helped out, and are no way of supply.
_REGULAR_DAYS = 3
_IS_USE = (
    "(transfer IS NULL OR (transfer = 'sent' "
    "AND (material_id, given_site, coalesce(other_site_id, '')) IN (FROM outward_transfers)))"
)


def is_use(staging: Staging) -> str:
    """SQL that is true of the rows of consumption that count as use."""
    return _IS_USE if staging.select("FROM outward_transfers LIMIT 1") else "transfer IS NULL"


def stage_transfers(master: Master) -> None:
    """Make the table outward_transfers, and tell each site how its transfers count."""
    staging = master.staging
    outward = pd.DataFrame(columns=["material_id", "given_site", "other_site"])
    if staging.select("FROM raw.consumption WHERE transfer IS NOT NULL LIMIT 1"):
        moves = staging.frame("consumption/transfers")
        moves["site_id"] = master.items["site_id"].array.take(moves["item"].to_numpy(int))
        moves = moves[moves["given_site"].map(staging.sites.planned_as) != ""]
        partners = _planned_partners(master, moves)
        is_inside = moves.index.isin(partners.index)
        outward = moves[~is_inside & (moves["transfer"] == "sent")]
        inside = moves.join(partners, how="inner")
        _report(master, outward, inside[~_along_lanes(master, inside)])
    names = ("material_id", "given_site", "other_site")
    staging.put("outward_transfers", **{name: ("VARCHAR", list(outward[name])) for name in names})


def _planned_partners(master: Master, moves: pd.DataFrame) -> pd.Series:
    """By move: the planned sites of its material that it may come from or go to."""
    sites = master.staging.sites
    places = master.items[["material_id", "site_id"]].rename(columns={"site_id": "partner"})
    pairs = moves.reset_index().merge(places, on="material_id").set_index("index")
    is_other = (pairs["partner"] != pairs["site_id"]) | pairs["site_id"].isin(sites.merged_ids)
    is_named = pairs["other_site"].map(sites.planned_as) == pairs["partner"]
    # Goods do not go back to the site that supplies them, unless the list says so.
    supplier = master.items["from_site_id"].take(pairs["item"].to_numpy(int)).set_axis(pairs.index)
    is_other &= (pairs["transfer"] != "sent") | (pairs["partner"] != supplier)
    return pairs.loc[is_named | ((pairs["other_site"] == "") & is_other)]["partner"]


def _along_lanes(master: Master, moves: pd.DataFrame) -> Bools:
    """By move and partner. One that names no partner is explained by a lane to any."""
    lanes = master.routes.lanes

    def has_lane(material_id: str, site_id: str, partner: str) -> bool:
        ends = (site_id, partner), (partner, site_id)
        return any(
            lane.from_site_id == sender
            for sender, receiver in ends
            for lane in lanes.into(material_id, receiver)
        )

    found = map(has_lane, moves["material_id"], moves["site_id"], moves["partner"])
    return moves.index.isin(moves.index[np.array(list(found), bool)])


def _report(master: Master, outward: pd.DataFrame, inside: pd.DataFrame) -> None:
    def materials(moves: pd.DataFrame) -> str:
        ids = sorted(set(moves["material_id"]))
        return f"{counted(len(ids), 'material')} ({some(ids)})"

    findings = []
    for site_id, moves in outward.groupby("site_id"):
        message = (
            f"Transfers of {materials(moves)} leave for a site where they are not planned, so "
            "they count as this site's use. To leave them out, list the movement types that are "
            "use with `where` under [inputs.consumption]."
        )
        file = moves["file"].iloc[0]
        findings.append(Finding("info", "transfers_are_use", message, file, site_id=str(site_id)))
    regular = inside[
        (inside["day_count"] >= _REGULAR_DAYS) & (inside["partner"] != inside["site_id"])
    ]
    senders = regular["transfer"] == "sent"
    # The other end is told too, where it is the only one that it can be.
    is_sure = ~regular.index.duplicated(keep=False)
    told = pd.concat(
        [
            regular.assign(is_sender=senders),
            regular.assign(
                site_id=regular["partner"], partner=regular["site_id"], is_sender=~senders
            )[is_sure],
        ]
    )
    for (told_site, is_sender), moves in told.groupby(["site_id", "is_sender"]):
        partners = some(sorted(set(moves["partner"])))
        message = (
            f"It regularly sends {materials(moves)} to {partners}. That is not planned for: this "
            "site buys only for its own use, and runs short if it goes on sending."
            if is_sender
            else f"It regularly gets {materials(moves)} from {partners}. That is not planned for: "
            "this site's orders cover all of its use, and may have to be placed as transfers."
        )
        message += " To plan the transfers, add a row for the two sites to lanes."
        code, file = "transfers_not_planned", moves["file"].iloc[0]
        findings.append(Finding("warning", code, message, file, site_id=str(told_site)))
    master.staging.report.add_by_kind(findings, "consumption")
