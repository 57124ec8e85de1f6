from tests.builders import table_of
from tests.tasks.validate.plant import RECEIPTS, cells, found, places

STOCK = "material_id,counted_on,quantity,expires_on,unit"
ORDERS = "order_id,material_id,due_on,quantity,received_quantity,unit"


def test_stock_keeps_lots_and_sets_aside_what_cannot_be_counted_on(plant):
    plant.write(
        "stock.csv",
        STOCK,
        "COAL,2024-12-30,100,,",
        "COAL,2024-12-30,500,,kg",
        "COAL,2024-12-20,900,,",
        "COAL,2024-12-20,7,2025-02-01,",
        "LIME,2025-01-05,5,,",
        "PELLET,2024-12-30,-4,,",
    )
    inputs = plant.read()
    assert sorted(inputs.stock["quantity"]) == [-4, 0.5, 7, 100]
    assert places(inputs, "stock_recounted") == [("stock.csv", 4)]
    assert places(inputs, "counted_after_as_of") == [("stock.csv", 6)]
    (negative,) = found(inputs, "stock_backlog")
    assert (negative.severity, negative.material_id) == ("warning", "PELLET")
    assert inputs.held_groups == {}


def test_blocked_lots_take_space_and_cover_nothing(plant):
    rows = ("COAL,2025-01-01,60,", "COAL,2025-01-01,500,blocked", "LIME,2025-01-01,9,quarantined")
    plant.write("stock.csv", "material_id,counted_on,quantity,status", *rows)
    inputs = plant.read()
    assert cells(table_of(inputs, "stock"), "material_id", "quantity", "is_usable") == [
        ("COAL", 60, True),
        ("COAL", 500, False),
        ("LIME", 9, False),
        ("LIME", 0, True),
    ]
    assert places(inputs, "stock_not_usable") == [("stock.csv", 3)]


def test_a_negative_bin_comes_off_the_lots_used_first_and_a_negative_total_is_a_backlog(plant):
    plant.write(
        "stock.csv",
        "material_id,counted_on,quantity,expires_on,status",
        "COAL,2025-01-01,100,,",
        "COAL,2025-01-01,20,2025-02-01,",
        "COAL,2025-01-01,7,2024-12-01,",
        "COAL,2025-01-01,-50,,",
        "LIME,2025-01-01,30,2025-02-01,",
        "LIME,2025-01-01,-80,,",
        "LIME,2025-01-01,200,,blocked",
    )
    inputs = plant.read()
    assert cells(
        table_of(inputs, "stock"), "material_id", "quantity", "expires_on", "is_usable"
    ) == [
        ("COAL", 70, None, True),
        ("COAL", 7, "2024-12-01", True),
        ("LIME", 200, None, False),
        ("LIME", -50, None, True),
    ]
    assert places(inputs, "stock_netted") == [("stock.csv", 5)]
    assert places(inputs, "stock_backlog") == [("stock.csv", 7)]


def test_a_replay_gets_every_count_as_its_newest_load_has_it(plant):
    plant.write("stock.csv", STOCK, "COAL,2024-12-01,5,,", "COAL,2024-12-08,6,,")
    plant.load()
    plant.write("stock.csv", STOCK, "COAL,2024-12-08,7000,,kg", "COAL,2024-12-08,1,,")
    assert plant.read().past_stock.empty
    past = plant.read(needs_plan=False).past_stock
    assert cells(past, "counted_on", "quantity") == [("2024-12-01", 5), ("2024-12-08", 8)]


def test_open_orders_are_converted_and_those_not_open_on_the_day_left_out(plant):
    plant.write("lead_times.csv", RECEIPTS, "COAL,4,2025-01-06,,5")
    plant.write(
        "open_orders.csv",
        ORDERS,
        "1,COAL,2025-01-20,100000,30000,kg",
        "2,COAL,2025-01-10,50,50,",
        "3,LIME,,50,,",
        "4,COAL,2025-01-25,5,,",
    )
    inputs = plant.read()
    assert cells(inputs.open_orders, "order_id", "quantity", "received_quantity") == [
        ("1", 100, 30)
    ]
    assert "order it a second time" in found(inputs, "missing_value")[0].message
    assert places(inputs, "ordered_after_as_of") == [("open_orders.csv", 5)]


def test_an_empty_export_ends_the_open_orders_but_not_the_stock(plant):
    plant.write("stock_1.csv", STOCK, "COAL,2024-12-30,100,,")
    plant.write("open_orders_1.csv", ORDERS, "1,COAL,2025-01-20,100,,")
    plant.write("open_orders_template.csv", ORDERS)
    assert len(plant.read().open_orders) == 1
    plant.write("stock_2.csv", STOCK)
    plant.write("open_orders_2.csv", ORDERS)
    inputs = plant.read()
    assert (len(inputs.stock), len(inputs.open_orders)) == (1, 0)
    assert places(inputs, "snapshot_empty") == [("stock_2.csv", None)]
    assert places(inputs, "snapshot_shrank") == [("open_orders_2.csv", None)]


def test_a_count_dated_tomorrow_serves_only_for_want_of_an_earlier_one(plant):
    rows = ("COAL,2025-01-01,100,,", "COAL,2025-01-02,900,,", "LIME,2025-01-02,5,,")
    plant.write("stock.csv", STOCK, *rows)
    inputs = plant.read()
    assert cells(table_of(inputs, "stock"), "material_id", "quantity") == [
        ("COAL", 100),
        ("LIME", 5),
    ]
    assert places(inputs, "counted_after_as_of") == [("stock.csv", 3), ("stock.csv", 4)]
