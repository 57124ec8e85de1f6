"""A warehouse of every released format opens whole, and can be planned from and rolled back."""

import json
import re
from collections import Counter
from contextlib import chdir
from datetime import date
from pathlib import Path

import pytest

from tests.docs.reference import DOCS
from tests.projects import write_project, yardplan_here
from tests.stored.freeze import SETTINGS
from yardplan.flows.run.preview import plan_what_if
from yardplan.sql import migrations
from yardplan.warehouse import connect, open_warehouse


@pytest.fixture(params=range(1, len(migrations()) + 1))
def version(request):
    return request.param


@pytest.fixture
def project(version, tmp_path):
    """Its inbox is empty, so all that it knows comes from the dump."""
    project = write_project(tmp_path / "plant", SETTINGS)
    with connect(project.warehouse_file) as warehouse:
        warehouse.execute(Path(__file__).with_name(f"format_{version}.sql").read_text("utf-8"))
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


@pytest.mark.parametrize("version", [1, 2])
def test_a_what_if_shows_no_zero_for_what_a_release_did_not_record(project, version):
    with connect(project.warehouse_file, read_only=True) as old:
        [(orders,)] = old.sql("""
            SELECT count(*) FROM results.orders JOIN results.runs USING (run_id)
            WHERE as_of = '2027-01-02' AND orders.status = 'planned'
        """).fetchall()
    what_if = ("whatif", project.root, "--as-of", "2027-01-02")
    totals = json.loads(yardplan_here(*what_if, "--json").stdout)["published"]["totals"]
    assert totals["proposals_per_year"] == pytest.approx(orders * 365 / 20)
    assert totals["order_value_per_year"] is None
    assert (totals["order_cost_per_year"] is None) == (version == 1)
    is_blank = re.search(r"Cost of the orders a year +- ", yardplan_here(*what_if).stdout)
    assert bool(is_blank) == (version == 1)


def test_a_stored_run_can_be_published_again(project):
    assert yardplan_here("rollback", project.root).returncode == 0
    with connect(project.reporting_file, read_only=True) as tables:
        ours = "WHERE material_id IN ('007', 'B')"
        plan = tables.sql(f"SELECT material_id, status, demand_per_day FROM plan {ours} ORDER BY 1")
        assert plan.fetchall() == [("007", "planned", 10), ("B", "planned", 10)]
        assert tables.sql(f"SELECT count(*) FROM plan_history {ours}").fetchall() == [(4,)]
    assert project.report_file.exists()


def test_the_manual_finds_the_format_which_commands_that_only_read_leave_alone(
    project, version, capsys
):
    assert "Last run" in yardplan_here("status", project.root).stdout
    assert yardplan_here("rollback", project.root, "--list").returncode == 0
    example = re.search(r"```python\n(.*?)```", (DOCS / "upgrading.md").read_text("utf-8"), re.S)
    with chdir(project.root.parent):
        exec(example[1], {})
    assert capsys.readouterr().out == f"{version}\n"


@pytest.mark.usefixtures("without_prefect")
def test_a_new_run_follows_the_stored_ones_and_can_be_rolled_back(project):
    with connect(project.warehouse_file, read_only=True) as old:
        [(stored_id,)] = old.sql("SELECT arg_max(run_id, as_of) FROM results.runs").fetchall()
        columns = columns_by_table(old)["results.orders"]
        orders = rows_of(old, f"results.orders WHERE run_id = '{stored_id}'", columns)

    # The yard of B is still too small.
    assert yardplan_here("run", project.root, "--as-of", "2027-01-03").returncode == 3
    with connect(project.reporting_file, read_only=True) as tables:
        current = tables.sql("SELECT as_of, previous_run_id FROM runs WHERE is_current")
        assert current.fetchall() == [(date(2027, 1, 3), stored_id)]
        plan = tables.sql("SELECT material_id, status FROM plan WHERE material_id IN ('007', 'B')")
        assert dict(plan.fetchall()) == {"007": "planned", "B": "stale"}

    assert yardplan_here("rollback", project.root).returncode == 0
    with connect(project.reporting_file, read_only=True) as tables:
        assert orders
        assert rows_of(tables, "orders", columns) == orders
        assert tables.sql("SELECT count(*) FROM runs").fetchall() == [(3,)]
