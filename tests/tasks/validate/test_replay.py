import pandas as pd

from tests.tasks.validate.plant import (
    DATED,
    GOOD_MATERIALS,
    GOOD_PLAN,
    MATERIALS,
    PERIODS,
    found,
    per_day,
    warnings,
    whole_year,
)

STOCK = "material_id,counted_on,quantity"


def write_night(plant, day, level):
    plant.write("materials.csv", MATERIALS, f"COAL,FUEL,{level},1", *GOOD_MATERIALS[1:])
    plant.write("demand_plan.csv", PERIODS, whole_year("COAL", level), *GOOD_PLAN[1:])
    plant.write("stock.csv", STOCK, f"COAL,{day},{level}")


def test_a_past_night_is_replayed_with_the_files_it_had(plant):
    write_night(plant, "2025-01-01", 10)
    plant.load("2025-01-01")
    write_night(plant, "2025-02-01", 11)
    then = plant.read("2025-02-01")
    write_night(plant, "2025-03-01", 12)
    plant.load("2025-03-01")

    replay = plant.read("2025-02-01")
    for name in ("items", "demand_plan", "past_plans", "stock"):
        pd.testing.assert_frame_equal(getattr(replay, name), getattr(then, name))
    assert replay.input_hashes == then.input_hashes
    assert len(found(replay, "loaded_after_as_of")) == 3

    plant.configure("[validation]\nreplay_loads = false")
    assert plant.read("2025-02-01").items["order_cost"][0] == 12


def test_a_day_before_the_first_load_uses_the_latest_files_and_the_count_of_its_time(plant):
    plant.write("stock_b.csv", STOCK, "COAL,2024-12-30,7")
    plant.write("stock_a.csv", STOCK, "COAL,2025-05-30,8")
    assert list(plant.read("2025-06-01").stock["quantity"]) == [8]
    inputs = plant.read("2025-01-01")
    assert per_day(inputs) == {"COAL": 10, "LIME": 2, "PELLET": 30}
    assert list(inputs.stock["quantity"]) == [7]
    assert len(found(inputs, "snapshot_from_later_day")) == 2


def test_a_plan_stands_until_the_one_that_overwrote_it_is_issued(plant):
    plant.write("demand_plan.csv", DATED, *(f"{row},2024-12-20" for row in GOOD_PLAN))
    plant.load()
    plant.write("demand_plan.csv", DATED, whole_year("COAL", 11, "2025-01-02"))
    assert per_day(plant.read()) == {"COAL": 10, "LIME": 2, "PELLET": 30}
    assert per_day(plant.read("2025-01-02")) == {"COAL": 11, "LIME": 0, "PELLET": 0}


def test_todays_run_sees_what_was_loaded_while_trying_a_later_day(plant):
    today = plant.run(None).as_of
    plan = f"COAL,{today},{today.year + 1}-12-31,1000"
    plant.write("demand_plan.csv", PERIODS, plan)
    plant.load(today)
    plant.write("materials.csv", MATERIALS, "COAL,FUEL,7,1")
    plant.load(f"{today.year + 1}-06-01")
    inputs = plant.read(None)
    assert list(inputs.items["order_cost"]) == [7]
    assert "loaded_after_as_of" not in warnings(inputs)
