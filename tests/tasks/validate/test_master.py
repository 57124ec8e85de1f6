import pytest

from tests.tasks.validate.plant import (
    GOOD_MATERIALS,
    GOOD_PLAN,
    MATERIALS,
    PERIODS,
    cells,
    found,
    places,
    warnings,
    whole_year,
)

EVERY_GROUP = ["FLUX", "FUEL", "ORE"]


@pytest.mark.parametrize(
    ("row", "held"),
    [("Y4,,ORE", ["ORE"]), ("Y1,5,ORE", ["FLUX", "ORE"]), (",5,", EVERY_GROUP)],
)
def test_a_bad_yard_holds_the_groups_whose_space_is_in_doubt(plant, row, held):
    plant.write("yards.csv", "yard_id,capacity,yard_group", "Y1,1,FLUX", "FUEL,2,", "Y3,3,ORE", row)
    inputs = plant.read()
    assert list(inputs.held_groups) == held
    assert ("FUEL", 2, "FUEL") in cells(inputs.yards, "yard_id", "capacity", "yard_group")
    assert not found(inputs, "group_without_yard")


def test_zero_means_not_set_and_contradicting_limits_are_left_to_the_solver(plant):
    limits = ("shelf_life_days", "max_order_quantity", "order_multiple", "min_order_quantity")
    plant.write(
        "materials.csv",
        ",".join([MATERIALS, *limits, "safety_stock"]),
        "COAL,FUEL,100,1,0,0,0,0,0",
        "LIME,FLUX,100,1,30,5,1,50,",
        "PELLET,ORE,100,1,,,,,",
    )
    inputs = plant.read()
    assert cells(inputs.items, *limits)[:2] == [(None, None, None, 0), (30, 5, 1, 50)]
    assert [finding.column for finding in found(inputs, "zero_means_none")] == list(limits[:3])
    assert warnings(inputs) == {"zero_safety_stock"}


def test_a_list_that_was_cut_off_replaces_the_last_and_names_what_it_lost(plant):
    plant.load()
    plant.write("materials_2.csv", MATERIALS, GOOD_MATERIALS[0])
    inputs = plant.read()
    assert (list(inputs.items["material_id"]), inputs.held_groups) == (["COAL"], {})
    lost = {finding.material_id: finding.severity for finding in found(inputs, "unknown_material")}
    assert lost == {"LIME": "warning", "PELLET": "warning"}
    assert places(inputs, "snapshot_shrank") == [("materials_2.csv", None)]


def test_a_material_that_leaves_both_the_list_and_the_next_plan_holds_nothing(plant):
    plant.load()
    plant.write("materials.csv", MATERIALS, *GOOD_MATERIALS[:2])
    plant.write("demand_plan_2.csv", PERIODS, *GOOD_PLAN[:2])
    assert plant.read().held_groups == {}


def test_the_newest_snapshot_counts_and_a_template_replaces_nothing(plant):
    plant.write("materials_10.csv", MATERIALS, "COAL,FUEL,10,1")
    plant.write("materials_9.csv", MATERIALS, "COAL,FUEL,9,1")
    plant.write("demand_plan.csv", PERIODS, whole_year("COAL", 1))
    plant.load()
    plant.write("materials_template.csv", MATERIALS)
    inputs = plant.read()
    assert list(inputs.items["order_cost"]) == [10]
    assert places(inputs, "snapshot_empty") == [("materials_template.csv", None)]
    assert sorted(inputs.input_hashes) == ["demand_plan.csv", "materials_10.csv", "yards.csv"]


def test_a_removed_snapshot_counts_unless_it_was_bad_or_is_withdrawn(plant):
    plant.load()
    for name, cost in (("materials_2.csv", 200), ("materials_3.csv", -1)):
        plant.write(name, MATERIALS, f"COAL,FUEL,{cost},1", *GOOD_MATERIALS[1:])
        plant.load()
        plant.remove(name)
    inputs = plant.read()
    assert (inputs.items["order_cost"][0], inputs.held_groups) == (200, {})
    assert places(inputs, "file_withdrawn") == [("materials_3.csv", None)]
    plant.configure('[validation]\nignore_files = ["materials_?.csv"]')
    assert plant.read().items["order_cost"][0] == 100
