"""From files to the sheets of the suppliers that manage stock."""

from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan
from tests.projects import material, write_project
from yardplan.flows.maintenance.rollback import publish_again
from yardplan.flows.run.pipeline import Orchestrator, run_pipeline
from yardplan.flows.run.preview import write_what_if

FORMULA = "=1+1"
SUPPLIERS = {"ORE": "../Acme", "COAL": "../ACME", "007": "CON", FORMULA: "鉄/鉱"}


def night(folder, suppliers):
    managed = {"managed_by": "supplier", "unit_cost": 12.34, "safety_stock": 50}
    project = write_project(
        folder / "plant",
        f'[schedule]\nsettle_seconds = 0\n[storage]\npublished_url = "file://{folder}/share"',
        materials=[
            material(name, "", **managed | {"supplier_id": suppliers[name]})
            if name in suppliers
            else material(name, "", unit_cost=10)
            for name in (*SUPPLIERS, "OWN")
        ],
        demand_plan=flat_plan(dict.fromkeys((*SUPPLIERS, "OWN"), 10.1)),
        stock=[
            {"Material": name, "Special Stock": kind, "Unrestricted": 500, "counted_on": AS_OF}
            for name, kind in (("ORE", "K"), ("OWN", "K"), ("OWN", ""))
        ],
    )
    return project, run_pipeline(project, AS_OF, Orchestrator()).result


def cells_by_material(folder):
    books = [openpyxl.load_workbook(file) for file in folder.glob("*.xlsx")]
    sheets = [[cell for page in book for row in page for cell in row] for book in books]
    assert not any(cell.data_type == "f" for cells in sheets for cell in cells)
    return {
        book.active["A2"].value: [cell.value for cell in cells if cell.value is not None]
        for book, cells in zip(books, sheets, strict=True)
    }


@pytest.fixture(scope="module")
def first_night(tmp_path_factory):
    return night(tmp_path_factory.mktemp("sheets"), SUPPLIERS)


def test_each_supplier_sees_its_own_materials_and_no_costs(first_night):
    project, result = first_night
    sheets = cells_by_material(project.supplier_sheets)
    assert set(sheets) == set(SUPPLIERS)
    assert len({file.name.casefold() for file in project.supplier_sheets.iterdir()}) == 4
    maximum = result.tables["plan"].set_index("material_id").at["ORE", "max_stock"]
    numbers = [value for value in sheets["ORE"] if not isinstance(value, str)]
    assert numbers == [500, 50, pytest.approx(maximum), 30.3, *[70.7] * 25]
    text = " ".join(map(str, sheets["ORE"]))
    assert not any(word in text for word in ("COAL", "ACME", "007", "OWN", "cost", "price"))
    assert "ORE" not in project.import_file.read_text()


def test_special_stock_k_is_used_but_is_not_ours(first_night):
    own = first_night[1].tables["outlook"].set_index("material_id").loc["OWN"]
    assert own[["opening_stock", "consigned_stock", "stock_value"]].tolist() == [1000, 500, 5000]


def test_a_what_if_replaces_its_sheets_and_keeps_other_files(first_night, tmp_path):
    result, folder = first_night[1], tmp_path / "supplier_sheets"
    write_what_if(result, tmp_path)
    (folder / "mine.xlsx").write_text("")
    rows = result.tables["supplier_schedules"].query("material_id == 'ORE'")
    write_what_if(replace(result, tables={**result.tables, "supplier_schedules": rows}), tmp_path)
    (folder / "mine.xlsx").unlink()
    assert set(cells_by_material(folder)) == {"ORE"}
    assert set(pd.read_csv(tmp_path / "supplier_schedules.csv")["material_id"]) == {"ORE"}


def test_the_sheets_follow_the_published_run(first_night):
    project = first_night[0]
    places = project.supplier_sheets, project.root.parent / "share/supplier_sheets"
    night(project.root.parent, {})
    assert [list(folder.iterdir()) for folder in places] == [[], []]
    publish_again(project, None)
    assert [set(cells_by_material(folder)) for folder in places] == [set(SUPPLIERS)] * 2
