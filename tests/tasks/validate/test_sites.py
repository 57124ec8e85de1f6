"""Each material is planned at each site that calls for it, and nothing is netted across sites."""

import pandas as pd
import pytest

from tests.builders import daily_demand, table_of
from tests.tasks.validate.plant import MATERIALS, PERIODS, cells, days, found, warnings, whole_year

STOCK = "material_id,counted_on,quantity,Plant"
ORDERS = "order_id,material_id,due_on,quantity,Plant"
USE = "material_id,period_start,quantity,Plant"
MOVES = "Material,Posting Date,Quantity,Plant,Movement Type"


@pytest.fixture
def company(plant):
    """COAL has a plan of 10 a day at site 1000, and of 3 at site 2000."""
    plant.remove("yards.csv")
    plant.write("materials.csv", "material_id,order_cost,holding_cost_per_year", "COAL,100,1")
    plan = (whole_year("COAL", 10, "1000"), whole_year("COAL", 3, "2000"))
    plant.write("demand_plan.csv", f"{PERIODS},Plant", *plan)
    return plant


def totals(inputs, name):
    sums = table_of(inputs, name).fillna({"site_id": ""}).groupby("site_id")["quantity"].sum()
    return pytest.approx(sums.to_dict())


def per_day(inputs):
    return pytest.approx(
        dict(zip(inputs.items["label"], daily_demand(inputs, 365).mean(axis=1), strict=True))
    )


def use_at(site, first, quantities, *more):
    return [",".join([row, site, *more]) for row in days("COAL", first, quantities)]


def test_a_row_of_materials_without_a_site_holds_where_there_is_no_other(company):
    header = "material_id,site_id,order_cost,holding_cost_per_year"
    company.write("materials.csv", header, "COAL,,100,1", "COAL,2000,7,1", "LIME,3000,5,1")
    inputs = company.read()
    assert cells(inputs.items, "material_id", "site_id", "order_cost") == [
        ("COAL", "1000", 100),
        ("COAL", "2000", 7),
        ("LIME", "3000", 5),
    ]
    assert per_day(inputs) == {"COAL at 1000": 10, "COAL at 2000": 3, "LIME at 3000": 0}


def test_the_lists_for_all_sites_and_for_one_may_be_two_files(company):
    company.write("materials_north.csv", "material_id,Plant,order_cost,unit_cost", "COAL,2000,7,1")
    assert list(company.read().items["order_cost"]) == [100, 7]


def test_a_bad_row_holds_the_material_at_its_own_site_only(company):
    header = "material_id,site_id,order_cost,holding_cost_per_year"
    for rows in (["COAL,2000,-7,1"], ["COAL,2000,7,1", "COAL,2000,8,1"]):
        company.write("materials.csv", header, "COAL,,100,1", *rows)
        inputs = company.read()
        assert (list(inputs.items["site_id"]), inputs.held_material_ids) == (
            ["1000"],
            ["COAL at 2000"],
        )
        assert "duplicate_key" in warnings(inputs) or "out_of_range" in warnings(inputs)


@pytest.mark.parametrize(
    "bad",
    [
        "COAL,2025-01-01,2025-12-31,x,2000",
        ",2025-01-01,2025-12-31,5,2000",
        "COLA,2025-01-01,2025-12-31,5,2000",
    ],
)
def test_a_bad_row_of_a_plan_does_so_too(company, bad):
    plan = (whole_year("COAL", 10, "1000"), "COAL,2024-12-01,2024-12-31,5,2000", bad)
    company.write("demand_plan.csv", f"{PERIODS},Plant", *plan)
    assert company.read().held_material_ids == ["COAL at 2000"]


def test_a_material_that_is_listed_for_another_site_only_is_reported(company):
    company.write("materials.csv", "material_id,Plant,order_cost,unit_cost", "COAL,1000,7,1")
    inputs = company.read()
    (finding,) = found(inputs, "not_listed_at_site")
    assert (finding.material_id, finding.site_id, finding.row) == ("COAL", "2000", 3)
    assert list(inputs.items["site_id"]) == ["1000"]


