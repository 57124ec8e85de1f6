"""Dumps a small synthetic warehouse of the current format: python -m tests.stored.freeze

Run it once for each new format version. A released dump is never written again.
"""

import tempfile
from datetime import timedelta
from pathlib import Path

from tests.builders import AS_OF, flat_plan
from tests.projects import daily_use, material, write_project, write_table, yard_rows, yardplan
from yardplan.sql import migrations
from yardplan.warehouse import connect

SETTINGS = "[plan]\nhorizon_days = 20\n\n[schedule]\nsettle_seconds = 0\n"


def two_nights(folder):
    """Every input table and a bad row; on the second night, a stale group and a changed plan."""
    receipts = [
        {"material_id": "007", "ordered_on": f"2026-{month}-01", "received_on": f"2026-{month}-05"}
        for month in ("10", "11", "12")
    ]
    count = {"counted_on": AS_OF, "quantity": 90}
    project = write_project(
        folder,
        SETTINGS,
        materials=[
            material("007", name="Erz 'Güte' 铁", safety_stock=40, holding_cost_per_year=73),
            material("B", "Z", safety_stock=30, holding_cost_per_year=73),
            material("SENT", None, lead_time_days=2, procurement="buy"),
            material("MANAGED", None, supplier_id="S", managed_by="supplier"),
        ],
        yards=yard_rows(Y=1000, Z=1000),
        demand_plan=[
            *flat_plan({"007": 10, "B": 10, "MANAGED": 1}, days=30),
            *(row | {"site_id": "Mill"} for row in flat_plan({"SENT": 5}, days=30)),
        ],
        lanes=[{"from_site_id": "Port", "site_id": "Mill", "lead_time_days": 1}],
        consumption=daily_use("007", [9, 11, 10, 12, "broken", 8, 10, 9, 11, 10]),
        lead_times=receipts,
        stock=[
            *(count | {"material_id": name} for name in ("007", "B")),
            count | {"material_id": "MANAGED", "is_consigned": True},
            count | {"material_id": "SENT", "site_id": "Port", "quantity": 20},
        ],
        open_orders=[{"order_id": "1", "material_id": "B", "due_on": "2027-01-14", "quantity": 50}],
        purchase_orders=[
            {"order_id": "2", "material_id": "B", "ordered_on": "2026-11-02", "quantity": 80}
        ],
        receipts=[{"order_id": "2", "received_on": "2026-11-07", "quantity": 80}],
        production_plan=[
            {"product_id": "P", "period_start": AS_OF, "period_end": "2027-01-30", "quantity": 0}
        ],
        recipes=[{"product_id": "P", "material_id": "B", "quantity_per_unit": 1.5}],
        suppliers=[{"supplier_id": "S", "name": "Söhne", "currency": "EUR"}],
        offers=[{"material_id": "B", "supplier_id": "S", "unit_price": 2.5}],
        decisions=[{"material_id": "B", "decision": "refused", "decided_on": AS_OF}],
    )
    assert yardplan("run", folder, "--as-of", AS_OF).returncode == 0
    write_table(project.inbox / "yards.csv", yard_rows(Y=1000, Z=20))
    write_table(project.inbox / "demand_plan_2.csv", flat_plan({"007": 40}, days=30))
    assert yardplan("run", folder, "--as-of", AS_OF + timedelta(1)).returncode == 3
    return project


def literal(text):
    return "NULL" if text is None else "'" + text.replace("'", "''") + "'"


def dump(file):
    with connect(file, read_only=True) as warehouse:
        tables = warehouse.sql(
            "SELECT schema_name, table_name, sql FROM duckdb_tables() ORDER BY ALL"
        ).fetchall()
        yield "-- A synthetic warehouse, frozen. Do not edit."
        for schema in sorted({schema for schema, _, _ in tables} - {"main"}):
            yield f"CREATE SCHEMA {schema};"
        for schema, name, definition in tables:
            yield definition
            rows = warehouse.sql(f"SELECT COLUMNS(*)::VARCHAR FROM {schema}.{name}").fetchall()
            values = ",\n".join(f"({', '.join(map(literal, row))})" for row in rows)
            if values:
                yield f"INSERT INTO {schema}.{name} VALUES\n{values};"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        statements = list(dump(two_nights(Path(folder)).warehouse_file))
    with (
        Path(__file__).with_name(f"format_{len(migrations())}.sql").open("x", encoding="utf-8") as f
    ):
        f.write("\n".join(statements) + "\n")
