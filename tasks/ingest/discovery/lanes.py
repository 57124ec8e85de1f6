"""Proposes lanes from the transfers in a list of goods movements, for `init --from`."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from yardplan.batches import grouped
from yardplan.tasks.ingest.reading import Reading

# Transfers on fewer days than this helped out, and are no way of supply.
_REGULAR_DAYS = 3
# A site that gets less of what it uses buys for itself.
_SUPPLIED_SHARE = 0.75
_LONGEST_TRANSIT_DAYS = 90
_PLACE = ["material_id", "site_id"]
_MOVE = [*_PLACE, "day", "quantity"]
_COLUMNS = ["from_site_id", "site_id", "material_id", "lead_time_days", "kind"]


def proposed_lanes(readings: list[Reading]) -> pd.DataFrame:
    """Rows of `lanes`. lead_time_days is missing where no receipt tells it."""
    if not any("transfer" in reading.rows.column_names for reading in readings):
        return pd.DataFrame(columns=_COLUMNS)
    moves = _rows(readings, "consumption", "period_start")
    sent, came = (moves[moves["transfer"] == way] for way in ("sent", "received"))
    came, receipts = came.assign(quantity=-came["quantity"]), _rows(readings, "receipts")
    taken = moves[moves["transfer"] != "received"].groupby(_PLACE)["quantity"].sum()
    sent = _with_receivers(sent, pd.concat([came, receipts]), moves[_PLACE].drop_duplicates())
    arrivals = [dict(list(rows.groupby(_PLACE))) for rows in (receipts, came)]
    lanes = []
    for (material_id, sender, receiver), own in sent.groupby([*_PLACE, "other_site_id"]):
        if own["day"].nunique() >= _REGULAR_DAYS:
            place = material_id, receiver
            days = (_transit_days(own, rows[place]) for rows in arrivals if place in rows)
            known = next((one for one in days if not np.isnan(one)), np.nan)
            share = own["quantity"].sum() / max(taken.get(place, 0), 1e-9)
            lanes.append((sender, receiver, material_id, known, share))
    found = pd.DataFrame(lanes, columns=[*_COLUMNS[:-1], "share"])
    # What one material has shown holds for the others that go the same way.
    usual = found.groupby(_COLUMNS[:2])["lead_time_days"].transform("median")
    found = found.sort_values("share", ascending=False).fillna({"lead_time_days": usual})
    found = found.assign(kind=_kinds(found))
    return _general_where_alike(found, moves)[_COLUMNS].sort_values(_COLUMNS[:3])


def _rows(readings: list[Reading], table: str, day: str = "received_on") -> pd.DataFrame:
    texts = [*_PLACE, "transfer", "other_site_id"]
    frames = [one.rows.to_pandas() for one in readings if one.context.table.name == table]
    rows = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
    rows = rows.rename(columns={day: "day"}).reindex(columns=[*texts, "day", "quantity"])
    rows = rows.astype(dict.fromkeys(texts, "str") | {"day": "datetime64[s]", "quantity": float})
    return rows.dropna(subset=_MOVE).sort_values("day", kind="stable")


def _with_receivers(sent: pd.DataFrame, came: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    """A row that names none goes to the other site that got as much next, or to the only one."""
    sent = sent.reset_index(drop=True)
    unnamed = sent[sent["other_site_id"].isna()][_MOVE].reset_index(names="row")
    others = places.rename(columns={"site_id": "receiver"})
    pairs = unnamed.merge(others).query("site_id != receiver").sort_values("day")
    came = came[_MOVE].rename(columns={"site_id": "receiver"}).sort_values("day")
    pairs = pd.merge_asof(
        pairs,
        came.assign(came_on=came["day"]),
        on="day",
        by=["material_id", "receiver", "quantity"],
        direction="forward",
        tolerance=pd.Timedelta(days=_LONGEST_TRANSIT_DAYS),
    )
    pairs = pairs[pairs["came_on"].notna() | ~pairs.duplicated("row", keep=False)]
    likeliest = pairs.sort_values("came_on").drop_duplicates("row").set_index("row")["receiver"]
    sent["other_site_id"] = sent["other_site_id"].fillna(likeliest)
    is_known = sent["other_site_id"].isin(places["site_id"])
    return sent[is_known & (sent["other_site_id"] != sent["site_id"])]


def _transit_days(sent: pd.DataFrame, came: pd.DataFrame) -> float:
    """The median, if each shipment is the first later receipt of its quantity that is left."""
    # SAP books goods into the receiver's stock in transit as they leave, and again on arrival.
    is_booked_twice = len(came) > 1.5 * len(sent)
    left = grouped(zip(came["quantity"], came["day"], strict=True), lambda one: one[0])
    days = []
    for quantity, day in zip(sent["quantity"], sent["day"], strict=True):
        for receipt in left.get(quantity, []):
            if is_booked_twice <= (wait := (receipt[1] - day).days) <= _LONGEST_TRANSIT_DAYS:
                left[quantity].remove(receipt)
                days.append(wait)
                break
    return float(np.median(days)) if days else np.nan


def _kinds(lanes: pd.DataFrame) -> list[str]:
    """The first of an item's lanes may be its supply, unless that would close a circle."""
    senders: dict[tuple[str, str], str] = {}

    def chain(material_id: str, site_id: str | None) -> Iterable[str]:
        while site_id:
            yield site_id
            site_id = senders.get((material_id, site_id))

    kinds = []
    for sender, receiver, material_id, share in lanes[[*_COLUMNS[:3], "share"]].to_numpy():
        is_open = (material_id, receiver) not in senders and share >= _SUPPLIED_SHARE
        if is_supply := is_open and receiver not in chain(material_id, sender):
            senders[material_id, receiver] = sender
        kinds.append("supply" if is_supply else "surplus")
    return kinds


def _general_where_alike(lanes: pd.DataFrame, moves: pd.DataFrame) -> pd.DataFrame:
    """One row for a site that gets all of its materials along one lane."""
    counts = moves.groupby("site_id")["material_id"].nunique()
    alike = lanes.groupby(["from_site_id", "site_id", "kind"])
    is_general = alike["material_id"].transform("size") == lanes["site_id"].map(counts)
    is_general &= ~lanes.duplicated(_PLACE, keep=False).groupby(lanes["site_id"]).transform("any")
    general = lanes.assign(
        material_id=None, lead_time_days=alike["lead_time_days"].transform("median")
    )
    return pd.concat([general[is_general].drop_duplicates("site_id"), lanes[~is_general]])
