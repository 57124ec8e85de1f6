import zipfile
from datetime import datetime
from io import BytesIO
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from tests.tasks.report.hostile import HOSTILE, hostile_run
from tests.tasks.report.synthetic import synthetic_run, with_rows, with_stale_group, with_values
from yardplan.records.results import RunResult
from yardplan.tasks.report import sheets, workbook, write_report, write_workbook


@pytest.fixture
def written(tmp_path):
    def write(result):
        write_workbook(result, tmp_path / "plan.partial")
        return BytesIO((tmp_path / "plan.partial").read_bytes())

    return write


def read(file, sheet):
    """Not through pandas, which calls calamine in a deprecated way."""
    book = CalamineWorkbook.from_filelike(BytesIO(file.getvalue()))
    header, *rows = book.get_sheet_by_name(sheet, load_merged_cells=False).to_python()
    return pd.DataFrame(rows, columns=header).replace("", None).infer_objects()


def test_every_order_is_there_with_real_dates_and_exact_numbers(written):
    result = synthetic_run()
    header, *rows = openpyxl.load_workbook(written(result))["Orders"].values
    found = pd.DataFrame(rows, columns=header)
    orders = result.tables["orders"]
    assert rows[0][3:5] == (datetime(2027, 1, 4), datetime(2027, 1, 14))
    assert found["Material ID"].tolist() == orders["material_id"].tolist()
    assert found["Release on"].tolist() == orders["release_on"].tolist()
    assert found["Quantity"].tolist() == pytest.approx(orders["quantity"].tolist(), rel=1e-15)
    assert found["Action"].tolist() == ["Order today"] * 2 + ["Later"] * 70


def test_every_sheet_has_a_frozen_header_and_a_filter_over_all_its_rows(written):
    book = openpyxl.load_workbook(written(hostile_run()))
    assert {"Orders", "Plan", "Yards", "Findings"} <= set(book.sheetnames)
    for sheet in book:
        assert sheet.freeze_panes == "B2"
        if sheet.title == "Purchase orders today":
            # Its total stands apart.
            sheet.delete_rows(sheet.max_row - 1, 2)
        assert sheet.auto_filter.ref == sheet.dimensions


def test_hostile_text_stays_text(written):
    file = written(hostile_run())
    book = CalamineWorkbook.from_filelike(file)
    for name in ("Orders", "Order changes", "Plan", "Yards", "Policy changes", "Findings"):
        header, *rows = book.get_sheet_by_name(name, load_merged_cells=False).to_python()
        for column in {"Material ID", "Name", "Yard group", "Unit", "Message"} & set(header):
            assert {row[header.index(column)] for row in rows} == set(HOSTILE), (name, column)
    archive = zipfile.ZipFile(file)
    pages = b"".join(archive.read(name) for name in archive.namelist() if "worksheets" in name)
    assert b"<f>" not in pages
    assert b"<f " not in pages
    assert b"<hyperlink" not in pages


def test_control_characters_and_overlong_text_leave_a_file_that_opens(written):
    result = with_values(synthetic_run(2), "plan", "yard_group == 'Y0'", name="a\x00\x1b\uffffb")
    result = with_values(result, "plan", "yard_group == 'Y1'", name="x" * 40_000)
    names = [cell.value for cell in openpyxl.load_workbook(written(result))["Plan"]["B"]]
    assert names[1:] == ["a_x0000__x001B__xFFFF_b", "x" * 32_767]


def test_text_that_looks_like_an_escape_is_read_back_as_written(written):
    name = " a_x0041_b &amp; <c>\r\nd "
    result = with_values(synthetic_run(1, groups=1), "plan", "yard_group == 'Y0'", name=name)
    assert read(written(result), "Plan")["Name"].tolist() == [name]


def test_stale_orders_come_last_and_are_never_an_instruction(written):
    orders = read(written(with_stale_group(synthetic_run(), "Y0")), "Orders")
    assert orders["Yard group"].tolist() == ["Y1"] * 36 + ["Y0"] * 36
    assert set(orders["Action"][36:]) == {"Stale: check first"}


