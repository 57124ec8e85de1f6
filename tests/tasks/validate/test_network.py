"""Lanes and recipes: the items that they call for, their terms, and the arcs between them."""

import pytest

from tests.builders import table_of
from tests.tasks.validate.plant import PERIODS, cells, found, held, warnings, whole_year

MATERIALS = "material_id,site_id,order_cost,unit_cost,lead_time_days,min_order_quantity,procurement"
LANES = "from_site_id,site_id,material_id,lead_time_days,order_cost,cost_per_unit,kind"
RECIPES = "product_id,material_id,quantity_per_unit,site_id"
STOCK = "material_id,counted_on,quantity,site_id"


def stock(plant, *places):
    rows = (place.replace("@", ",2025-01-01,5,") for place in places)
    plant.write("stock.csv", STOCK, *rows)


def demand(plant, *places):
    pairs = (place.split("@") for place in places)
    rows = (whole_year(material_id, 10, site_id) for material_id, site_id in pairs)
    plant.write("demand_plan.csv", f"{PERIODS},site_id", *rows)


def arcs(inputs):
    label = inputs.items["label"]
    rows = cells(inputs.arcs, "item", "from_item", "kind", "quantity_per_unit")
    return {(label[item], label[giver], kind, rate) for item, giver, kind, rate in rows}


def column(inputs, *names):
    rows = cells(inputs.items, "label", *names)
    return {label: rest[0] if len(rest) == 1 else tuple(rest) for label, *rest in rows}


@pytest.fixture
def works(plant):
    """The port supplies the mill, which makes sinter from ore."""
    plant.remove("yards.csv")
    plant.write("materials.csv", MATERIALS, "ORE,,100,10,30,500,", "SINTER,,20,,2,40,")
    plant.write("lanes.csv", LANES, "Port,Mill,,3,7,1,")
    plant.write("recipes.csv", RECIPES, "SINTER,ORE,1.5,")
    stock(plant, "ORE@Port", "SINTER@Mill")
    demand(plant, "SINTER@Mill")
    return plant


def test_demand_calls_for_every_stage_and_only_the_first_has_a_suppliers_terms(works):
    works.write("materials.csv", MATERIALS, "ORE,,100,,,,", "SINTER,,20,,2,40,", "TAR,,1,1,1,,")
    header = "material_id,supplier_id,unit_price,lead_time_days,min_order_quantity"
    works.write("offers.csv", header, "ORE,Mine,10,30,500")
    works.write("lead_times.csv", "material_id,ordered_on,received_on", "ORE,2024-01-01,2024-02-01")
    stock(works, "ORE@Port", "TAR@Port", "SINTER@Mill")
    inputs = works.read()
    assert arcs(inputs) == {
        ("SINTER at Mill", "ORE at Mill", "recipe", 1.5),
        ("ORE at Mill", "ORE at Port", "supply", 1),
    }
    terms = "kind", "from_site_id", "supplier_id", "lead_time_days", "order_cost"
    assert column(inputs, *terms, "min_order_quantity", "unit_cost", "demand_source") == {
        "ORE at Port": ("buy", None, "Mine", 30, 100, 500, 10, "plan"),
        "ORE at Mill": ("transfer", "Port", None, 3, 7, None, 11, "plan"),
        "SINTER at Mill": ("make", None, None, 2, 20, 40, 16.5, "plan"),
        "TAR at Port": ("buy", None, None, 1, 1, None, 1, "forecast"),
    }
    items = inputs.items
    assert (items["holding_cost_per_year"] / items["unit_cost"]).round(9).nunique() == 1
    assert cells(table_of(inputs, "lead_times"), "site_id") == [("Port",)]
    assert set(table_of(inputs, "prices")["site_id"]) == {"Port"}
    (finding,) = [one for one in inputs.findings if one.severity != "info"]
    assert (finding.code, finding.material_id) == ("material_not_in_plan", "TAR")


def test_a_materials_own_lane_overrides_and_surplus_links_only_what_is_bought(works):
    works.remove("recipes.csv")
    rows = [f"{one},,1,1,9,500," for one in "ABCD"]
    works.write("materials.csv", MATERIALS, *rows, "A,Mill,1,2,9,30,")
    lanes = (
        "Port,Mill,,3,,1,",
        "Mill,Port,,4,,,surplus",
        "Mill,Port,B,5,,,",
        "Port,Mill,C,6,,,Surplus",
    )
    works.write("lanes.csv", LANES, *lanes)
    stock(works, "A@Mill", "C@Mill", "C@Port", "D@Port")
    demand(works, "A@Mill", "C@Mill", "D@Port")
    inputs = works.read()
    assert {arc[:3] for arc in arcs(inputs)} == {
        ("A at Mill", "A at Port", "supply"),
        ("A at Port", "A at Mill", "surplus"),
        ("B at Port", "B at Mill", "supply"),
        ("C at Mill", "C at Port", "surplus"),
        ("C at Port", "C at Mill", "surplus"),
    }
    assert column(inputs, "min_order_quantity", "unit_cost")["A at Mill"] == (30, 2)
    assert "D at Mill" not in column(inputs, "kind")


