import pytest

from tests.tasks.ingest.support import read, refusal


@pytest.mark.parametrize(
    ("columns", "cells", "expected"),
    [
        ("Quantity per unit,Unit", "450,kg/t", (450, "kg")),
        ("Rate (kg/tHM)", "450", (450, "kg")),
        ("Quantity", "450 kg", (450, "kg")),
        ("Quantity (%)", "45", (0.45, None)),
        ("Component quantity,Base quantity,Scrap %", "400,1000,25", (0.5, None)),
    ],
)
def test_a_recipe_gives_the_use_for_one_unit(columns, cells, expected):
    result = read(f"Material,Component,{columns}\nIRON,COKE,{cells}", "recipes")
    assert result.of("product_id", "material_id") == [("IRON", "COKE")]
    assert result.of("quantity_per_unit", "unit") == [expected]


def test_a_use_for_another_amount_of_product_is_refused():
    assert refusal("Product,Component,Rate (kg/100 kg)\nA,B,4", "recipes").code == "unknown_unit"


def test_alternative_recipes_are_not_added_up():
    text = "Product,Alternative BOM,Component,Quantity\nIRON,1,COKE,0.4\nIRON,2,COAL,0.5"
    assert refusal(text, "recipes").code == "ambiguous_rows"
    assert read(text, "recipes", where={"Alternative BOM": 2})["material_id"] == ["COAL"]


def test_a_production_plan_in_kilotonnes_is_read_in_tonnes():
    result = read("Product,Unit,Jan 2027,Feb 2027\nIRON,kt,1.5,2", "production_plan")
    assert result.of("product_id", "period_end", "quantity") == [
        ("IRON", "2027-01-31", 1500),
        ("IRON", "2027-02-28", 2000),
    ]


@pytest.mark.parametrize("column", [("in_stock", "TRUE", "no"), ("Out of stock", "0", "X")])
def test_days_out_of_stock(column):
    text = "Item,Date,Qty,{}\nORE,2026-11-03,5,{}\nORE,2026-11-04,0,{}".format(*column)
    assert read(text, "consumption")["in_stock"] == [True, False]
