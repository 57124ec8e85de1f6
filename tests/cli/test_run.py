"""`yardplan run`, from its arguments to what it prints and publishes."""

import itertools

import duckdb
import pytest

from tests.builders import AS_OF, flat_plan
from tests.projects import material, write_project, write_table, yard_rows, yardplan_here

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_prefect")]


HOSTILE = "[bold]<script>\x1b[2J:smile:"


def published(project, query):
    with duckdb.connect(project.reporting_file, read_only=True) as connection:
        return connection.sql(query).fetchall()


def test_three_materials_cost_what_enumeration_gives(tmp_path):
    # Order cost, holding cost, demand a day, safety stock and shelf life.
    figures = {"A": (900, 3, 40, 200, 25), "B": (400, 5, 25, 100, 365), "C": (1500, 2, 60, 0, 365)}
    columns = ("order_cost", "holding_cost_per_year", "per_day", "min_safety_stock")
    project = write_project(
        tmp_path,
        materials=[
            material(name, **dict(zip((*columns, "shelf_life_days"), values, strict=True)))
            for name, values in figures.items()
        ],
        yards=[row | {"yard_group": "Y"} for row in yard_rows(east=2000, west=1500)],
        demand_plan=flat_plan({name: values[2] for name, values in figures.items()}),
    )
    menus = [
        [
            (order_cost * orders + holding * (peak + safety) / 2, peak, orders)
            for orders in range(1, 61)
            if (peak := safety + per_day * 365 / orders) <= per_day * shelf_life
        ]
        for order_cost, holding, per_day, safety, shelf_life in figures.values()
    ]
    best_cost, best_orders = min(
        (a[0] + b[0] + c[0], [(a[2],), (b[2],), (c[2],)])
        for a, b, c in itertools.product(*menus)
        if a[1] + b[1] + c[1] <= 3500
    )

    run = yardplan_here("run", tmp_path, "--as-of", AS_OF)

    assert run.returncode == 0, run.stderr
    assert published(project, "SELECT cost FROM runs") == [(pytest.approx(best_cost, rel=1e-12),)]
    assert published(project, "SELECT orders FROM plan ORDER BY material_id") == best_orders
    assert f"{best_cost:,.0f} for the standing policy" in run.stdout
    ((orders_cost,),) = published(project, "SELECT cost FROM schedules")
    assert f"{orders_cost:,.0f} for the dated orders" in run.stdout
    assert all(line.startswith(("done ", "note ")) for line in run.stderr.splitlines()), run.stderr


def test_a_full_yard_goes_stale_and_the_rest_is_published(tmp_path):
    project = write_project(
        tmp_path,
        materials=[material(HOSTILE, safety_stock=500), material("B", "Z")],
        yards=yard_rows(Y=2000, Z=2000),
        demand_plan=flat_plan({HOSTILE: 10, "B": 10}),
    )
    assert yardplan_here("run", tmp_path, "--as-of", AS_OF).returncode == 0
    write_table(project.inbox / "yards.csv", yard_rows(Y=400, Z=300))

    before = {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}
    assert yardplan_here("check", tmp_path, "--as-of", AS_OF).returncode == 0
    what_if = yardplan_here("whatif", tmp_path, "--as-of", AS_OF, "--set", "yards.Y.capacity=600")
    assert what_if.returncode == 0, what_if.stderr
    assert "Published" in what_if.stdout
    assert before == {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}

    run = yardplan_here("run", tmp_path, "--as-of", AS_OF)
    assert run.returncode == 3, run.stderr
    assert published(
        project, "SELECT yard_group, status, max_stock <= 300 FROM plan ORDER BY 1"
    ) == [
        ("Y", "stale", False),
        ("Z", "planned", True),
    ]
    assert "shortfall is 110" in run.stdout
    assert "[bold]<script> [2J:smile:" in run.stdout
    assert "\x1b" not in run.stdout + what_if.stdout
