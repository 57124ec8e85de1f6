"""What the page and the workbook need of a network: today's work, and tables to draw it from."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Ints
from yardplan.records.sites import keys_of
from yardplan.tasks.report.run_view import RunView


def todays_work(view: RunView, kind: str) -> pd.DataFrame:
    """Transfers or make orders. Those of one lane stand together, the most urgent lane first."""
    rows = view.sound_orders_today(kind)
    of_material = view.materials.set_index("key")[
        ["kind", "held_up_until", "opening_stock_assumed"]
    ].reindex(rows["key"])
    own = of_material.set_axis(rows.index)
    rows = rows.assign(
        to_site_id=rows["site_id"],
        is_short=rows["expected_shortfall"] > 0,
        is_surplus=own["kind"] == "buy",
        is_held_up=(rows["due_on"] < own["held_up_until"]) & rows["is_late"],
        is_assumed=own["opening_stock_assumed"],
    ).sort_values(
        ["is_short", "is_late", "from_site_id", "site_id", "material_id"],
        ascending=[False, False, True, True, True],
    )
    lane = rows.groupby(["from_site_id", "site_id"], sort=False, dropna=False).ngroup()
    return rows.iloc[np.argsort(lane, kind="stable")]


def at_both_ends(transfers: pd.DataFrame) -> pd.DataFrame:
    """A site's list has what it sends, and then what it is sent."""
    return pd.concat([transfers.assign(site_id=transfers["from_site_id"]), transfers])


def browser_tables(view: RunView) -> dict[str, pd.DataFrame]:
    """Materials and orders are given by their rows in `materials` and `orders`; -1 is none."""
    arcs, pegging, bands = (
        view.tables[name] for name in ("network", "pegging", "supplier_schedules")
    )
    materials = pd.Index(view.materials["key"])

    def material(rows: pd.DataFrame, prefix: str = "") -> Ints:
        ids = pd.DataFrame({name: rows[prefix + name] for name in ("material_id", "site_id")})
        keys = keys_of(ids) if view.has_sites else ids["material_id"]
        return np.asarray(materials.get_indexer(pd.Index(keys)), np.int64)

    def order(ids: pd.Series) -> pd.Series:
        known = view.orders["proposal_id"][: None if len(ids) else 0].dropna().drop_duplicates()
        return ids.map(pd.Series(known.index, known)).astype(float).fillna(-1)

    arcs = arcs.assign(receiver=material(arcs), giver=material(arcs, "from_"))
    return {
        "network": arcs.query("receiver >= 0 and giver >= 0")[
            ["receiver", "giver", "kind", "quantity_per_unit", "lead_time_days", "quantity"]
        ],
        "pegging": pegging[["purpose", "needed_on", "needed_until"]].assign(
            # Only three digits are shown, and single precision packs far smaller.
            quantity=pegging["quantity"].astype("float32"),
            order=order(pegging["proposal_id"]),
            for_order=order(pegging["for_proposal_id"]),
            for_material=material(pegging, "for_"),
        ),
        "bands": bands.drop_duplicates("key")[["key", "minimum", "maximum"]],
    }