def test_a_store_that_only_lanes_name_is_planned_with_a_warning(works):
    works.write("lanes.csv", LANES, "Port,Quay,,2,,,", "Quay,Mill,,3,,,", "Port,Mil,,1,,,")
    inputs = works.read()
    assert ("ORE at Quay", "ORE at Port", "supply", 1) in arcs(inputs)
    slip, store = found(inputs, "lane_site_unknown")
    assert (slip.row, store.row) == (4, 2)
    assert "Did you mean `Mill`" in slip.message


def test_a_sender_that_is_filtered_out_still_supplies(works):
    works.configure('[inputs.stock]\nwhere = { site_id = "Mill" }')
    inputs = works.read()
    assert column(inputs, "kind", "from_site_id", "lead_time_days")["ORE"] == (
        "transfer",
        "Port",
        3,
    )
    assert arcs(inputs) == {("SINTER", "ORE", "recipe", 1.5)}
    assert found(inputs, "sender_not_planned")


@pytest.mark.parametrize("lanes", [["Port,Mill,,,,,"], ["Port,Mill,,3,,,", "Quay,Mill,,3,,,"]])
def test_a_bad_lane_holds_its_receivers_and_their_senders(works, lanes):
    works.write("lanes.csv", LANES, *lanes)
    inputs = works.read()
    reasons = dict(cells(inputs.held_materials, "label", "reason"))
    assert reasons.keys() == {"ORE at Mill", "ORE at Port"}
    assert "since ORE at Mill draws on it" in reasons["ORE at Port"]
    assert "lanes.csv, row 2" in reasons["ORE at Port"]
    assert (column(inputs, "kind"), arcs(inputs)) == ({"SINTER at Mill": "make"}, set())


def test_a_bad_row_at_the_sender_is_not_idle_and_leaves_its_receiver_planned(works):
    rows = ("ORE,Port,x,10,30,,", "ORE,Mill,1,10,,,", "SINTER,,20,,2,,")
    works.write("materials.csv", MATERIALS, *rows)
    inputs = works.read()
    assert inputs.held_material_ids == ["ORE at Port"]
    assert column(inputs, "kind", "from_site_id")["ORE at Mill"] == ("transfer", "Port")


def test_a_circle_through_lanes_and_recipes_is_named(works):
    works.write("lanes.csv", LANES, "Port,Mill,ORE,3,,,", "Mill,Port,SINTER,3,,,")
    works.write("recipes.csv", RECIPES, "SINTER,ORE,1,Mill", "ORE,SINTER,1,Port")
    message = str(works.refusal())
    circle = ["SINTER at Mill", "ORE at Mill", "ORE at Port", "SINTER at Port"]
    for item, giver in zip(circle, [*circle[1:], circle[0]], strict=True):
        assert f"{item} draws on {giver}" in message


def test_what_is_bought_or_not_needed_or_forecast_is_not_exploded(works):
    works.remove("lanes.csv")
    rows = (
        "TOP,,E",
        "BOUGHT,,F",
        "OWN,forecast,",
        "PART,,X",
        "IDLE,,",
        "LOOP,,",
        "SOLD,,",
        "NUT,,",
    )
    works.write("materials.csv", "material_id,demand_source,Procurement type", *rows)
    works.configure("[defaults]\norder_cost = 1\nunit_cost = 1\nlead_time_days = 1")
    needed = ("TOP,BOUGHT,1,", "TOP,OWN,1,", "TOP,KIT,2,", "KIT,PART,3,", "SOLD,NUT,4,")
    others = ("BOUGHT,TOP,1,", "IDLE,LOOP,1,", "LOOP,IDLE,1,", "IDLE,PART,-1,")
    works.write("recipes.csv", RECIPES, *needed, *others)
    use = (f"{one},2024-12-01,2024-12-31,9999" for one in ("PART", "OWN", "SOLD", "NUT"))
    works.write("consumption.csv", PERIODS, *use)
    works.remove("stock.csv")
    demand(works, "TOP@")
    inputs = works.read()
    assert arcs(inputs) == {
        ("TOP", "BOUGHT", "recipe", 1),
        ("TOP", "PART", "recipe", 6),
        ("SOLD", "NUT", "recipe", 4),
    }
    planned = {one for one, source in column(inputs, "demand_source").items() if source == "plan"}
    assert (planned, held(inputs)) == ({"TOP", "BOUGHT", "PART"}, {})
    assert not warnings(inputs) & {"demand_missing", "plan_far_from_use"}


