"""Accounts for every row of each file: it was read, and then used or left out for a reason."""

import pandas as pd

from yardplan.tables import inputs as tables
from yardplan.tables.plan import RECONCILIATION
from yardplan.tasks.validate.loads import Load
from yardplan.tasks.validate.staging import Row, Staging
from yardplan.tasks.validate.transfers import is_use

_LATER = "from the as-of day on"
_NOT_USABLE = "blocked or quarantined"
# By table: what else keeps a good row from counting, with its condition.
_REASONS = {
    tables.CONSUMPTION: {_LATER: "period_end >= getvariable('as_of')"},
    tables.LEAD_TIMES: {_LATER: "ordered_on > getvariable('as_of')"},
    tables.PURCHASE_ORDERS: {_LATER: "ordered_on > getvariable('as_of')"},
    tables.RECEIPTS: {
        _LATER: "received_on >= getvariable('as_of')",
        "of no known order, or in a newer export": "row_key NOT IN "
        "(SELECT row_key FROM order_receipts)",
    },
    tables.STOCK: {
        "counted later, or counted again": "row_key IN "
        "(SELECT row_key FROM stock_lots WHERE is_later OR is_recounted)",
        _NOT_USABLE: "status IS NOT NULL",
    },
    tables.OPEN_ORDERS: {"no longer open": "coalesce(received_quantity, 0) >= quantity"},
    tables.DEMAND_PLAN: {"issued later": "issued_on > getvariable('as_of')"},
    tables.PRODUCTION_PLAN: {"issued later": "issued_on > getvariable('as_of')"},
}
_FIRST_OF_LINE = (
    "row_number() OVER (PARTITION BY load_id, row_number ORDER BY reason NULLS FIRST) = 1"
)


def reconcile(staging: Staging) -> pd.DataFrame:
    """The published table. Call it when every table has been staged."""
    rows = [
        row
        for table in tables.INPUT_TABLES.values()
        for row in staging.totals.get(table.name) or totals_of(staging, table)
    ]
    frame = pd.DataFrame(rows, columns=RECONCILIATION.column_names)
    return frame.assign(position=frame.index + 1)


def totals_of(staging: Staging, table: tables.InputTable) -> list[Row]:
    """Of the files in the inbox, and of a snapshot that counts although it has left."""
    staged = {load.load_id: load for load in staging.staged.get(table.name, [])}
    is_snapshot = table.versioning == "snapshot"
    loads = [
        staged.get(load.load_id, load)
        for load in staging.loads_of(table)
        if load.in_inbox or (is_snapshot and load.load_id in staged)
    ]
    if not loads:
        return []
    of_reader = staging.select(
        f"FROM load_totals WHERE load_id IN {[one.load_id for one in loads]}"
    )
    if not of_reader:
        return []
    read = [row | {"outcome": "left_out" if row["reason"] else "read"} for row in of_reader]
    passed_on = sum(row["row_count"] * (-1 if row["reason"] else 1) for row in of_reader)
    has_several = passed_on != sum(load.row_count for load in loads)
    judged = _judged(staging, table, loads, _FIRST_OF_LINE if has_several else "true")
    rows = pd.DataFrame([*read, *judged]).astype({"quantity": float})
    key = ["load_id", "outcome", "reason", "unit"]
    rows = rows.groupby(key, as_index=False, dropna=False).sum(min_count=1)
    rows["rank"] = rows["outcome"].map({"read": 0, "used": 1, "left_out": 2})
    rows = rows[rows["load_id"].isin([row["load_id"] for row in read])]
    rows = rows.sort_values(["load_id", "rank", "reason"], na_position="first", kind="stable")
    by_id = {load.load_id: load for load in loads}
    return [
        {str(name): cell for name, cell in row.items()}
        | {
            "file": (load := by_id[row["load_id"]]).file,
            "sheet": load.sheet,
            "table_name": table.name,
        }
        for row in rows.to_dict("records")
    ]


def _judged(
    staging: Staging, table: tables.InputTable, loads: list[Load], is_first: str
) -> list[Row]:
    name, cells = table.name, table.column_names

    def totals(of: list[Load], rows: str, reasons: dict[str, str]) -> list[Row]:
        cases = " ".join(f"WHEN {holds} THEN '{reason}'" for reason, holds in reasons.items())
        found = (
            staging.rows(
                "loads/totals",
                {"load_ids": [load.load_id for load in of]},
                rows=rows,
                unit="unit" if "unit" in cells and "quantity" in cells else "NULL::VARCHAR",
                quantity="quantity" if "quantity" in cells else "NULL::DOUBLE",
                reason=f"CASE {cases} END",
                is_first=is_first,
            )
            if of
            else []
        )
        return [
            row | {"outcome": "used" if row["reason"] in (None, _NOT_USABLE) else "left_out"}
            for row in found
        ]

    staged = [load for load in loads if load in staging.staged.get(name, [])]
    unused = "replaced by a newer file" if name in staging.staged else "no other table needs it"
    not_staged = {
        "site is not planned": "coalesce(site_id, '') NOT IN (SELECT given_site FROM site_map)",
        unused: "true",
    }
    found = totals([load for load in loads if load not in staged], f"raw.{name}", not_staged)
    view = "materials_listed" if table is tables.MATERIALS else f"{name}_rows"
    if partly := [load for load in staged if load.kept_site_ids is not None]:
        rest = f"(FROM raw.{name} WHERE rowid NOT IN (SELECT row_key FROM {view}))"
        found += totals(partly, rest, not_staged)
    return found + totals(staged, view, _reasons(staging, table) if staged else {})


def _reasons(staging: Staging, table: tables.InputTable) -> dict[str, str]:
    """In the order in which they are tried."""
    name, reasons = table.name, {}
    if table in _REASONS or table is tables.OFFERS:
        reasons["material is not planned"] = "material_id NOT IN (SELECT material_id FROM items)"
    reasons["bad row"] = f"row_key IN (SELECT row_key FROM {name}_faults)"
    if table in _REASONS and staging.sites.ids:
        placed = f"SELECT material_id, given_site FROM {name}_items"
        if staging.select(
            f"FROM {name}_ids ANTI JOIN ({placed}) USING (material_id, given_site) LIMIT 1"
        ):
            reasons["fits no site of its material"] = f"(material_id, given_site) NOT IN ({placed})"
    reasons |= _REASONS.get(table, {})
    if table is tables.CONSUMPTION:
        reasons["transfer between sites"] = f"NOT {is_use(staging)}"
    return reasons
