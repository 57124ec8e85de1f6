import pytest

from tests.tasks.validate.plant import (
    DAYS,
    GOOD_MATERIALS,
    GOOD_PLAN,
    MATERIALS,
    PERIODS,
    demand_on,
    found,
    months,
    per_day,
    places,
    whole_year,
)

OTHERS = (*months("LIME", [60] * 12), *months("PELLET", [900] * 12))
WITHOUT_MARCH = months("COAL", [300, 300, None, *[300] * 9])


@pytest.mark.parametrize(
    ("march", "held", "words"),
    [
        ("COAL,2025-03-01,-300", ["FUEL"], "must be at least 0"),
        ("COAL,2025-03-01,", ["FUEL"], "quantity is blank"),
        ("COAL,soon,300", ["FUEL"], "soon"),
        ("COAL,2052-03-01,300", ["FUEL"], "check the year"),
        ("CAOL,2025-03-01,300", ["FUEL"], "Did you mean `COAL`?"),
        ("X-17,2025-03-01,300", ["FUEL"], "the very ones that `COAL` lacks"),
        (",2025-03-01,300", ["FLUX", "FUEL", "ORE"], "material_id is blank"),
    ],
)
def test_a_bad_row_holds_whatever_it_could_belong_to(plant, march, held, words):
    plant.write("demand_plan.csv", DAYS, march, *WITHOUT_MARCH, *OTHERS)
    inputs = plant.read()
    assert list(inputs.held_groups) == held
    assert inputs.held_groups["FUEL"].startswith("demand_plan.csv, row 2,")
    assert words in inputs.held_groups["FUEL"]
    assert [finding.row for finding in inputs.findings if finding.severity == "error"] == [2]


def test_a_bad_row_holds_only_while_the_horizon_depends_on_it(plant):
    plant.write("demand_plan.csv", DAYS, "COAL,2025-03-01,-3", *WITHOUT_MARCH, *OTHERS)
    assert list(plant.read("2025-03-31").held_groups) == ["FUEL"]
    assert plant.read("2025-04-01").held_groups == {}
    plant.write("demand_plan_2.csv", PERIODS, "COAL,2025-03-01,2025-03-30,300")
    assert list(plant.read("2025-03-31").held_groups) == ["FUEL"]
    plant.write("demand_plan_3.csv", PERIODS, "COAL,2025-03-31,2025-03-31,7")
    inputs = plant.read("2025-03-31")
    assert inputs.held_groups == {}
    assert demand_on(inputs, "COAL", "2025-03-31") == 7
    assert [finding.severity for finding in found(inputs, "out_of_range")] == ["warning"]


def test_a_row_without_an_id_is_released_by_the_next_issue_of_the_plan(plant):
    plant.write("materials.csv", MATERIALS, *GOOD_MATERIALS, "UNUSED,ORE,1,1")
    plant.write("demand_plan.csv", PERIODS, *GOOD_PLAN, whole_year("", 5))
    plant.write("demand_plan_2.csv", PERIODS, *GOOD_PLAN[1:])
    assert list(plant.read().held_groups) == ["FUEL"]


def test_a_bad_plan_that_is_removed_goes_as_a_whole_and_a_good_one_stays(plant):
    plant.load()
    plant.write("demand_plan_2.csv", PERIODS, whole_year("LIME", 3))
    plant.write("demand_plan_3.csv", DAYS, "COAL,2025-03-01,-3", *WITHOUT_MARCH)
    plant.load()
    plant.remove("demand_plan_2.csv")
    plant.remove("demand_plan_3.csv")
    inputs = plant.read()
    assert (per_day(inputs), inputs.held_groups) == ({"COAL": 10, "LIME": 3, "PELLET": 30}, {})
    assert places(inputs, "file_withdrawn") == [("demand_plan_3.csv", None)]


def test_other_products_hold_nothing_and_slips_are_never_matched(plant):
    ids = {"000710": "FUEL", "ORE-01": "ORE", "LIME": "FLUX"}
    plant.write("materials.csv", MATERIALS, *(f"{name},{group},1,1" for name, group in ids.items()))
    strangers = {"BILLET": 5, "ORE-02": 5, "lime": 0, "710": 5}
    quantities = dict.fromkeys(ids, 31) | strangers
    rows = [row for name, quantity in quantities.items() for row in months(name, [quantity] * 12)]
    plant.write("demand_plan.csv", DAYS, *rows)
    inputs = plant.read()
    assert list(inputs.held_groups) == ["FUEL"]
    assert "Did you mean `000710`?" in inputs.held_groups["FUEL"]
    assert demand_on(inputs, "000710", "2025-01-01") == 1
    severities = {f.material_id: f.severity for f in found(inputs, "unknown_material")}
    assert severities == {"710": "error", "BILLET": "warning", "ORE-02": "warning"}

    plant.configure('[validation]\nignore_materials = ["710", "BIL*", "ORE-*"]')
    inputs = plant.read()
    assert (inputs.held_groups, found(inputs, "unknown_material")) == ({}, [])
    assert demand_on(inputs, "ORE-01", "2025-01-01") == 1


def test_every_group_is_held_however_few_findings_are_listed(plant):
    plant.configure("[validation]\nmax_findings = 2")
    rows = [row for name in ("COAL", "LIME") for row in months(name, [1, *[-1] * 5])]
    plant.write("demand_plan.csv", DAYS, *rows, *months("PELLET", [900] * 12))
    inputs = plant.read()
    assert list(inputs.held_groups) == ["FLUX", "FUEL"]
    assert "row 9," in inputs.held_groups["FLUX"]
    listed = found(inputs, "out_of_range")
    assert [finding.row for finding in listed] == [3, 4, None]
    assert "10 in all" in listed[-1].message


def test_a_material_taken_off_the_list_gets_a_warning_and_a_mistyped_one_holds(plant):
    ores = ("ORE-A,ORE,1,1", "ORE-B,ORE,1,1")
    plant.write("materials.csv", MATERIALS, *GOOD_MATERIALS, *ores)
    plan = (whole_year("ORE-A", 1), whole_year("ORE-B", 1))
    plant.write("demand_plan.csv", PERIODS, *GOOD_PLAN, *plan)
    plant.load()
    plant.write("materials.csv", MATERIALS, "CAOL,FUEL,100,1", *GOOD_MATERIALS[1:], ores[0])
    inputs = plant.read()
    assert list(inputs.held_groups) == ["FUEL"]
    mistyped, retired = found(inputs, "unknown_material")
    assert (mistyped.severity, mistyped.material_id) == ("error", "COAL")
    assert (retired.severity, retired.material_id) == ("warning", "ORE-B")
    assert "An earlier list had it" in retired.message


def test_assumed_demand_is_told_of_except_where_a_bad_row_left_the_hole(plant):
    late_start = "LIME,2025-03-01,2025-12-31,600"
    coal = ("COAL,2025-01-01,2025-01-31,310", "COAL,2025-02-01,2025-12-31,-1")
    plant.write("demand_plan.csv", PERIODS, *coal, late_start, GOOD_PLAN[2])
    inputs = plant.read()
    for code in ("demand_assumed", "plan_shorter_than_file"):
        assert [finding.material_id for finding in found(inputs, code)] == ["LIME"]
    assert not found(inputs, "plan_short")
