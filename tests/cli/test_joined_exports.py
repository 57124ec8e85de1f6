"""Synthetic tables of a maker of bicycles, whose order lines and their heads are two files."""

import pytest

from tests.projects import plan_in_memory, yardplan_here
from tests.tasks.validate.plant import Plant, cells, found, whole_year

FILES = {
    "Product": "ProductID,Name,MakeFlag,StandardCost\n1,Spoke,False,0\n2,Wheel,True,30",
    "BillOfMaterials": "ProductAssemblyID,ComponentID,UnitMeasureCode,BOMLevel,PerAssemblyQty\n"
    ",3,EA,0,1\n3,2,EA,1,2\n2,1,EA,2,30",
    "ProductInventory": "ProductID,LocationID,Quantity\n1,7,900",
    "Vendor": "BusinessEntityID,Name,ActiveFlag\n50,Acme,True\n60,Bolts,True",
    "ProductVendor": "ProductID,BusinessEntityID,AverageLeadTime,StandardPrice,UnitMeasureCode\n"
    "1,50,10,3,DZ\n1,60,10,6,DZ",
    "PurchaseOrderDetail": "PurchaseOrderID,DueDate,OrderQty,ProductID,ReceivedQty\n"
    "8,2025-01-05,240,1,0",
    "PurchaseOrderHeader": "PurchaseOrderID,VendorID,OrderDate\n8,60,2024-12-20",
}


@pytest.fixture
def maker(tmp_path):
    (exports := tmp_path / "exports").mkdir()
    for name, text in FILES.items():
        (exports / f"{name}.csv").write_text(text)
    plant = Plant(tmp_path)
    for file in [plant.project.settings_file, *plant.project.inbox.iterdir()]:
        file.unlink()
    assert yardplan_here("init", tmp_path, "--from", exports).returncode == 0
    settings = plant.project.settings_file.read_text()
    plant.configure(settings.replace("# order_cost", "order_cost").replace("# unit =", "unit ="))
    plant.write(
        "production_plan.csv", "product_id,period_start,period_end,quantity", whole_year("3", 1)
    )
    yield plant
    plant.warehouse.close()


def test_they_reach_priced_orders_and_a_change_in_the_joined_file_is_read(maker):
    inputs = maker.read()
    assert not found(inputs, "unrecognised_file")
    assert cells(inputs.open_orders, "supplier_id", "quantity") == [("60", 240)]
    orders = plan_in_memory(inputs).tables["orders"]
    terms = "material_id", "supplier_id", "order_unit", "order_unit_price"
    # The supplier of the last order asks twice as much.
    assert set(cells(orders, *terms)) == {("1", "50", "DZ", 3)}
    assert list(orders["value"]) == list(orders["quantity"] / 4)

    maker.write("PurchaseOrderHeader.csv", FILES["PurchaseOrderHeader"].replace(",60,", ",50,"))
    assert cells(maker.read().open_orders, "supplier_id", "quantity") == [("50", 240)]

    maker.remove("PurchaseOrderHeader.csv")
    assert "but the inbox has none" in str(maker.refusal())