def test_rows_are_coloured_by_their_exact_action(written):
    sheet = openpyxl.load_workbook(written(synthetic_run()))["Orders"]
    (coloured,) = sheet.conditional_formatting
    assert sheet["C1"].value == "Action"
    assert str(coloured.sqref) == "A2:W73"
    assert '$C2="Order today"' in [rule.formula[0] for rule in coloured.rules]


def test_an_order_on_assumed_stock_says_so(written):
    where = "material_id == 'M00003'"
    result = with_values(synthetic_run(), "outlook", where, opening_stock_assumed=True)
    orders = read(written(result), "Orders")
    assert set(orders.loc[orders["Opening stock is"] == "assumed", "Material ID"]) == {"M00003"}


def test_a_long_message_gets_a_taller_row(written):
    findings = {"position": [1, 2], "message": ["word " * 40, "Short."]}
    sheet = openpyxl.load_workbook(written(with_rows(synthetic_run(), findings=findings)))[
        "Findings"
    ]
    assert sheet["C2"].alignment.wrap_text
    assert sheet.row_dimensions[2].height == 45


def test_a_round_lot_shows_all_its_decimals(written):
    result = with_values(synthetic_run(1), "orders", "quantity > 0", quantity=1234.25)
    assert openpyxl.load_workbook(written(result))["Orders"]["F2"].number_format == "#,##0.00"


@pytest.mark.parametrize(
    ("most", "kept", "last_day"), [(5, 4, "2027-01-05"), (6, 6, "2027-02-02"), (1, 2, "2027-01-04")]
)
def test_too_many_orders_are_cut_at_a_whole_day_and_the_sheet_says_so(
    written, monkeypatch, most, kept, last_day
):
    monkeypatch.setattr(sheets, "MOST_ORDER_ROWS", most)
    file = written(synthetic_run())
    orders = read(file, "Orders")
    note = orders["Material ID"].iloc[-1]
    assert orders["Quantity"].count() == kept
    assert f"the {kept} orders to release up to {last_day}. The other {72 - kept} are" in note
    assert note in read(file, "About")["Note"].tolist()


def test_rows_past_excels_limit_go_on_in_further_sheets(written, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_PER_SHEET", 30)
    result = synthetic_run()
    parts = [read(written(result), name) for name in ("Orders", "Orders 2", "Orders 3")]
    quantities = pd.concat(parts)["Quantity"].dropna()
    assert quantities.tolist() == pytest.approx(result.tables["orders"]["quantity"].tolist())
    assert parts[0]["Material ID"].iloc[-1] == "Continued on the sheet Orders 2."


def test_missing_values_of_every_kind_are_empty_cells(written):
    plan = synthetic_run(4).tables["plan"]
    plan["interval_days"] = pd.Series([None, pd.NA, float("inf"), 7], dtype=object)
    plan["name"] = pd.Series([None, pd.NA, float("nan"), "Ore"], dtype=object)
    sheet = openpyxl.load_workbook(written(with_rows(synthetic_run(4), plan=plan)))["Plan"]
    assert [cell.value for cell in sheet["H"]] == ["Interval (days)", None, None, None, 7]
    assert [cell.value for cell in sheet["B"]] == ["Name", None, None, None, "Ore"]


def test_a_run_with_no_rows_gives_headers(written):
    result = RunResult("run-1", {"runs": synthetic_run().tables["runs"]})
    orders = read(written(result), "Orders")
    assert orders.empty
    assert "Release on" in orders


@pytest.mark.parametrize("place", ["no/such/folder", "/dev/full"])
def test_a_failed_write_is_an_os_error(tmp_path, place):
    if place == "/dev/full" and not Path(place).exists():
        pytest.skip("This system has no /dev/full")
    with pytest.raises(OSError, match=r"No such|No space"):
        write_workbook(synthetic_run(), tmp_path / place)
    with pytest.raises(OSError, match=r"No such|No space"):
        write_report(synthetic_run(), tmp_path / place, "Mill")
