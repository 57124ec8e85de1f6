"""A bad row costs its own material, whose space stays reserved."""

import pytest

from tests.builders import table_of
from tests.tasks.validate.plant import (
    GOOD_MATERIALS,
    GOOD_PLAN,
    MATERIALS,
    PERIODS,
    cells,
    found,
    held,
    per_day,
    places,
    whole_year,
)

STOCK = "material_id,counted_on,quantity"
ORDERS = "order_id,material_id,due_on,quantity"


def reserved(inputs):
    return cells(inputs.held_materials, "material_id", "yard_group", "reserved_space", "is_idle")


def add_coke(plant, *rows, per_day=4):
    plant.write("materials.csv", MATERIALS, *rows, *GOOD_MATERIALS)
    plant.write("demand_plan.csv", PERIODS, *GOOD_PLAN, whole_year("COKE", per_day))


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        (["COKE,FUEL,-5,1"], "out_of_range"),
        (["COKE,FUEL,,1"], "missing_value"),
        (["COKE,FUEL,ask Tom,1"], "unreadable_value"),
        (["COKE,FUEL,5,"], "no_holding_cost"),
        (["COKE,FUEL,5,1", "COKE,FUEL,6,1"], "duplicate_key"),
        (["COKE,Fuel,5,1"], "group_without_yard"),
    ],
)
def test_a_bad_material_row_costs_that_material_alone(plant, rows, code):
    add_coke(plant, *rows)
    plant.write("stock.csv", STOCK, "COKE,2025-01-01,70", "LIME,2025-01-01,3")
    inputs = plant.read()
    assert per_day(inputs) == {"COAL": 10, "LIME": 2, "PELLET": 30}
    assert cells(table_of(inputs, "stock"), "material_id", "quantity") == [("LIME", 3)]
    assert (inputs.held_material_ids, inputs.held_groups) == (["COKE"], {})
    assert held(inputs)["COKE"].startswith("materials.csv, row 2,")
    assert found(inputs, code)[0].severity == "error"
    assert dict(inputs.reserved_space) == {"FUEL": 30 * 4}
    assert "120 of the capacity: 30 days" in found(inputs, "space_reserved")[0].message


def test_space_is_reserved_by_stock_and_open_orders_or_else_the_published_peak(plant):
    add_coke(plant, "COKE,FUEL,,1")
    plant.write("stock.csv", STOCK, "COKE,2025-01-01,300")
    plant.write("open_orders.csv", ORDERS, "1,COKE,2025-02-01,500")
    assert reserved(plant.read()) == [("COKE", "FUEL", 800, False)]
    plant.warehouse.execute(
        "INSERT INTO results.publications (position, run_id, published_at) VALUES (1, 'a', now());"
        "INSERT INTO results.plan (run_id, material_id, max_stock, space_per_unit) "
        "VALUES ('a', 'COKE', 325, 2)"
    )
    assert reserved(plant.read()) == [("COKE", "FUEL", 650, False)]


def test_a_bad_row_of_a_material_that_nobody_uses_is_a_warning(plant):
    add_coke(plant, "COKE,FUEL,5,", ",FUEL,5,1", per_day=0)
    plant.write("stock.csv", STOCK, "COKE,2025-01-01,70")
    inputs = plant.read()
    assert (inputs.held_material_ids, inputs.held_groups) == ([], {})
    assert reserved(inputs) == [("COKE", "FUEL", 70, True)]
    assert "error" not in {finding.severity for finding in inputs.findings}
    assert places(inputs, "no_holding_cost") == [("materials.csv", 2)]


def test_a_bad_demand_row_costs_its_material_and_leaves_the_group_planned(plant):
    add_coke(plant, "COKE,FUEL,5,1", per_day=-1)
    inputs = plant.read()
    assert (inputs.held_material_ids, inputs.held_groups) == (["COKE"], {})
    assert per_day(inputs) == {"COAL": 10, "LIME": 2, "PELLET": 30}


@pytest.mark.parametrize("row", [",FUEL,5,1", "COKE,,-5,1", "COKE,SHED,5,1"])
def test_a_row_that_has_lost_its_id_or_group_keeps_its_place_of_the_last_list(plant, row):
    add_coke(plant, "COKE,FUEL,5,1")
    plant.load()
    add_coke(plant, row)
    inputs = plant.read()
    assert cells(inputs.held_materials, "material_id", "yard_group") == [("COKE", "FUEL")]
    assert (inputs.held_material_ids, inputs.held_groups) == (["COKE"], {})


def test_a_group_with_no_yard_or_nothing_left_to_plan_is_held_as_a_whole(plant):
    plant.write("materials.csv", MATERIALS, "COAL,FUEL,-1,1", "LIME,SHED,1,1", GOOD_MATERIALS[2])
    inputs = plant.read()
    assert list(inputs.held_groups) == ["FUEL", "SHED"]
    assert inputs.held_materials.empty
