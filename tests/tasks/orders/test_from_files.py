"""The stage behind the real reading, validation and solver."""

from datetime import timedelta

import pytest

from tests.builders import AS_OF, flat_plan
from tests.projects import daily_use, material, write_project, yard_rows
from yardplan.flows.run.preview import plan_what_if

_STOCK = [{"material_id": "A", "counted_on": "2026-12-30", "quantity": 100}]
_OPEN = [{"order_id": "7", "material_id": "A", "due_on": "2027-01-06", "quantity": 500}]
_RECEIPTS = [
    {"material_id": "A", "ordered_on": "2026-12-26", "received_on": "2026-12-31", "quantity": 40}
]


@pytest.mark.parametrize(
    ("tables", "supply"),
    [
        ({}, 30 + 5 * 10),
        ({"stock": _STOCK, "open_orders": _OPEN}, 100 - 20 + 500),
        ({"stock": _STOCK, "lead_times": _RECEIPTS}, 100 - 20 + 40),
    ],
)
def test_orders_cover_the_demand_whichever_tables_are_there(tmp_path, tables, supply):
    project = write_project(
        tmp_path,
        materials=[material("A", safety_stock=30)],
        yards=yard_rows(Y=5000),
        demand_plan=flat_plan({"A": 10}),
        **tables,
    )
    result, _ = plan_what_if(project, AS_OF)
    assert result.tables["orders"]["quantity"].sum() == pytest.approx(3650 + 30 - supply)


def test_a_count_is_rolled_forward_by_the_days_of_a_plan_that_is_first_loaded_today(tmp_path):
    project = write_project(
        tmp_path,
        materials=[material("A")],
        yards=yard_rows(Y=5000),
        demand_plan=daily_use("A", [7] * 5 + [40, 25] + [1] * 365, AS_OF + timedelta(365)),
        stock=_STOCK,
    )
    result, _ = plan_what_if(project, AS_OF)
    assert result.tables["outlook"]["opening_stock"].item() == pytest.approx(100 - 40 - 25)