def test_a_quantity_without_a_site_is_the_only_sites_or_holds_the_material(company):
    company.write("materials.csv", MATERIALS, "COAL,,100,1", "LIME,,100,1")
    company.write("stock.csv", STOCK, "LIME,2025-01-01,4,2000")
    company.write("open_orders.csv", ORDERS, "1,LIME,2025-02-01,9,", "2,COAL,2025-02-01,8,")
    inputs = company.read()
    assert totals(inputs, "open_orders") == {"2000": 9}
    assert inputs.held_material_ids == ["COAL at 1000", "COAL at 2000"]
    assert "several sites (1000, 2000)" in found(inputs, "site_missing")[0].message


def test_one_site_may_be_written_in_several_ways(company):
    company.write("stock.csv", STOCK, "COAL,2025-01-01,4,01000", "COAL,2025-01-01,6,2000")
    assert totals(company.read(), "stock") == {"01000": 4, "2000": 6}


@pytest.mark.parametrize(
    ("file", "lines"),
    [
        ("stock.csv", ["material_id,counted_on,quantity,Company", "COAL,2025-01-01,4,Acme Ltd"]),
        ("materials.csv", ["material_id,order_cost,unit_cost,Division", "COAL,1,1,00"]),
    ],
)
def test_what_only_resembles_a_site_makes_none(company, file, lines):
    company.write("demand_plan.csv", f"{PERIODS},Plant", whole_year("COAL", 10, "1000"))
    company.write(file, *lines)
    inputs = company.read()
    assert (list(inputs.items["site_id"]), warnings(inputs)) == (["1000"], set())


def test_use_at_one_site_is_not_netted_against_stock_at_another(company):
    company.write("demand_plan.csv", f"{PERIODS},Plant", whole_year("COAL", 10, "1000"))
    company.write("stock.csv", STOCK, "COAL,2025-01-01,9000,2000")
    inputs = company.read()
    assert totals(inputs, "stock") == {"2000": 9000}
    assert [one.site_id for one in found(inputs, "site_without_stock")] == ["1000"]
    assert [one.site_id for one in found(inputs, "site_without_demand")] == ["2000"]


def test_a_site_that_where_leaves_out_is_left_out_of_the_other_tables(company):
    company.write("demand_plan.csv", PERIODS, whole_year("COAL", 10))
    company.write("stock.csv", STOCK, "COAL,2025-01-01,4,1000", "COAL,2025-01-01,6,2000")
    company.write(
        "open_orders.csv", ORDERS, "1,COAL,2025-02-01,900,2000", "2,COAL,2025-02-01,x,2000"
    )
    company.configure("[inputs.stock]\nwhere = { Plant = 1000 }")
    inputs = company.read()
    assert (totals(inputs, "stock"), len(inputs.open_orders), warnings(inputs)) == (
        {"1000": 4},
        0,
        set(),
    )
    assert found(inputs, "site_not_planned")[0].file == "open_orders.csv"


def test_plants_that_where_lists_together_are_one_site_in_every_table(company):
    company.write("stock_a.csv", STOCK, "COAL,2025-01-01,4,1000")
    company.write("stock_b.csv", STOCK, "COAL,2025-01-01,6,2000")
    company.configure("[inputs.demand_plan]\nwhere = { Plant = [1000, 2000] }")
    inputs = company.read()
    assert (totals(inputs, "stock"), per_day(inputs)) == ({"1000+2000": 10}, {"COAL": 13})


def test_each_sites_newest_list_counts(company):
    company.write("stock_1000_a.csv", STOCK, "COAL,2025-01-01,4,1000")
    company.write("stock_2000_a.csv", STOCK, "COAL,2025-01-01,6,2000")
    inputs = company.read()
    assert (totals(inputs, "stock"), warnings(inputs)) == ({"1000": 4, "2000": 6}, set())
    company.write("stock_all.csv", STOCK, "COAL,2025-01-01,40,1000", "COAL,2025-01-01,60,2000")
    company.load()
    company.write("stock_2000_b.csv", STOCK, "COAL,2025-01-10,7,2000")
    inputs = company.read("2025-01-10")
    assert totals(inputs, "stock") == {"1000": 40, "2000": 7}
    assert found(inputs, "site_list_older")[0].file == "stock_all.csv"


def test_a_site_that_has_left_the_companys_list_of_orders_has_none(company):
    both = ("1,COAL,2025-02-01,4,1000", "2,COAL,2025-02-01,6,2000")
    for day, rows in enumerate((both, both[:1], both[1:]), start=1):
        company.write(f"open_orders_0{day}.csv", ORDERS, *rows)
        inputs = company.read(f"2025-01-0{day}")
        assert list(inputs.open_orders["order_id"]) == [row[0] for row in rows]


