"""Defaults, and projects that lack materials, yards or a demand plan."""

import math

import pytest

from tests.builders import table_of
from tests.tasks.validate.plant import (
    DAYS,
    GOOD_PLAN,
    MATERIALS,
    PERIODS,
    cells,
    days,
    found,
    per_day,
    places,
    warnings,
    whole_year,
)
from yardplan.errors import SettingsError
from yardplan.records.inputs import NO_YARD

COSTS = "[defaults]\norder_cost = 80\nunit_cost = 40"


@pytest.fixture
def bare(plant):
    for name in ("materials.csv", "yards.csv", "demand_plan.csv"):
        plant.remove(name)
    plant.write("consumption.csv", DAYS, *days("COAL", "2024-12-01", [10] * 31))
    return plant


def test_defaults_fill_blanks_alone_and_a_finding_counts_where(plant):
    plant.configure(
        "[defaults]\norder_cost = 80\nholding_cost_per_year = 3\nshelf_life_days = 9\n"
        "supplier_id = \"O'Neil {x}\"\nyard_group = 'ORE'\n[plan]\nholding_rate = 0.5"
    )
    header = f"{MATERIALS},unit_cost,shelf_life_days,demand_risk"
    plant.write(
        "materials.csv", header, "COAL,FUEL,,,,,", "LIME,FLUX,0,,10,0,0.1", "PELLET,,,7,,2,"
    )
    inputs = plant.read()
    names = ("order_cost", "holding_cost_per_year", "shelf_life_days", "is_demand_risk_stated")
    assert cells(inputs.items, "yard_group", *names) == [
        ("FUEL", 80, 3, 9, False),
        ("FLUX", 0, 5, None, True),
        ("ORE", 80, 7, 2, False),
    ]
    assert set(inputs.items["supplier_id"]) == {"O'Neil {x}"}
    said = {finding.column: finding.message for finding in found(inputs, "default_used")}
    assert "2 materials (COAL, PELLET)" in said["order_cost"]
    assert "1 material (COAL)" in said["holding_cost_per_year"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("order_cost = -1", "defaults.order_cost"),
        ("order_costs = 1", "Did you mean `defaults.order_cost`"),
        ("demand_source = 'guess'", "'plan' or 'forecast'"),
    ],
)
def test_a_wrong_default_is_an_error_in_the_settings(plant, line, words):
    plant.configure(f"[defaults]\n{line}")
    with pytest.raises(SettingsError, match=words):
        plant.run()


def test_a_cost_that_no_material_has_stops_the_run_once_and_names_its_default(bare):
    refusal = bare.refusal()
    errors = [finding for finding in refusal.findings if finding.severity == "error"]
    assert [finding.column for finding in errors] == ["order_cost", "holding_cost_per_year"]
    assert "defaults.order_cost" in str(refusal)


def test_other_tables_give_the_materials_with_their_units_and_suppliers(bare):
    bare.configure(f"{COSTS}\n[validation]\nignore_materials = ['FG-*']")
    bare.write(
        "stock.csv",
        "material_id,counted_on,quantity,unit",
        *("BOLT,2025-01-01,7,pcs", "DYE,2025-01-01,5,kg", "FG-1,2025-01-01,1,t"),
        "coal,2025-01-01,1,t",
    )
    bare.write(
        "purchase_orders.csv",
        "order_id,material_id,ordered_on,due_on,quantity,unit,supplier_id",
        *("1,DYE,2024-12-20,2025-01-20,2,t,NEW", "2,DYE,2024-12-01,2025-01-30,1,t,OLD"),
    )
    bare.write("consumption_2.csv", DAYS, *days("DYE", "2024-12-30", [1, 2]))
    inputs = bare.read()
    assert cells(inputs.items, "material_id", "unit", "supplier_id") == [
        ("BOLT", "piece", None),
        ("COAL", "t", None),
        ("DYE", "kg", "NEW"),
        ("coal", "t", None),
    ]
    assert set(cells(inputs.items, "yard_group", "demand_source")) == {(NO_YARD, "forecast")}
    assert cells(inputs.yards, "yard_group", "capacity") == [(NO_YARD, math.inf)]
    assert list(inputs.open_orders["quantity"]) == [2000, 1000]
    assert warnings(inputs) == {"ids_look_alike", "material_not_in_plan", "unit_assumed"}


