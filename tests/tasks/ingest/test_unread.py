"""Every column is used, known to be harmless, or reported."""

import csv
import io
import random

import pyarrow as pa
import pytest
from pyarrow import parquet

from tests.tasks.ingest.support import read, refusal, xlsx
from yardplan.tables.inputs import INPUT_TABLES

CELLS = {"text": "A{}", "number": "{}", "date": "2026-1{}-01"}
KINDS_OF_CELL = [
    lambda draw: draw.randint(0, 500),
    lambda draw: round(draw.random(), 2),
    lambda draw: f"2026-0{draw.randint(1, 9)}-15",
    lambda draw: draw.choice(["X", "", "no"]),
    lambda draw: made_up(draw),
]


def made_up(draw):
    word = "".join(draw.choice("bfgkvzж") + draw.choice("aouyä") for _ in range(4))
    return draw.choice(["{}", "{} code", 'Z_{} "x"', "{}, in \\ all"]).format(word)


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("table", INPUT_TABLES.values(), ids=list(INPUT_TABLES))
def test_a_made_up_column_is_reported_and_changes_nothing(table, pasted):
    columns = [one for one in table.columns if one.required or one.name == "unit_cost"]
    rows = [[one.name for one in columns]]
    rows += [[CELLS[one.kind].format(number) for one in columns] for number in range(3)]
    plain = read(as_csv(rows), table.name)
    assert not plain.finding("column_not_used")

    draw = random.Random(table.name)
    for _ in range(10):
        name, place, kind = made_up(draw), draw.randint(0, len(columns)), draw.choice(KINDS_OF_CELL)
        cells = [name, *draw.sample([kind(draw), "", kind(draw) or 7], 3)]
        wider = [[*row[:place], cell, *row[place:]] for row, cell in zip(rows, cells, strict=True)]
        content = draw.choice([as_csv(wider), xlsx(Sheet=wider)])
        result = read(content, table.name)
        (warning,) = [one for one in result.findings if one not in plain.findings]
        assert (warning.severity, warning.code, warning.column) == (
            "warning",
            "column_not_used",
            name,
        )
        assert any(f'"{cell}"' in warning.message for cell in cells[1:] if cell != "")
        assert result.rows == plain.rows
        assert read(content, table.name, **pasted(warning.message)).findings == plain.findings


STOCK = "Item,Date,Qty,{}\nORE,2027-01-04,5,{}\nCOAL,2027-01-04,6,{}"


def test_several_columns_get_one_warning_that_keeps_what_is_ignored_already(pasted):
    text = STOCK.format("Seen,Tint,,Tint", "1,red,7,2", "1,blue,9,2")
    (warning,) = read(text, "stock", ignore=["Seen"]).findings
    assert pasted(warning.message) == {"ignore": ["Seen", "Tint", "column 6", "column 7"]}
    assert not read(text, "stock", **pasted(warning.message)).findings


@pytest.mark.parametrize(
    "column", [("Tint", "", "n/a"), ("", 0, 1), ("Material Group", "R1", "R2")]
)
def test_an_empty_column_row_numbers_and_a_harmless_field_are_not(column):
    assert not read(STOCK.format(*column), "stock").findings


def test_one_late_cell_is_enough():
    rows = [f"M{number},2027-01-04,5," for number in range(1500)]
    text = "\n".join(["Item,Date,Qty,Tint", *rows, "ORE,2027-01-04,5,red"])
    assert '"Tint" ("red")' in read(text, "stock").finding("column_not_used").message


def test_a_second_figure_for_the_same_column_is_reported():
    result = read("Item,Date,Usage,Actual\nORE,2026-11-04,5,6", "consumption")
    assert result.finding("column_not_used").column == "Actual"


def test_beside_periods_a_total_is_not_reported_but_another_column_is():
    result = read("Material,Moisture,2027-01,2027-02,Total\nORE,0.08,5,6,11")
    assert result.finding("column_not_used").column == "Moisture"


def test_nested_and_binary_columns_are_reported():
    cells = {"material_id": ["A"], "unit_cost": [2.0], "tags": [["x"]], "stamp": [b"\xff"]}
    parquet.write_table(pa.table(cells), content := io.BytesIO())
    message = read(content.getvalue(), "materials").finding("column_not_used").message
    assert 'ignore = ["stamp", "tags"]' in message


def test_an_ignored_column_is_not_read():
    text = STOCK.format("Expiry", "2027-03-01", "")
    result = read(text, "stock", ignore=["expiry"])
    assert (result["expires_on"], result.findings) == ([None, None], [])


def test_twins_are_told_apart_by_their_place(pasted):
    text = STOCK.format("Qty", 50, 60)
    assert read(text, "stock", **pasted(str(refusal(text, "stock"))))["quantity"] == [5, 6]
    assert read(text, "stock", columns={"quantity": "column 4"})["quantity"] == [50, 60]
