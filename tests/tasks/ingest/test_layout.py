from datetime import date

import pytest

from tests.tasks.ingest.support import PLAN, read, refusal, saved, workbook, xlsx

ROWS = "ORE,2027-03-01,10\nORE,2027-04-01,20\nCOAL,2027-03-01,5\n"
MONTHS = [("2027-01-01", "2027-01-31"), ("2027-02-01", "2027-02-28")]


def test_rows_keep_their_numbers_in_the_file():
    text = f"Demand,,\nPlant: 1000\n\n{PLAN}ORE,2027-03-01,1\n\n,,\n{PLAN}ORE,2027-04-01,2\n"
    assert read(text).of("row_number", "quantity") == [(5, 1), (9, 2)]


@pytest.mark.parametrize(
    "line",
    [
        *("Total,,35", "TOTAL,,999", ",,35", ",Grand total,35", "**,,35", "Summe:,,35"),
        *("Total raw materials,,35", "Total,2027-03-01,15", "合计,,35", "*** End of list ***"),
        *("3 records selected", "\nPrinted on,2027-01-07", "-----,-----,---", "# checked, by JS"),
        "Fluxes,,",
    ],
)
def test_rows_that_are_not_data(line):
    assert read(PLAN + ROWS + line)["quantity"] == [10, 20, 5]


@pytest.mark.parametrize("subtotal", ["ORE Total,,30", "ORE,,30", ",,30"])
def test_subtotals(subtotal):
    result = read(PLAN + ROWS.replace("COAL", f"{subtotal}\nCOAL"))
    assert result["quantity"] == [10, 20, 5]
    assert "row 4 (total" in result.finding("rows_passed_over").message


@pytest.mark.parametrize(
    ("line", "material_id"),
    [
        (",2027-04-01,35", None),
        (",,7", None),
        ("COAL,,", "COAL"),
        ("COKE,,7", "COKE"),
        ("COKE,tbd,tbd", "COKE"),
        ("TOTAL,2027-04-01,7", "TOTAL"),
        ("Total Carter 220,2027-04-01,7", "Total Carter 220"),
        ("COAL;2027-04-01;7", "COAL;2027-04-01;7"),
    ],
)
def test_a_data_row_is_kept_whatever_it_has_lost(line, material_id):
    assert read(PLAN + ROWS + line)["material_id"] == ["ORE", "ORE", "COAL", material_id]


def test_a_yard_that_lost_its_id_is_not_the_total_of_one_row():
    assert read("yard_id,capacity\nA,500\n,500\n", "yards")["yard_id"] == ["A", None]
    assert read("yard_id,capacity\nA,500\nB,200\n,700\n", "yards")["yard_id"] == ["A", "B"]


def test_a_material_with_nothing_but_its_id_is_kept():
    text = "material_id,yard_group,order_cost,unit_cost\nRaw materials\nORE,A,1,2\nCOKE,,,\n"
    assert read(text, "materials")["material_id"] == ["ORE", "COKE"]


def test_a_material_may_be_called_total():
    text = "material_id,yard_group,order_cost,unit_cost\nORE,A,1,2\nTOTAL,A,1,2\nTotal,,2,4\n"
    assert read(text, "materials")["material_id"] == ["ORE", "TOTAL"]
    wide = read("Material,2027-01\nORE,1\nTOTAL,1", precedent={"material_ids": {"TOTAL"}})
    assert wide["material_id"] == ["ORE", "TOTAL"]


def test_a_list_of_several_pages_with_stars_at_its_subtotals():
    page = (
        "07.01.2027   Material document list   {}\n" + "-" * 44 + "\n"
        "|  |Material|Pstng Date|  Quantity|BUn|\n|" + "-" * 42 + "|\n"
        "|  |4711    |0{}.11.2026|1.200,500-|TO |\n|* |4711    |0{}.11.2026|1.200,500-|TO |\n\f"
    )
    result = read(page.format(1, 3, 3) + page.format(2, 4, 4), "consumption")
    assert result.of("row_number", "period_start", "quantity") == [
        (5, "2026-11-03", 1200.5),
        (11, "2026-11-04", 1200.5),
    ]