def test_a_named_group_needs_a_yard_and_a_material_without_one_has_no_limit(bare):
    bare.write("materials.csv", MATERIALS, "COAL,FUEL,1,1")
    assert "yards" in found(bare.refusal(), "table_missing")[0].message
    bare.write("materials.csv", MATERIALS, "COAL,,1,1", "LIME,FLUX,1,1")
    assert list(bare.read().held_groups) == ["FLUX"]
    bare.write("yards.csv", "yard_id,capacity", "FLUX,5")
    inputs = bare.read()
    assert cells(inputs.yards, "yard_group", "capacity") == [("FLUX", 5), (NO_YARD, math.inf)]
    assert places(inputs, "no_yard_group") == [("materials.csv", None)]


def test_a_material_is_forecast_if_it_never_had_a_plan_or_is_told_to(plant):
    rows = ("COAL,FUEL,1,1,Forecast", "LIME,FLUX,1,1,", "PELLET,ORE,1,1,", "SAND,ORE,1,1,")
    plant.write("materials.csv", f"{MATERIALS},demand_source", *rows)
    over = "PELLET,2024-01-01,2024-12-31,5"
    plant.write("demand_plan.csv", PERIODS, *GOOD_PLAN[:2], whole_year("COAL", -1), over)
    use = [row for name in ("COAL", "PELLET", "SAND") for row in days(name, "2024-12-30", [3, 4])]
    plant.write("consumption.csv", DAYS, *use)
    inputs = plant.read()
    assert list(inputs.items["demand_source"]) == ["forecast", "plan", "plan", "forecast"]
    assert per_day(inputs) == {"COAL": 0, "LIME": 2, "PELLET": 0, "SAND": 0}
    assert [finding.material_id for finding in found(inputs, "demand_forecast")] == ["SAND"]
    assert [finding.material_id for finding in found(inputs, "demand_missing")] == ["PELLET"]
    assert inputs.held_groups == {}


def test_a_plan_that_has_run_out_is_not_replaced_by_a_forecast_in_silence(plant):
    plant.write("consumption.csv", DAYS, *days("COAL", "2025-12-01", [10] * 31))
    assert "defaults.demand_source" in str(plant.refusal("2026-01-01"))
    plant.configure("[defaults]\ndemand_source = 'forecast'")
    assert plant.read("2026-01-01").demand_plan.empty


def test_days_out_of_stock_are_marked_as_the_newest_export_has_them(plant):
    header = f"{DAYS},in_stock"
    plant.write(
        "consumption_1.csv", header, *days("COAL", "2024-12-01", ["5,", "0,false", "0,false"])
    )
    plant.load()
    plant.write("consumption_2.csv", header, *days("COAL", "2024-12-03", ["4,true", "1,false"]))
    use = table_of(plant.read(), "consumption")
    assert cells(use, "quantity", "in_stock") == [(5, True), (0, False), (4, True), (1, False)]


def test_the_value_of_stock_prices_an_unlisted_material_even_after_it_has_run_out(bare):
    bare.configure(COSTS)
    header = "material_id,counted_on,quantity,Inventory Value"
    bare.write("stock.csv", header, "COAL,2024-12-31,4,600")
    bare.load()
    bare.write("stock.csv", header, "COAL,2025-01-01,0,0", "SAND,2025-01-01,0,0")
    assert cells(bare.read().items, "material_id", "unit_cost") == [("COAL", 150), ("SAND", 40)]


def test_a_plan_that_has_run_out_does_not_cost_the_materials_that_are_forecast(plant):
    plant.write("materials.csv", MATERIALS, "COAL,FUEL,1,1", "PEAT,FUEL,1,1")
    use = [row for name in ("COAL", "PEAT") for row in days(name, "2025-08-01", [10] * 31)]
    plant.write("consumption.csv", DAYS, *use)
    inputs = plant.read("2026-01-01")
    assert (list(inputs.items["material_id"]), inputs.held_material_ids) == (["PEAT"], ["COAL"])
    assert "ends on 2025-08-31" in found(inputs, "history_stale")[0].message


def test_an_unlisted_material_outlasts_the_exports_that_named_it_and_keeps_its_unit(bare):
    bare.configure(COSTS)
    header = "material_id,counted_on,quantity,unit"
    bare.write("stock.csv", header, "COAL,2024-12-31,4,kg", "TYPO,2024-12-31,4,kg")
    bare.load()
    bare.write("stock.csv", header, "SAND,2025-01-03,1,t")
    bare.write("consumption.csv", DAYS, *days("SAND", "2025-01-01", [1, 2]))
    materials = bare.read("2025-01-03").items
    assert cells(materials, "material_id", "unit") == [("COAL", "kg"), ("SAND", "t")]
