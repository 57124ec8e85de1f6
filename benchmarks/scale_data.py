"""Writes a synthetic project of any size, with DuckDB, so that large ones take seconds."""

from datetime import date
from pathlib import Path

from yardplan.project import Project
from yardplan.warehouse import Connection, connect

AS_OF = date(2027, 1, 1)
MATERIALS_PER_GROUP = 50
# Keeps each file of daily use under `inputs.limits.max_rows`.
MATERIALS_PER_USE_FILE = 20_000

# Hashes stand for random numbers: they do not depend on the order in which threads run.
_SETUP = """
CREATE MACRO uniform(a, b) AS (hash(a, b) % 1000003 + 0.5) / 1000003;
CREATE MACRO normal(a, b) AS sqrt(-2 * ln(uniform(a, b))) * cos(2 * pi() * uniform(b, -a - 1));
CREATE TABLE base AS
SELECT
    i, printf('M%06d', i % {per_site}) AS material_id, (1000 + i // {per_site})::VARCHAR AS site_id,
    printf('G%04d', i % {per_site} // {per_group}) AS yard_group,
    10 * exp(4 * uniform(i, 1)) AS per_day, 200 + 3000 * uniform(i, 2) AS order_cost,
    2 + 20 * uniform(i, 3) AS holding_cost, 5 + 40 * uniform(i, 4) AS lead_days,
    if(i % 10 = 0, 0.2, 1.0) AS share_of_days_used,
    sqrt(2 * order_cost * per_day * 365 / holding_cost) AS lot
FROM range({materials}) AS numbers(i);
"""
_TABLES = {
    "materials": """
        SELECT material_id, {site} yard_group, round(order_cost) AS order_cost,
            round(holding_cost, 2) AS holding_cost_per_year, 'S' || i % 40 AS supplier_id
        FROM base""",
    # From too small for the cheapest plan to roomy.
    "yards": """
        SELECT yard_group AS yard_id, {site}
            round(sum(lot * (0.6 + 0.8 * uniform(i // {per_group}, 5))
                + per_day * if(share_of_days_used < 1, 45, 7))) AS capacity
        FROM base GROUP BY ALL ORDER BY ALL""",
    "lead_times": """
        SELECT material_id, {site} printf('M%06d', i) || '-' || n AS order_id,
            DATE '{as_of}' - (120 + 14 * n)::INT AS ordered_on,
            ordered_on + (lead_days * exp(0.2 * normal(i, n + 1000)))::INT AS received_on
        FROM base, range(50) AS receipts(n)""",
    "stock": """
        SELECT material_id, {site} DATE '{as_of}' AS counted_on,
            round(per_day * if(share_of_days_used < 1, 45, 7) + lot / 2) AS quantity
        FROM base""",
    "open_orders": """
        SELECT 'PO' || i || '-' || n AS order_id, material_id, {site}
            DATE '{as_of}' + ((n + 0.5) * lot / per_day)::INT AS due_on, round(lot) AS quantity
        FROM base, range(20) AS orders(n) WHERE n * lot / per_day < 1.5 * lead_days""",
}
_CONSUMPTION = """
    SELECT material_id, {site} DATE '{as_of}' - ago::INT AS period_start,
        round(per_day / share_of_days_used * exp(0.25 * normal(i, ago + 10) - 0.03), 2)
            * (uniform(i, -ago) < share_of_days_used)::INT AS quantity
    FROM base, range(1, 731) AS days(ago) WHERE i >= {first} AND i < {first} + {count}"""
_DEMAND_PLAN = """
    SELECT material_id, {site} (date_trunc('month', DATE '{as_of}') + to_months(n::INT))::DATE
            AS period_start,
        round(per_day * day(last_day(period_start)) * (1 + 0.03 * normal(i, n + {seed})), 1)
            AS quantity,
        DATE '{as_of}' AS issued_on
    FROM base, range(13) AS months(n)"""


def write_project(folder: Path, materials: int, sites: int = 1) -> Project:
    """The sites share out the `materials` between them, under the same ids at each."""
    project, cells = Project(folder), _cells(AS_OF, sites)
    project.inbox.mkdir(parents=True)
    project.settings_file.write_text("[schedule]\nsettle_seconds = 0\n")
    with _generator(materials, sites) as connection:
        for name, select in _TABLES.items():
            rows = connection.sql(select.format(**cells))
            rows.write_csv(str(project.inbox / f"{name}.csv"))
        for first in range(0, materials, MATERIALS_PER_USE_FILE):
            select = _CONSUMPTION.format(first=first, count=MATERIALS_PER_USE_FILE, **cells)
            connection.sql(select).write_csv(str(project.inbox / f"consumption_{first}.csv"))
    write_demand_plan(project, materials, AS_OF, sites)
    return project


def write_demand_plan(project: Project, materials: int, as_of: date, sites: int = 1) -> None:
    with _generator(materials, sites) as connection:
        rows = connection.sql(
            _DEMAND_PLAN.format(seed=as_of.toordinal() * 20, **_cells(as_of, sites))
        )
        rows.write_csv(str(project.inbox / f"demand_plan_{as_of}.csv"))


def _cells(as_of: date, sites: int) -> dict[str, object]:
    return {"as_of": as_of, "per_group": MATERIALS_PER_GROUP, "site": "site_id," * (sites > 1)}


def _generator(materials: int, sites: int) -> Connection:
    sizes = {"per_group": MATERIALS_PER_GROUP, "per_site": materials // sites}
    return connect().execute(_SETUP.format(materials=materials, **sizes))