@pytest.mark.parametrize("name", ["open_orders_2000_01.csv", "open_orders_2000_02.csv"])
def test_one_sites_empty_list_leaves_the_others_orders(company, name):
    company.write("open_orders_1000_01.csv", ORDERS, "1,COAL,2025-02-01,4,1000")
    company.write("open_orders_2000_01.csv", ORDERS, "2,COAL,2025-02-01,6,2000")
    company.load()
    company.write(name, ORDERS)
    assert totals(company.read("2025-01-02"), "open_orders") == {"1000": 4}


def test_two_files_of_use_both_count_and_each_ends_where_it_ends(company):
    company.write("consumption_a.csv", USE, *use_at("1000", "2024-09-01", [5] * 122))
    company.write("consumption_b.csv", USE, *use_at("2000", "2024-09-01", [2] * 30))
    inputs = company.read()
    assert totals(inputs, "consumption") == {"1000": 610, "2000": 60}
    ends = pd.to_datetime(inputs.consumption.recorded_days()[1], unit="D")
    assert list(ends.strftime("%F")) == ["2025-01-01", "2024-10-01"]
    assert [one.site_id for one in found(inputs, "site_list_older")] == ["2000"]


def test_in_one_file_for_both_a_site_without_late_rows_had_no_use(company):
    rows = (*use_at("1000", "2024-09-01", [5] * 122), *use_at("2000", "2024-09-01", [2] * 30))
    company.write("consumption.csv", USE, *rows)
    assert len(set(company.read().consumption.recorded_days()[1])) == 1


def test_a_receipt_takes_its_orders_site_and_a_lead_time_without_one_counts_for_all(company):
    header = "order_id,material_id,ordered_on,due_on,quantity,Plant"
    lines = ("1,COAL,2024-12-01,2025-01-09,50,1000", "2,COAL,2024-12-01,2025-01-09,70,2000")
    company.write("purchase_orders.csv", header, *lines)
    company.write(
        "receipts.csv", "order_id,received_on,quantity", "1,2024-12-20,50", "2,2024-12-22,30"
    )
    company.write(
        "lead_times.csv", "material_id,ordered_on,received_on", "COAL,2024-03-01,2024-03-09"
    )
    inputs = company.read()
    assert cells(table_of(inputs, "open_orders"), "site_id", "received_quantity") == [("2000", 30)]
    assert cells(
        table_of(inputs, "lead_times").dropna(subset="received_on"), "site_id", "received_on"
    ) == [
        ("1000", "2024-03-09"),
        ("1000", "2024-12-20"),
        ("2000", "2024-03-09"),
        ("2000", "2024-12-22"),
    ]


def central_store(company, kind="641", header=MOVES, *more):
    """Site 1000 uses 1 a day and ships 9, which site 2000 uses."""
    company.remove("demand_plan.csv")
    ships = use_at("1000", "2024-12-02", [-9] * 30, kind, *more)
    own = (
        *use_at("1000", "2024-12-02", [-1] * 30, "261"),
        *use_at("2000", "2024-12-02", [-9] * 30, "261"),
    )
    company.write("consumption.csv", header, *(row + "," * len(more) for row in own), *ships)


@pytest.mark.parametrize("kind", ["641", "301", "351", "Transfer"])
def test_what_leaves_for_a_site_that_is_not_planned_is_use(company, kind):
    central_store(company, kind)
    company.configure("[inputs.consumption]\nwhere = { Plant = 1000 }")
    inputs = company.read()
    assert (totals(inputs, "consumption"), warnings(inputs)) == ({"1000": 300}, set())
    assert found(inputs, "transfers_are_use")


def test_between_planned_sites_it_counts_once_and_both_are_told(company):
    central_store(company)
    inputs = company.read()
    assert totals(inputs, "consumption") == {"1000": 30, "2000": 270}
    told = {one.site_id: one.message for one in found(inputs, "transfers_not_planned")}
    assert "sends 1 material (COAL) to 2000" in told["1000"]
    assert "gets 1 material (COAL) from 1000" in told["2000"]
    company.configure("[inputs.consumption]\nwhere = { Plant = [1000, 2000] }")
    assert totals(company.read(), "consumption") == {"1000+2000": 300}


def test_a_receiving_plant_that_is_named_decides(company):
    central_store(company, "641", f"{MOVES},Receiving plant", "3000")
    assert totals(company.read(), "consumption") == {"1000": 300, "2000": 270}