def test_a_second_table_with_other_columns_is_refused():
    error = refusal(f"{PLAN}{ROWS}\nperiod_start,material_id,quantity\n2027-05-01,ORE,1\n")
    assert error.row == 6


@pytest.mark.parametrize(
    "header",
    [
        "MATERIAL ID , Period-Start,QUANTITY",
        "materialId,periodStart,qty",
        "Material No.,Reqmts Date,Requirement Qty",
        "MATNR,BDTER,BDMNG\nMaterial,Requirement date,Required quantity",
        '"Material\nnumber","Start\ndate",Demand',
        "Material,Period,\n,start,Quantity",
    ],
)
def test_headers_in_other_words(header):
    assert read(f"{header}\n{ROWS}")["quantity"] == [10, 20, 5]


def test_the_best_name_wins():
    text = (
        "Purchasing Document;Item;Material;Vendor;Document Date;Posting Date;Delivery Date\n"
        "4500000001;10;000710;V1;02.11.2026;20.11.2026;15.11.2026"
    )
    assert read(text, "lead_times").of("order_id", "material_id", "received_on") == [
        ("4500000001", "000710", "2026-11-20")
    ]


def test_a_quantity_goes_with_its_own_unit():
    text = "Material;Posting Date;Qty in UnE;EUn;Quantity;BUn\nORE;03.11.2026;500;KG;0,5;TO"
    assert read(text, "consumption").of("quantity", "unit") == [(0.5, "t")]
    entered = read(text, "consumption", columns={"quantity": "Qty in UnE"})
    assert entered.of("quantity", "unit") == [(500, "kg")]


def test_the_open_quantity_is_not_counted_as_if_all_were_to_come():
    header = "PO;Material;Delivery Date;Order Quantity;Still to be delivered (qty)\n"
    result = read(header + "45;ORE;2027-03-01;100;70", "open_orders")
    assert result.of("quantity", "received_quantity") == [(100, 30)]


def test_the_columns_setting():
    text = "Stoff,Tag,quantity,Bedarf,unit\nORE,2027-03-01,1,2,Melt shop\n"
    columns = {"material_id": "stoff", "period_start": "Tag", "quantity": "Bedarf", "unit": ""}
    assert read(text, columns=columns).of("material_id", "quantity", "unit") == [("ORE", 2, None)]


def test_a_missing_column_is_named_with_what_was_found():
    error = refusal("material_id,period_start,Bedarf\nORE,2027-03-01,1\n")
    assert (error.code, error.column) == ("missing_column", "quantity")
    assert '"Bedarf"' in str(error)
    assert "columns = " in str(error)
    assert "unit_cost" in str(refusal("material_id,yard_group,order_cost\nA,B,1", "materials"))


def test_twin_columns_are_refused_unless_they_agree():
    header = "material_id,period_start,quantity,Quantity\n"
    assert refusal(header + "ORE,2027-03-01,1,2").code == "ambiguous_column"
    assert read(header + "ORE,2027-03-01,1,1")["quantity"] == [1]


def test_a_misspelt_optional_column_is_pointed_out():
    text = "material_id,yard_group,order_cost,unit_cost,shelf_live_days\nORE,A,1,2,30"
    assert read(text, "materials").finding("column_not_used").column == "shelf_life_days"