@pytest.mark.parametrize("is_listed", [True, False])
def test_a_product_with_stock_is_planned_although_no_list_has_it(works, is_listed):
    for name in ("lanes.csv", "demand_plan.csv"):
        works.remove(name)
    works.write("materials.csv", MATERIALS, "TUBE,,50,10,7,,")
    if not is_listed:
        works.remove("materials.csv")
        works.configure("[defaults]\norder_cost = 50\nunit_cost = 10")
    works.write(
        "recipes.csv", RECIPES, "BIKE,FRAME,1,", "FRAME,TUBE,4,", "OLD,FORK,1,", "FORK,TUBE,1,"
    )
    works.write(
        "production_plan.csv", PERIODS.replace("material", "product"), whole_year("BIKE", 1)
    )
    stock(works, "FRAME@", "BIKE@", "FORK@")
    inputs = works.read()
    assert arcs(inputs) == {("FRAME", "TUBE", "recipe", 4)}
    assert cells(table_of(inputs, "demand_plan"), "material_id", "quantity") == [("FRAME", 365)]
    holding = column(inputs, "holding_cost_per_year")
    assert holding == pytest.approx({"FRAME": 4 * holding["TUBE"], "TUBE": holding["TUBE"]})
    assert (held(inputs), column(inputs, "lead_time_days")["FRAME"]) == ({}, 0)
    assert found(inputs, "making_assumed")


def test_planned_output_is_not_exploded_a_second_time_for_the_products_own_demand(works):
    header = "product_id,period_start,period_end,quantity,site_id"
    works.write("production_plan.csv", header, whole_year("SINTER", 10, "Mill"))
    inputs = works.read()
    assert arcs(inputs) == {("ORE at Mill", "ORE at Port", "supply", 1)}
    plan = cells(table_of(inputs, "demand_plan").round({"quantity": 6}), "material_id", "quantity")
    assert plan == [("ORE", 5475), ("SINTER", 3650)]
    assert found(inputs, "output_beside_demand")
    assert list(inputs.items["label"][inputs.items["has_output_plan"]]) == ["SINTER at Mill"]


def test_transfers_are_neither_use_nor_purchases(works):
    days = ("2024-12-02", "2024-12-09", "2024-12-16")
    moves = [f"ORE,{day},{rest}" for day in days for rest in ("-90,Port,641", "-80,Mill,261")]
    works.write("consumption.csv", "material_id,Posting Date,Quantity,Plant,Movement Type", *moves)
    header = "order_id,material_id,due_on,quantity,Plant,Supplier/Supplying Plant"
    orders = ("1,ORE,2025-01-03,9,Mill,Port Harbour yard", "2,ORE,2025-01-04,9,Mill,Mine")
    works.write("open_orders.csv", header, *orders, "3,ORE,2025-01-05,9,Mill,")
    header = "order_id,material_id,ordered_on,quantity,Plant,Supplying Plant"
    works.write(
        "purchase_orders.csv", header, "4,ORE,2024-11-01,9,Port,Mill", "5,ORE,2024-10-01,9,Port,"
    )
    works.write("receipts.csv", "order_id,received_on,quantity", "4,2024-11-02,9", "5,2024-11-02,9")
    header = "material_id,decision,decided_on,quantity,due_on,site_id,order_id"
    works.write("decisions.csv", header, "ORE,placed,2025-01-01,70,2025-01-20,Mill,6")
    inputs = works.read()
    assert table_of(inputs, "consumption").groupby("site_id")["quantity"].sum().to_dict() == {
        "Mill": 240
    }
    assert not {"transfers_not_planned", "site_without_demand"} & warnings(inputs)
    assert cells(inputs.open_orders, "order_id", "from_site_id", "supplier_id", "is_awaited") == [
        ("1", "Port", None, False),
        ("2", None, "Mine", False),
        ("3", "Port", None, False),
        ("6", "Port", None, True),
    ]
    assert list(inputs.lead_times["order_id"]) == ["5"]
    of_lanes = inputs.reconciliation[inputs.reconciliation["table_name"] == "lanes"]
    assert cells(of_lanes, "outcome", "row_count") == [("read", 1), ("used", 1)]


def test_a_placed_surplus_transfer_keeps_the_sender_of_its_proposal(works):
    works.write("lanes.csv", LANES, "Port,Mill,,3,,,surplus")
    works.warehouse.execute("""
        INSERT INTO results.runs (run_id, as_of, started_at)
        VALUES ('r', '2025-01-01', '2025-01-01');
        INSERT INTO results.orders
            (run_id, material_id, site_id, proposal_id, quantity, due_on, from_site_id)
        VALUES ('r', 'ORE', 'Mill', 'P1', 5, '2025-01-04', 'Port')
    """)
    works.configure('[defaults]\nsupplier_id = "Mine"')
    header = "material_id,site_id,decision,decided_on,proposal_id"
    works.write("decisions.csv", header, "ORE,Mill,placed,2025-01-01,P1")
    orders = works.read().open_orders
    assert cells(orders, "quantity", "from_site_id", "supplier_id") == [(5, "Port", None)]
