"""Each file's rows read are those used plus those left out, with totals to compare."""

from tests.tasks.validate.plant import PERIODS, cells, demand_on, found, per_day, whole_year
from yardplan.records.accounts import accounts_of_files


def lines_of(inputs, file):
    every = inputs.reconciliation
    signed = every["row_count"].where(every["outcome"] == "read", -every["row_count"])
    assert set(signed.groupby([every["file"], every["table_name"]]).sum()) == {0}
    own = every[every["file"] == file]
    rows = cells(
        own.assign(what=own["reason"].astype("str").fillna(own["outcome"])),
        "what",
        "unit",
        "row_count",
        "quantity",
    )
    return {(what, unit): (count, quantity) for what, unit, count, quantity in rows}


def test_a_list_of_movements(plant):
    plant.configure("[inputs.consumption]\nwhere = { SLoc = 1 }")
    plant.write(
        "consumption.csv",
        "Material,SLoc,Movement Type,Posting Date,Quantity,Unit",
        *(f"COAL,1,261,2024-12-{day:02},-2,TO" for day in range(2, 12)),
        "COAL,1,261,2024-12-13,-500,KG",
        "COAL,1,101,2024-12-14,90,TO",
        "COAL,2,261,2024-12-15,-3,TO",
        "SCRAP,1,261,2024-12-16,-4,TO",
        "COAL,1,261,2024-12-17,?x,TO",
        "COAL,1,261,2025-01-03,-6,TO",
        "Total,,,,57,TO",
    )
    assert lines_of(plant.read(), "consumption.csv") == {
        ("read", "t"): (15, 57),
        ("read", "kg"): (1, -500),
        ("read", None): (1, None),
        ("used", "t"): (10, 20),
        ("used", "kg"): (1, 500),
        ("not use", "t"): (1, 90),
        ("not kept by `where`", "t"): (1, -3),
        ("material is not planned", "t"): (1, 4),
        ("bad row", "t"): (1, None),
        ("from the as-of day on", "t"): (1, 6),
        ("totals, headings and the like", None): (1, None),
    }


def test_a_row_with_several_periods_or_lots_counts_once(plant):
    plant.write("demand_plan.csv", "Material,2025-01 (t),2025-02 (t)", "COAL,1,2", "SLAG,3,4")
    plant.write("stock.csv", "Material,Date,Unrestricted,Blocked", "COAL,2025-01-01,7,2")
    inputs = plant.read()
    assert lines_of(inputs, "demand_plan.csv") == {
        ("read", "t"): (2, 10),
        ("used", "t"): (1, 3),
        ("material is not planned", "t"): (1, 7),
    }
    (stock,) = [one for one in accounts_of_files(inputs.reconciliation) if one.file == "stock.csv"]
    assert (stock.read, stock.used, stock.left_out) == (
        "1 (7)",
        "1 (7; 2 blocked or quarantined)",
        [],
    )


def test_older_files_other_sites_and_sql(plant):
    header = "material_id,counted_on,quantity,Plant"
    plant.configure(
        '[inputs.demand_plan]\nwhere = { site_id = "A" }\n'
        "sql = \"SELECT *, 'A' AS site_id FROM file WHERE material_id = 'COAL'\""
    )
    plant.write("stock_1.csv", header, "COAL,2024-12-30,1,A")
    plant.write("stock_2.csv", header, "COAL,2025-01-01,2,A", "COAL,2025-01-01,4,B")
    plant.write("recipes.csv", "product_id,material_id,quantity_per_unit", "IRON,COAL,1")
    inputs = plant.read()
    assert lines_of(inputs, "stock_1.csv")["replaced by a newer file", None] == (1, 1)
    assert lines_of(inputs, "stock_2.csv")["site is not planned", None] == (1, 4)
    assert lines_of(inputs, "demand_plan.csv")["dropped or merged by `sql`", None] == (2, None)
    assert lines_of(inputs, "recipes.csv")["no other table needs it", None] == (1, None)


def test_a_recipe_row_holds_until_its_last_day_and_its_scrap_is_needed_on_top(plant):
    plant.remove("demand_plan.csv")
    plant.write(
        "production_plan.csv", PERIODS.replace("material", "product"), whole_year("IRON", 10)
    )
    plant.write(
        "recipes.csv",
        "Product,Component,Quantity,Valid from,Valid to,scrap_share",
        "IRON,COAL,1,2020-01-01,2025-03-31,",
        "IRON,LIME,1,2025-04-01,9999-12-31,0.25",
        "IRON,PELLET,2,,,",
        "IRON,PELLET,3,2025-02-01,2025-02-28,",
    )
    inputs = plant.read()
    assert [demand_on(inputs, "COAL", day) for day in ("2025-03-31", "2025-04-01")] == [10, 0]
    assert [demand_on(inputs, "LIME", day) for day in ("2025-03-31", "2025-04-01")] == [0, 12.5]
    assert [demand_on(inputs, "PELLET", f"2025-0{month}-15") for month in "123"] == [20, 30, 20]
    assert lines_of(inputs, "production_plan.csv")["used", None] == (1, 3650)


def test_a_listed_material_without_a_unit_is_counted_as_it_moves(plant):
    use = ("COAL,2024-12-02,5,UN", "LIME,2024-12-02,500,KG", "PELLET,2024-12-02,5,TO")
    plant.write("consumption.csv", "material_id,period_start,quantity,unit", *use)
    inputs = plant.read()
    assert list(inputs.items["unit"]) == ["piece", "t", "t"]
    assert "(LIME)" in found(inputs, "unit_assumed")[0].message
    assert per_day(inputs) == {"COAL": 10, "LIME": 2, "PELLET": 30}


def test_a_file_that_no_setting_can_read_can_be_ignored(plant):
    (plant.project.inbox / "stock.xlsx").write_bytes(b"PK\x03\x04 cut off")
    assert 'ignore_files = ["stock.xlsx"]' in str(plant.refusal())
    plant.configure('[validation]\nignore_files = ["stock.xlsx"]')
    assert plant.read().stock.empty