@pytest.mark.parametrize(
    "top",
    [
        *("Material,2027-01,2027-02", "Material,Jan-27,Feb-27", "Material,01.2027,02.2027"),
        *("Material,202701,202702", "Material,Januar 2027,Februar 2027", "Material,46388,46419"),
        *("Material,2027年1月,2027年2月", "Material,01.01.2027,01.02.2027", ",Jan 2027,Feb 2027"),
        *("Budget 2027\nMaterial,Jan,Feb", ",2027,\nMaterial,Jan,Feb", "Material,2027,\n,Jan,Feb"),
    ],
)
def test_months_across_the_top(top):
    result = read(f"{top}\nORE,1,2\n")
    assert result.of("period_start", "period_end") == MONTHS
    assert result.of("material_id", "quantity") == [("ORE", 1), ("ORE", 2)]


def test_a_planners_sheet():
    rows = [
        ["Needs of the sinter plant (kg)"],
        ["Item", "Description", date(2027, 1, 1), date(2027, 2, 1), "Q1 2027", "2028", "Total"],
        ["Fluxes"],
        ["0042", "Lime", 10, 20.5, 30.5, 400, 430.5],
        [43, "Dolomite", "-", None, 0, "tbd", 0],
        ["Total fluxes", None, 10, 20.5, 30.5, 400, 430.5],
    ]
    result = read(xlsx(Notes=[["Draft"]], Plan=rows))
    assert result.of("material_id", "period_end", "quantity", "problem_column") == [
        ("0042", "2027-01-31", 10, None),
        ("0042", "2027-02-28", 20.5, None),
        ("0042", "2028-12-31", 400, None),
        ("43", "2027-01-31", 0, None),
        ("43", "2027-02-28", 0, None),
        ("43", "2028-12-31", None, "quantity"),
    ]
    assert set(result["unit"]) == {"kg"}


@pytest.mark.parametrize("months", [("1", "02"), ("Jan", "February"), ("2027-01", "Feb-27")])
def test_year_and_month_in_columns_of_their_own(months):
    text = "Material,Year,Month,Demand\n" + "".join(f"ORE,2027,{month},1\n" for month in months)
    assert read(text).of("period_start", "period_end") == MONTHS


def test_a_delivery_date_may_be_only_a_promise():
    result = read("Material,PO Date,Delivery Date\nORE,2026-11-02,2026-11-20", "lead_times")
    assert result["received_on"] == ["2026-11-20"]
    assert result.finding("column_assumed").severity == "warning"


def test_months_run_into_the_next_year():
    result = read("Plan from 2026\nMaterial,Dec,Jan\nORE,1,2")
    assert result["period_start"] == ["2026-12-01", "2027-01-01"]


def test_months_not_yet_filled_in_are_not_zeros():
    result = read("Material,2027-01,2027-02,2027-03\nORE,1,2,\nCOAL,,4,\n")
    assert result["quantity"] == [1, 2, 0, 4]
    assert "2027-03" in result.finding("empty_periods").message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Material,Jan,Feb\nORE,1,2", "need a year"),
        ("Material,Jan 2027,Febuary 2027,Mar 2027\nORE,1,2,3", "Febuary"),
        ("Material,Jan 2027,Febuary 2027\nORE,1,2", "Febuary"),
        ("Material,2027-01,2027-01\nORE,1,2", "both stand for"),
        ("Material,2027-01,2027-02\nORE,1,2\nMaterial,2028-01,2028-02\nORE,3,4", "second table"),
        ("Material,Jan 04,Jan 11,Jan 18\nORE,1,2,3", "Jan 04"),
    ],
)
def test_doubtful_periods_across_the_top_are_refused(text, cause):
    assert cause in str(refusal(text))


def test_a_merged_id_holds_for_its_rows_but_a_merged_quantity_does_not():
    rows = [["material_id", "period_start", "quantity"], ["ORE", "2027-01", 1], [None, "2027-02"]]
    book = workbook(Plan=rows)
    book["Plan"].merge_cells("A2:A3")
    book["Plan"].merge_cells("C2:C3")
    result = read(saved(book))
    assert result.of("material_id", "quantity") == [("ORE", 1), ("ORE", None)]
    assert "merged" in result["problem"][1]
