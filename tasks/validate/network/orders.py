"""Tells the transfers among past and open orders from what suppliers deliver."""

import pandas as pd

from yardplan.tasks.validate.master import Master
from yardplan.text import plain_value


def senders(orders: pd.DataFrame, master: Master) -> pd.Series:
    """By order: the site that sends it, if it is a transfer. Its supplier_id is as written.

    SAP's lists have the supplying plant in the supplier's column. Since a supplier may have a
    plant's number, that counts only where a lane leads from there.
    """
    sites, lanes = master.staging.sites, master.routes.lanes
    named = orders.reindex(columns=["item", "supplier_id", "from_site_id"])
    if not lanes.by_receiver and named["from_site_id"].isna().all():
        return pd.Series(index=orders.index, dtype="str")
    named = named.astype({"supplier_id": "str", "from_site_id": "str"}).fillna("")
    material_ids, site_ids = (master.items[name].to_numpy() for name in ("material_id", "site_id"))

    def sender(item: int, supplier: str, written: str) -> str | None:
        if written:
            # Beside a supplier, a site that nothing else knows is the supplier's own.
            is_ours = not supplier or _names(supplier, written) or written in sites.spellings
            return sites.planned_as(written) or (written if is_ours else None)
        own = (lane.from_site_id for lane in lanes.into(material_ids[item], site_ids[item]))
        return next((one for one in own if _names(supplier, one)), None)

    distinct = named.drop_duplicates()
    found = [sender(*row) for row in distinct.itertuples(index=False)]
    merged = named.merge(distinct.assign(sender=pd.array(found, dtype="str")), "left")
    return merged["sender"].set_axis(orders.index)


def _names(supplier: str, site_id: str) -> bool:
    """SAP shows a plant's name after its code."""
    return plain_value(site_id) in (plain_value(supplier), plain_value(supplier.partition(" ")[0]))
