"""What an order unit holds, in the material's unit."""

import pandas as pd

from yardplan.findings import Finding
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted, some
from yardplan.units import conversion_factor


def factors(source: pd.Series, target: pd.Series) -> pd.Series:
    """By row, from one unit to another. NaN where either is missing, or no factor is known."""
    pairs = pd.DataFrame({"source": source, "target": target})
    known = pairs.dropna().drop_duplicates()
    if known.empty:
        return pd.Series(index=source.index, dtype=float)
    known["factor"] = [conversion_factor(*pair) for pair in known.itertuples(index=False)]
    return pairs.merge(known, "left")["factor"].astype(float).set_axis(source.index)


def sizes_of(units: pd.Series, items: pd.Series, order_units: pd.DataFrame) -> pd.Series:
    """By row: what its unit holds as its item's own order unit, or as that of all its offers."""
    rows = pd.DataFrame({"unit": units, "item": items}).dropna().reset_index(names="row")
    rows = rows.astype({"item": int}).merge(order_units.astype({"item": int}))
    rows["size"] = factors(rows["unit"], rows["order_unit"]) * rows["units_per_order_unit"]
    sizes, own = (one.groupby("row")["size"] for one in (rows, rows[rows["supplier_id"].isna()]))
    return sizes.min().where(sizes.nunique() == 1).fillna(own.min()).astype(float)


def with_own_order_units(
    staging: Staging, items: pd.DataFrame, given: pd.DataFrame
) -> pd.DataFrame:
    """Only an order unit of a known size is kept. A size without one is an order multiple."""
    named, stated = items["order_unit"], items["units_per_order_unit"]
    if named.isna().all() and stated.isna().all():
        return items
    known = factors(named, items["unit"])
    is_own = named.isna() | (known == 1)
    sizes = known.fillna(stated).mask(is_own)
    if len(unknown := items[~is_own & sizes.isna()]):
        ids, first = list(unknown["material_id"].unique()), unknown.iloc[0]
        message = (
            f"For {counted(len(ids), 'material')} ({some(ids)}), nothing says what the order unit "
            f"holds, such as `{first['order_unit']}` in `{first['unit']}`. Unless an offer does, "
            "orders are in the material's own unit. Give units_per_order_unit."
        )
        file = next(iter(given["file"][unknown.index].dropna()), None)
        staging.report.add(Finding("warning", "order_unit_unknown", message, file))
    packs = stated.where(is_own & (stated != 1) & given["order_multiple"].isna())
    given["order_multiple"] = given["order_multiple"].fillna(packs)
    return items.assign(
        order_unit=named.where(sizes.notna()),
        units_per_order_unit=sizes,
        order_multiple=packs.fillna(items["order_multiple"]),
    )
