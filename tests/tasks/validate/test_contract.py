"""What later stages rely on, and the faults that users have reported against other tools."""

import pandas as pd
import pytest

from tests.builders import make_inputs, table_of
from tests.tasks.validate.plant import (
    DATED,
    DAYS,
    GOOD_PLAN,
    MATERIALS,
    PERIODS,
    RECEIPTS,
    cells,
    days,
    found,
    per_day,
    places,
    warnings,
    whole_year,
)
from yardplan.tasks.validate.checks import gx

TABLES = (
    "items",
    "demand_plan",
    "past_plans",
    "lead_times",
    "consumption",
    "stock",
    "open_orders",
)


def write_every_table(plant):
    plant.write("demand_plan_2024.csv", DATED, "COAL,2024-12-01,2024-12-31,310,2024-11-20")
    plant.write(
        "consumption.csv", DAYS, *days("LIME", "2024-12-29", [2, 0, -1]), "COAL,2024-12-31,9"
    )
    plant.write(
        "lead_times.csv", RECEIPTS, "LIME,2,2024-12-20,,5", "COAL,1,2024-12-01,2024-12-09,5"
    )
    plant.write("stock.csv", "material_id,counted_on,quantity", "COAL,2025-01-01,50")
    plant.write("open_orders.csv", "order_id,material_id,due_on,quantity", "2,LIME,2025-01-09,5")


@pytest.mark.parametrize("is_supplied", [False, True])
def test_tables_have_the_agreed_columns_and_types(plant, is_supplied):
    if is_supplied:
        write_every_table(plant)
    inputs = plant.read()
    agreed = make_inputs([{"material_id": name} for name in ("COAL", "LIME", "PELLET")])
    for name in TABLES:
        table = table_of(inputs, name)
        assert table.dtypes.to_dict() == table_of(agreed, name).dtypes.to_dict(), name
        assert table["material_id"].is_monotonic_increasing
        assert table.index.equals(pd.RangeIndex(len(table)))
        assert len(table) or not is_supplied
    assert warnings(inputs) == set()


def test_defaults_come_from_the_settings(plant):
    plant.configure(
        "[plan]\nholding_rate = 0.1\nmin_interval_days = 3\n[safety]\ndemand_risk = 0.2"
    )
    plant.write(
        "materials.csv", f"{MATERIALS},unit_cost,demand_risk", "b,ORE,1,,50,", "B,ORE,1,7,50,0.3"
    )
    plant.write("demand_plan.csv", PERIODS, whole_year("b", 1))
    columns = (
        "holding_cost_per_year",
        "demand_risk",
        "min_interval_days",
        "unit",
        "space_per_unit",
    )
    assert cells(plant.read().items, "material_id", *columns) == [
        ("B", 7, 0.3, 3, "t", 1),
        ("b", 5, 0.2, 3, "t", 1),
    ]


def test_two_tonnes_and_500_kilograms_add_up_and_an_unknown_unit_is_refused(plant):
    plant.write(
        "demand_plan.csv",
        f"{PERIODS},unit",
        "COAL,2025-01-01,2025-12-31,2,t",
        "COAL,2025-01-01,2025-12-31,500,kg",
        "LIME,2025-01-01,2025-12-31,7,wagon",
        "PELLET,2025-01-01,2025-12-31,0,wagon",
    )
    inputs = plant.read()
    assert cells(table_of(inputs, "demand_plan"), "material_id", "quantity") == [
        ("COAL", 2.5),
        ("PELLET", 0),
    ]
    assert places(inputs, "unit_not_convertible") == [("demand_plan.csv", 4)]
    assert list(inputs.held_groups) == ["FLUX"]
    assert "`wagon`" in inputs.held_groups["FLUX"]


def test_a_decimal_comma_is_no_thousands_mark(plant):
    rows = ("COAL;2025-01-01;2025-12-31;13,75", "LIME;2025-01-01;2025-12-31;2")
    plant.write("demand_plan.csv", PERIODS.replace(",", ";"), *rows)
    assert list(plant.read().demand_plan["quantity"]) == [13.75, 2]


