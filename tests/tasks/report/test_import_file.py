"""The file of today's purchase orders, read back as an ERP system reads it."""

import csv
from dataclasses import replace

import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import plan_in_memory
from yardplan.errors import SettingsError
from yardplan.settings import load_settings
from yardplan.settings.import_file import ImportFileSettings
from yardplan.tasks.report import write_import_file

FORMULA = '=HYPERLINK("x","y"),;'


@pytest.fixture(scope="module")
def result():
    """Each material is out of stock and takes one order of 120 pieces, due in three days."""
    boxed = {"order_unit": "box", "units_per_order_unit": 12}
    materials = {
        "007": {"supplier_id": "Müller, Söhne", "unit_cost": 0.25, **boxed},
        "B": {"supplier_id": "Müller, Söhne", "name": FORMULA},
        "C": {"supplier_id": "US"},
        "DOUBTFUL": {"supplier_id": "US"},
        "LATER": {"supplier_id": "US"},
        "STALE": {"supplier_id": "US"},
    }
    usual = {"unit": "piece", "lead_time_days": 3, "safety_stock": 0}
    stock = dict.fromkeys(materials, 0) | {"LATER": 60}
    dollars = {"supplier_id": "US", "unit_price": 9, "currency": "USD", "rate": 0.9}
    inputs = make_inputs(
        [{"material_id": one, **usual, **own} for one, own in materials.items()],
        demand_plan=flat_plan(dict.fromkeys(materials, 10), days=12),
        stock=[{"material_id": one, "counted_on": AS_OF, "quantity": stock[one]} for one in stock],
        prices=[{"material_id": "C", **dollars}],
    )
    settings = {"plan": {"horizon_days": 12}, "orders": {"method": "policy"}}
    result = plan_in_memory(replace(inputs, currency="EUR"), settings)
    orders = result.tables["orders"]
    orders.loc[orders["material_id"] == "DOUBTFUL", "doubt"] = "It is too large."
    orders.loc[orders["material_id"] == "STALE", "status"] = "stale"
    return result


def written(result, folder, **settings):
    settings = ImportFileSettings(**settings)
    write_import_file(result, folder / "orders.csv", settings)
    with (folder / "orders.csv").open(encoding=settings.encoding, newline="") as stream:
        return list(csv.reader(stream, delimiter=settings.separator))


def test_by_default_each_sound_order_of_today_is_a_whole_row(result, tmp_path):
    header, *rows = written(result, tmp_path)
    table = pd.DataFrame(rows, columns=header)
    shown = "purchase_order_id line material_id order_unit_quantity order_unit_price currency value"
    assert table[shown.split()].to_numpy().tolist() == [
        ["20270101-1", "1", "007", "10", "3", "EUR", "30"],
        ["20270101-1", "2", "B", "120", "", "EUR", ""],
        ["20270101-2", "1", "C", "120", "10", "USD", "1080"],
    ]
    assert table["name"][1] == f"'{FORMULA}"


def test_odoo_and_erpnext_get_an_orders_own_cells_in_its_first_row_only(result, tmp_path):
    line = ["product_id", "product_qty", "product_uom_id", "price_unit", "date_planned"]
    today, due = "2027-01-01 12:00:00", "2027-01-04 12:00:00"
    assert written(result, tmp_path, layout="odoo", units={"box": "Box of 12"}) == [
        ["partner_id", "origin", "date_order", "currency_id", *(f"order_line/{n}" for n in line)],
        ["Müller, Söhne", "20270101-1", today, "EUR", "007", "10", "Box of 12", "3", due],
        ["", "", "", "", "B", "120", "Units", "", due],
        ["US", "20270101-2", today, "USD", "C", "120", "Units", "10", due],
    ]
    line = ["item_code", "qty", "uom", "schedule_date"]
    changed = {"company": "Mill", "items.rate": ""}
    assert written(result, tmp_path, layout="erpnext", columns=changed) == [
        ["supplier", "transaction_date", "currency", *(f"items.{n}" for n in line), "company"],
        ["Müller, Söhne", "2027-01-01", "EUR", "007", "10", "box", "2027-01-04", "Mill"],
        ["", "", "", "B", "120", "Nos", "2027-01-04", ""],
        ["US", "2027-01-01", "USD", "C", "120", "Nos", "2027-01-04", "Mill"],
    ]


def test_a_layout_of_ones_own_has_its_headers_formats_and_fixed_texts(result, tmp_path):
    columns = {"MATNR": "material_id", "EEIND": "{due_on:%d.%m.%Y}", "NETPR": "{unit_price:.2f}"}
    columns |= {"BSART": "NB", "LEER": "", "TXZ01": "{name}"}
    own = {"separator": ";", "decimal": ",", "encoding": "utf-16", "guard_formulas": False}
    assert written(result, tmp_path, columns=columns, **own)[:3] == [
        list(columns),
        ["007", "04.01.2027", "0,25", "NB", "", ""],
        ["B", "04.01.2027", "", "NB", "", FORMULA],
    ]


@pytest.mark.parametrize(
    ("cell", "advice"),
    [
        ("{materialid}", "Did you mean `material_id`"),
        ("{name.__class__}", "is not a field"),
        ("{name:.2f}", "Unknown format code"),
        ("{name", "expected '}'"),
    ],
)
def test_a_mistake_in_a_layout_is_refused_before_any_run(tmp_path, cell, advice):
    (file := tmp_path / "yardplan.toml").write_text(f'publish.purchase_orders.columns.X = "{cell}"')
    with pytest.raises(SettingsError, match=f"in `X`.*{advice}"):
        load_settings(file)
