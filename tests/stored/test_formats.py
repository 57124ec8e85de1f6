"""A warehouse of every released format opens whole, and can be planned from and rolled back."""

from collections import Counter
from datetime import date
from pathlib import Path

import pytest

from tests.projects import write_project, yardplan_here
from tests.stored.freeze import SETTINGS
from yardplan.flows.run.preview import plan_what_if
from yardplan.sql import migrations
from yardplan.warehouse import connect, open_warehouse


@pytest.fixture(params=range(1, len(migrations()) + 1))
def project(request, tmp_path):
    """Its inbox is empty, so all that it knows comes from the dump."""
    project = write_project(tmp_path, SETTINGS)
    with connect(project.warehouse_file) as warehouse:
        warehouse.execute(
            Path(__file__).with_name(f"format_{request.param}.sql").read_text("utf-8")
        )
    return project


def columns_by_table(warehouse):
    rows = warehouse.sql("""
        SELECT schema_name || '.' || table_name, list((column_name, data_type))
        FROM duckdb_columns() WHERE NOT internal GROUP BY ALL
    """).fetchall()
    return {table: sorted(columns) for table, columns in rows}


def rows_of(warehouse, table, columns):
    names = ", ".join(f'"{name}"::VARCHAR' for name, _ in columns)
    return Counter(warehouse.sql(f"SELECT {names} FROM {table}").fetchall())


def test_every_stored_value_survives_and_the_schema_is_todays(project, tmp_path):
    with connect(project.warehouse_file) as old:
        layout = columns_by_table(old)
        before = {table: rows_of(old, table, columns) for table, columns in layout.items()}
    with open_warehouse(tmp_path / "new.duckdb") as new:
        todays_layout = columns_by_table(new)
    with open_warehouse(project.warehouse_file) as migrated:
        assert columns_by_table(migrated) == todays_layout
        for table, columns in layout.items():
            assert not before[table] - rows_of(migrated, table, columns), table


def test_the_stored_loads_give_a_plan(project):
    result, published = plan_what_if(project, date(2027, 1, 2))
    plan = result.tables["plan"].set_index("material_id")
    assert plan["status"][["007", "B"]].to_dict() == {"007": "planned", "B": "stale"}
    assert plan["name"]["007"] == "Erz 'Güte' 铁"
    # K = 100, h = 4 over the 20 days, s = 40, and 800 to use.
    best = min(100 * orders + 4 * (40 + 400 / orders) for orders in range(1, 21))
    assert plan["total_cost"]["007"] == pytest.approx(best)
    assert published.tables["plan"]["total_cost"][0] == pytest.approx(best)


def test_a_stored_run_can_be_published_again(project):
    assert yardplan_here("rollback", project.root).returncode == 0
    with connect(project.reporting_file, read_only=True) as tables:
        ours = "WHERE material_id IN ('007', 'B')"
        plan = tables.sql(f"SELECT material_id, status, demand_per_day FROM plan {ours} ORDER BY 1")
        assert plan.fetchall() == [("007", "planned", 10), ("B", "planned", 10)]
        assert tables.sql(f"SELECT count(*) FROM plan_history {ours}").fetchall() == [(4,)]
    assert project.report_file.exists()
