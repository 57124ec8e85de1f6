import pytest

from tests.tasks.ingest.support import read, refusal


def with_column(header, rows, name, *cells):
    lines = [f"{row},{cell}" for row, cell in zip(rows, cells, strict=True)]
    return "\n".join([f"{header},{name}", *lines])


@pytest.mark.parametrize(
    "column",
    [
        ("Status", "Partly received", "Cancelled"),
        ("State", "Open", "Closed"),
        ("Deletion Indicator", "S", "L"),
        ("ELIKZ", "", "X"),
    ],
)
def test_a_closed_order_is_not_open(column):
    text = with_column("PO,Item,Due,Qty", ["1,ORE,2027-01-15,5", "2,ORE,2027-01-16,6"], *column)
    result = read(text, "open_orders")
    assert result["order_id"] == ["1"]
    assert result.finding("closed_orders_left_out")


def test_a_closed_order_keeps_its_lead_time_but_is_not_waited_for():
    rows = ["ORE,2026-01-15,2026-02-01", "ORE,2026-01-16,", "ORE,2026-11-17,"]
    text = with_column("Item,Ordered,Received", rows, "Status", "Closed", "Cancelled", "Open")
    assert read(text, "lead_times")["row_number"] == [2, 4]
    assert read(text, "lead_times", columns={"status": ""})["row_number"] == [2, 3, 4]


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (("Transaction Type", "WIP Issue", "PO Receipt"), [5]),
        (("Entry Type", "Consumption", "Transfer"), [5]),
        (("Goods Movement Type", "GI for order (261)", "Putaway (311)"), [5]),
        (("Direction", "OUT", "IN"), [5]),
        (("Transaction Type", "Issue", "Return"), [5, -2]),
        (("Transaction Type", "Transfer", "Transfer"), [5, 2]),
    ],
)
def test_movement_types_in_words(column, expected):
    text = with_column("Item,Date,Qty", ["ORE,2026-11-03,5", "ORE,2026-11-04,2"], *column)
    assert read(text, "consumption")["quantity"] == expected


@pytest.mark.parametrize(
    "text",
    [
        "Material,Version,Month,Qty\nORE,00,2027-01,5\nORE,01,2027-01,6",
        "Material,Key Figure,2027-01\nORE,Gross need,5\nORE,Cover,6",
    ],
)
def test_two_kinds_of_figure_for_one_period_are_not_added_up_unasked(text):
    assert (refusal(text).code, refusal(text).row) == ("ambiguous_rows", 3)
    assert read(text, columns={"version": ""})["quantity"] == [5, 6]


@pytest.mark.parametrize(
    "text",
    [
        "Material,Scenario,2027-01,2027-02\nORE,Actual,5,\nORE,Forecast,,6",
        "Material,Version,issued_on,2027-01\nORE,1,2026-11-01,5\nORE,2,2026-12-01,6",
        "Material,Type,2027-01\nORE,Dependent demand,5\nORE,Independent demand,6",
        "Material,Furnace,2027-01\nORE,East,5\nORE,West,6",
    ],
)
def test_rows_that_complement_or_replace_each_other_are_read(text):
    assert sum(read(text)["quantity"]) == 11


def test_a_yard_that_seems_commented_out_is_pointed_out():
    result = read("Yard,Capacity\nNorth,120\n#South,80\n#2,50", "yards")
    assert result["capacity"] == [120, 80, 50]
    assert result.finding("commented_rows_read").row == 3
    assert not read("Yard,Capacity\nNorth,120\n#2,50", "yards").findings