def test_the_same_files_twice_and_under_second_names_double_nothing(plant):
    write_every_table(plant)
    first, again = plant.read(), plant.read()
    assert again.findings == first.findings
    assert again.input_hashes == first.input_hashes
    for file in list(plant.project.inbox.iterdir()):
        file.with_stem(f"{file.stem} - Copy").write_bytes(file.read_bytes())
    for repeat in (again, plant.read()):
        for name in TABLES:
            pd.testing.assert_frame_equal(table_of(repeat, name), table_of(first, name))


def test_a_refusal_lists_every_finding_and_ends_with_its_cause(plant):
    plant.remove("yards.csv")
    plant.write("stock.csv", "nothing,that,we,know", "1,2,3,4")
    plant.write("demand_plan.csv", PERIODS, *GOOD_PLAN, "LIME,2025-03-01,2025-03-31,-4")
    refusal = plant.refusal()
    errors = {(f.file, f.row) for f in refusal.findings if f.severity == "error"}
    assert {file for file, _ in errors} == {None, "stock.csv", "demand_plan.csv"}
    assert ("demand_plan.csv", 5) in errors
    assert "yards" in found(refusal, "table_missing")[0].message

    plant.remove("stock.csv")
    plant.write("yards.csv", "yard_id,capacity", "FLUX,1000", "FUEL,2000", "ORE,3000")
    plant.write("demand_plan.csv", PERIODS, *GOOD_PLAN)
    assert per_day(plant.read()) == {"COAL": 10, "LIME": 2, "PELLET": 30}


def test_an_empty_project_asks_for_demand_of_any_kind(plant):
    plant.remove("yards.csv")
    plant.write("materials.csv", MATERIALS)
    plant.write("demand_plan.csv", PERIODS)
    (finding,) = plant.refusal().findings
    assert (finding.code, finding.file) == ("table_empty", "demand_plan.csv")
    assert "production_plan nor consumption" in finding.message


def test_the_readers_findings_last_as_long_as_their_load_counts(plant):
    plant.write("consumption.csv", DAYS, *days("COAL", "2024-12-20", [-10, -11]))
    plant.load()
    assert [finding.file for finding in plant.read().findings if "sign" in finding.code] == [
        "consumption.csv"
    ]
    plant.write("consumption.csv", DAYS, *days("COAL", "2024-12-20", [10, 11]))
    assert [finding for finding in plant.read().findings if "sign" in finding.code] == []


def test_old_loads_are_not_checked_again_but_their_bad_rows_stay_bad(plant, monkeypatch, capfd):
    plant.write("consumption.csv", DAYS, *days("COAL", "2024-10-01", [10] * 50), ",2024-12-01,5")
    plant.write("stock.csv", "material_id,counted_on,quantity", "COAL,,1", "LIME,2025-01-01,1e30")
    plant.write("yards.csv", "yard_id,capacity", "FLUX,1", "FLUX,2", "FUEL,-2", "ORE,3")
    first = plant.read()
    sizes = []
    evaluate = gx.evaluate
    monkeypatch.setattr(
        gx, "evaluate", lambda tests, rows: sizes.append(len(rows)) or evaluate(tests, rows)
    )
    second = plant.read()
    assert sizes == []
    assert places(second, "missing_value") == [("consumption.csv", 52), ("stock.csv", 2)]
    assert second.findings == first.findings
    assert capfd.readouterr() == ("", "")


def test_an_unreadable_file_is_not_also_called_empty_or_missing(plant):
    plant.write("materials.csv", MATERIALS)
    plant.write("yards.csv", "nothing,that,we,know", "1,2,3,4")
    assert not found(plant.refusal(), "table_missing")
    plant.write("materials.csv", "nothing,that,we,know", "1,2,3,4")
    refusal = plant.refusal()
    assert not found(refusal, "table_empty")
    errors = [finding.file for finding in refusal.findings if finding.severity == "error"]
    assert sorted(errors) == ["materials.csv", "yards.csv"]
