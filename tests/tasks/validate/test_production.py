"""Demand from a production plan and recipes."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from tests.builders import daily_demand, table_of
from tests.tasks.validate.plant import (
    DATED,
    MATERIALS,
    PERIODS,
    cells,
    demand_on,
    found,
    held,
    months,
    per_day,
    places,
    warnings,
    whole_year,
)

OUTPUT = "product_id,period_start,period_end,quantity"
RECIPES = "product_id,material_id,quantity_per_unit,unit,valid_from"
LEVELS = ("STEEL,IRON,0.9,,", "STEEL,LIME,50,kg,", "IRON,PELLET,1.5,t,", "IRON,LIME,0.1,,")


@pytest.fixture
def mill(plant):
    plant.remove("demand_plan.csv")
    plant.write("production_plan.csv", OUTPUT, whole_year("STEEL", 100))
    plant.write("recipes.csv", RECIPES, *LEVELS, "IRON,COAL,0.5,,")
    return plant


def test_output_times_use_through_the_levels_adds_to_the_demand_plan(mill):
    mill.write("demand_plan.csv", PERIODS, whole_year("COAL", 7))
    inputs = mill.read()
    assert per_day(inputs) == {"COAL": 45 + 7, "LIME": 5 + 9, "PELLET": 135}
    assert set(inputs.items["demand_source"]) == {"plan"}
    assert {"production_plan.csv", "recipes.csv"} <= inputs.input_hashes.keys()
    assert warnings(inputs) == set()


@pytest.mark.parametrize(
    ("row", "severity"),
    [("Iron,COAL,0.5,,", "error"), ("IRIN,COAL,0.5,,", "warning"), ("IRIN,LIME,0.5,,", None)],
)
def test_a_row_under_a_mistyped_product_does_not_drop_its_demand_in_silence(mill, row, severity):
    mill.write("recipes.csv", RECIPES, *LEVELS, row)
    inputs = mill.read()
    said = [(one.severity, one.row) for one in inputs.findings if one.code == "recipe_unused"]
    assert said == ([(severity, 6)] if severity else [])
    assert list(held(inputs)) == (["COAL"] if severity == "error" else [])


def test_a_row_holds_from_its_day_until_the_next_for_that_material(mill):
    coal = ("IRON,COAL,0.2,,2025-02-10", "IRON,COAL,0,,2025-06-01")
    mill.write("recipes.csv", RECIPES, *LEVELS, *coal, "STEEL,IRON,1,,2025-03-01")
    inputs = mill.read()
    days = ("2025-02-09", "2025-02-10", "2025-03-01", "2025-06-01")
    assert [demand_on(inputs, "COAL", day) for day in days] == [0, 18, 20, 0]
    assert demand_on(inputs, "PELLET", "2025-06-01") == 150


@pytest.mark.parametrize("seed", range(2))
def test_any_recipes_give_what_the_leontief_inverse_does_day_by_day(plant, seed):
    random, first = np.random.default_rng(seed), date(2025, 1, 1)
    ids = [f"P{number}" for number in range(8)]
    use, made = np.zeros((30, 8, 8)), np.zeros((30, 8))
    recipes, output = [], []
    for product, part in zip(*np.triu_indices(8, 1), strict=True):
        count = random.integers(part == product + 1, 3)
        for day in sorted(random.choice(30, count, replace=False)):
            use[day:, part, product] = rate = random.integers(1, 9) / 4
            recipes.append(f"{ids[product]},{ids[part]},{rate},,{first + timedelta(int(day))}")
    for product, start in np.ndindex(3, 5):
        made[6 * start : 6 * start + 6, product] = rate = random.integers(9)
        days = (first + timedelta(6 * start), first + timedelta(6 * start + 5))
        output.append(f"{ids[product]},{days[0]},{days[1]},{6 * rate}")
    plant.remove("demand_plan.csv")
    items = [2, 4, 6, 7]
    plant.write("materials.csv", MATERIALS, *(f"P{one},ORE,1,1" for one in items))
    plant.write("recipes.csv", RECIPES, *recipes)
    plant.write("production_plan.csv", OUTPUT, *output)
    needed = np.linalg.solve(np.eye(8) - use, made[..., None])[..., 0]
    inputs, drawn = plant.read(), np.zeros((30, 4, 4))
    for arc in inputs.arcs.itertuples():
        days = pd.date_range(first, periods=30)
        holds = ~(days < arc.valid_from) & ~(days > arc.valid_to)
        drawn[holds, arc.from_item, arc.item] += arc.quantity_per_unit
    gross = np.linalg.solve(np.eye(4) - drawn, daily_demand(inputs, 30).T[..., None])[..., 0]
    assert gross == pytest.approx((needed - made)[:, items])


def test_a_product_without_a_row_is_not_made_then_and_a_shorter_plan_goes_on_at_its_mean(mill):
    rows = (*months("STEEL", [3100] * 12), *months("SLAG", [None, None, 310]))
    mill.write("production_plan.csv", "product_id,period_start,quantity", *rows)
    mill.write("recipes.csv", RECIPES, "STEEL,LIME,1,,", "SLAG,LIME,1,,")
    mill.write("demand_plan.csv", PERIODS, "LIME,2025-01-01,2025-01-31,62")
    inputs = mill.read()
    days = ("2025-01-05", "2025-03-05", "2025-05-05")
    assert [demand_on(inputs, "LIME", day) for day in days] == [102, 112, 102]


def test_past_versions_of_both_plans_add_up_as_they_were_known(mill):
    mill.remove("production_plan.csv")
    december = "2024-12-01,2024-12-31"
    versions = (f"STEEL,{december},1000,2024-10-15", f"STEEL,{december},2000,2024-11-15")
    rows = (*versions, whole_year("STEEL", 50, "2024-11-15"))
    mill.write("production_plan.csv", f"{OUTPUT},issued_on", *rows)
    mill.write("demand_plan.csv", DATED, f"COAL,{december},7,2024-11-01")
    past = table_of(mill.read(), "past_plans")
    assert cells(
        past[past["material_id"] == "COAL"].round({"quantity": 6}), "issued_on", "quantity"
    ) == [
        ("2024-10-15", 450),
        ("2024-11-01", 457),
        ("2024-11-15", 907),
    ]


def test_a_cycle_is_an_error_that_names_it(mill):
    mill.write("recipes.csv", RECIPES, *LEVELS, "IRON,SCRAP,0.1,,", "SCRAP,STEEL,1,,")
    (error,) = [finding for finding in mill.refusal().findings if finding.severity == "error"]
    assert (error.code, error.file) == ("recipe_cycle", "recipes.csv")
    for link in ("STEEL uses IRON", "IRON uses SCRAP", "SCRAP uses STEEL"):
        assert link in error.message


@pytest.mark.parametrize(
    ("row", "ids"),
    [
        ("STEEL,COAL,-1,,", ["COAL"]),
        ("STEEL,COAL,1,bag,", ["COAL"]),
        ("STEEL,CAOL,1,,", ["COAL"]),
        ("STEEL,IRON,some,,2025-06-01", ["LIME", "PELLET"]),
        ("BRICK,COAL,-1,,", []),
        ("STEEL,OXYGEN,1,,", []),
    ],
)
def test_a_bad_recipe_row_holds_what_lies_below_it(mill, row, ids):
    mill.write("recipes.csv", RECIPES, row, *LEVELS)
    inputs = mill.read()
    assert list(held(inputs)) == ids
    (finding,) = [one for one in inputs.findings if (one.file, one.row) == ("recipes.csv", 2)]
    assert finding.severity == ("error" if ids else "warning")


def test_a_bad_row_of_the_production_plan_holds_that_products_materials(mill):
    mill.write("recipes.csv", RECIPES, *LEVELS, "TAR,COAL,2,,")
    rows = (whole_year("STEEL", 100), whole_year("TAR", -1), whole_year("GLASS", 1))
    mill.write("production_plan.csv", OUTPUT, *rows)
    inputs = mill.read()
    assert list(held(inputs)) == ["COAL"]
    assert held(inputs)["COAL"].startswith("production_plan.csv, row 3")
    assert "`GLASS` is not in recipes" in found(inputs, "unknown_material")[0].message


def test_without_a_list_the_materials_are_what_recipes_use_and_do_not_make(mill):
    mill.remove("materials.csv")
    mill.remove("yards.csv")
    mill.configure("[defaults]\norder_cost = 1\nunit_cost = 1")
    mill.write("production_plan.csv", OUTPUT, whole_year("STEEL", 100), whole_year("IRON", 10))
    inputs = mill.read()
    assert per_day(inputs) == {"COAL": 50, "LIME": 15, "PELLET": 150}
    assert places(inputs, "product_planned_twice") == [("production_plan.csv", None)]


def test_a_production_plan_needs_recipes(mill):
    mill.remove("recipes.csv")
    assert "no recipes table" in str(mill.refusal())