def test_reversals_count_against_it_and_arrivals_and_moves_within_the_site_do_not(company):
    company.remove("demand_plan.csv")
    moves = [
        (2, -5, 261),
        (3, -90, 641),
        (4, 20, 642),
        (5, 70, 301),
        (6, -8, "Transfer"),
        (6, 8, "Transfer"),
    ]
    company.write(
        "consumption.csv", MOVES, *(f"COAL,2024-12-0{d},{q},1000,{t}" for d, q, t in moves)
    )
    assert totals(company.read(), "consumption") == {"1000": 75}


def test_a_yard_is_a_sites_own_or_shared(company):
    company.write("materials.csv", MATERIALS, "COAL,FUEL,100,1")
    company.write("stock.csv", STOCK, "COAL,2025-01-01,4,3000")
    company.write("yards.csv", "yard_id,capacity,site_id", "FUEL,10,1000", "FUEL,20,")
    inputs = company.read()
    assert list(inputs.items["yard_group"]) == ["FUEL at 1000", "FUEL", "FUEL"]
    assert dict(cells(inputs.yards, "yard_group", "capacity")) == {"FUEL at 1000": 10, "FUEL": 20}
    company.write("yards.csv", "yard_id,capacity,site_id", "FUEL,10,1000", "FUEL,x,3000")
    inputs = company.read()
    assert set(inputs.held_groups) == {"FUEL", "FUEL at 3000"}
    assert "Only other sites" in found(inputs, "group_without_yard")[0].message


def test_a_side_of_the_works_is_no_site(plant):
    plant.write("yards.csv", "yard_id,capacity,Site", "FLUX,1,East", "FUEL,2,East", "ORE,3,West")
    inputs = plant.read()
    assert (inputs.group_ids, warnings(inputs)) == ({}, set())


@pytest.fixture
def works(company):
    company.remove("demand_plan.csv")
    company.write("materials.csv", MATERIALS, "COAL,,100,1", "ORE,,100,1")
    recipes = ("STEEL,IRON,1,", "IRON,ORE,2,", "IRON,COAL,0.5,", "IRON,COAL,0.25,B")
    company.write("recipes.csv", "product_id,material_id,quantity_per_unit,site_id", *recipes)
    return company


OUTPUT = "product_id,period_start,period_end,quantity,site_id"


def test_each_site_makes_its_output_by_its_own_recipe(works):
    works.write(
        "production_plan.csv", OUTPUT, whole_year("STEEL", 10, "A"), whole_year("STEEL", 4, "B")
    )
    inputs = works.read()
    assert per_day(inputs) == {"COAL at A": 5, "COAL at B": 1, "ORE at A": 20, "ORE at B": 8}
    assert not warnings(inputs)
    works.write(
        "production_plan.csv",
        OUTPUT,
        whole_year("STEEL", 10, "A"),
        "STEEL,2025-01-01,2025-12-31,x,B",
    )
    assert works.read().held_material_ids == ["COAL at B", "ORE at B"]


def test_output_without_a_site_holds_a_material_of_several(works):
    works.write("production_plan.csv", OUTPUT, whole_year("STEEL", 10, ""))
    works.write(
        "stock.csv", STOCK, "ORE,2025-01-01,1,A", "COAL,2025-01-01,1,A", "COAL,2025-01-01,1,B"
    )
    inputs = works.read()
    assert (per_day(inputs), inputs.held_material_ids) == (
        {"ORE at A": 20},
        ["COAL at A", "COAL at B"],
    )


def test_without_a_list_of_materials_each_site_has_its_own_price(company):
    company.remove("materials.csv")
    company.configure("[defaults]\norder_cost = 100")
    company.write(
        "stock.csv", f"{STOCK},Value", "COAL,2025-01-01,4,1000,40", "COAL,2025-01-01,5,3000,60"
    )
    assert cells(company.read().items, "site_id", "unit_cost") == [
        ("1000", 10),
        ("2000", 12),
        ("3000", 12),
    ]


def test_ids_that_read_like_labels_stay_apart(company):
    company.write("materials.csv", MATERIALS, "X,,100,1", "X at A,,100,1")
    company.write(
        "demand_plan.csv",
        f"{PERIODS},Plant",
        whole_year("X", 1, "A at B"),
        whole_year("X at A", 2, "B"),
    )
    assert sorted(per_day(company.read()).expected.values()) == [1, 2]
