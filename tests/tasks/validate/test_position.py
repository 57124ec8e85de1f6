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
    assert sorted(inputs.stock["quantity"]) == [0, 0.5, 7, 100]
    assert places(inputs, "stock_recounted") == [("stock.csv", 4)]
    assert places(inputs, "counted_after_as_of") == [("stock.csv", 6)]
    (negative,) = found(inputs, "out_of_range")
    assert (negative.severity, negative.material_id) == ("warning", "PELLET")
    assert "wrongly dated or sized" in negative.message
    assert inputs.held_groups == {}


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
    assert cells(inputs.stock, "material_id", "quantity") == [("COAL", 100), ("LIME", 5)]
    assert places(inputs, "counted_after_as_of") == [("stock.csv", 3), ("stock.csv", 4)]
