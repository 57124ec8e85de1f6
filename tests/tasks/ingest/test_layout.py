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


def test_twin_columns_are_refused_unless_they_agree():
    header = "material_id,period_start,quantity,Quantity\n"
    assert refusal(header + "ORE,2027-03-01,1,2").code == "ambiguous_column"
    assert read(header + "ORE,2027-03-01,1,1")["quantity"] == [1]


def test_a_misspelt_optional_column_is_pointed_out():
    text = "material_id,yard_group,order_cost,unit_cost,shelf_live_days\nORE,A,1,2,30"
    assert (
        read(text, "materials")
        .finding("column_not_used")
        .message.count('shelf_life_days = "shelf_live_days"')
    )


@pytest.mark.parametrize(
    "top",
    [
        *("Material,2027-01,2027-02", "Material,Jan-27,Feb-27", "Material,01.2027,02.2027"),
        *("Material,202701,202702", "Material,Januar 2027,Februar 2027", "Material,46388,46419"),
        *("Material,2027年1月,2027年2月", "Material,01.01.2027,01.02.2027", ",Jan 2027,Feb 2027"),
        *("Budget 2027\nMaterial,Jan,Feb", ",2027,\nMaterial,Jan,Feb", "Material,2027,\n,Jan,Feb"),
        *("Material,01/27,02/27", "Material,X2027.01,X2027.02", "Material,Jan-27 A,Feb-27 (est.)"),
        *("Material,Sum of Jan-27,Sum of Feb-27*", "FY2027\nMaterial,Jan,Feb"),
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


@pytest.mark.parametrize("title", ["Plan from 2026", "FY 2026/27"])
def test_months_run_into_the_next_year(title):
    result = read(f"{title}\nMaterial,Dec,Jan\nORE,1,2")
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
        ("Material,1/1/1900,2027-01\nORE,1,2", "1/1/1900"),
        ("Material,Nov 13,Nov 14,Nov 15\nORE,1,2,3", "Nov 13"),
        ("Material,25-Jan,22-Feb,29-Mar\nA,10,20,30", "need a year"),
        ("Material,Jan,Feb\nA,26,26", "need a year"),
        ("FY2027\nMaterial,Dec,Jan\nORE,1,2", "need a year"),
        ("Material,2027-01\nORE,1\n\nSpend\nMaterial,2027-01\nORE,90", "second table"),
        ("2027\nMaterial,Jan\nORE,1\n\nPlan 2028\nMaterial,Jan\nORE,2", "second table"),
        ("Material,2027-01,,2027-02,\n,East,West,East,West\nORE,1,2,3,4", "which is the quantity"),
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


def test_bare_months_take_their_year_from_the_sheets_name_or_a_year_column():
    sheet = xlsx(**{"2027": [["Material", *range(1, 13)], ["ORE", *[5] * 12]]})
    assert read(sheet).of("period_start", "period_end")[:2] == MONTHS
    result = read("Material,Year,Jan,Feb\nORE,2027,1,2\nORE,2028,3,4")
    assert result["period_end"] == ["2027-01-31", "2027-02-28", "2028-01-31", "2028-02-29"]
    assert not result.findings


def test_what_stands_beside_the_months_for_comparison_is_not_planned():
    result = read("Plan 2027\nMaterial,Jan,Feb,Year\nORE,1,2,3\n,0,0,0\nAll,1,2,3")
    assert result.of("period_start", "period_end") == MONTHS
    assert read("Material,2026 Actual,2027-01,2027-02\nORE,9,1,2")["quantity"] == [1, 2]


def test_months_that_excel_turned_round():
    result = read("Material,26-Dec,27-Jan,27-Feb\nORE,1,2,3")
    assert result["period_start"] == ["2026-12-01", "2027-01-01", "2027-02-01"]


def test_a_date_and_a_total_beside_the_months_do_not_hide_them():
    text = "Material,Date,2027-01,2027-02,2027-03,Quantity\nORE,2026-12-01,1,2,3,6"
    assert read(text)["quantity"] == [1, 2, 3]


def test_october_stored_as_a_number_is_not_january():
    result = read(xlsx(Plan=[["Material", 2027.09, 2027.10], ["ORE", 1, 2]]))
    assert result["period_start"] == ["2027-09-01", "2027-10-01"]


@pytest.mark.parametrize(("table", "expected"), [("demand_plan", [2, 4]), ("consumption", [1, 3])])
def test_plan_and_actual_under_each_month(table, expected):
    text = "Material,2026-01,,2026-02,\n,Actual,Plan,Actual,Plan\nORE,1,2,3,4"
    assert read(text, table)["quantity"] == expected


def test_a_name_that_spans_the_names_below_it():
    text = "Material,Yard group,Cost,,Order quantity,\n,,Order,Holding,Min,Max\nORE,A,9,2,5,50"
    names = ("order_cost", "holding_cost_per_year", "min_order_quantity", "max_order_quantity")
    assert read(text, "materials").of(*names) == [(9, 2, 5, 50)]


def test_a_pivot_table_names_each_material_once():
    text = "Material,Month,Sum of Qty\nORE,2027-01,1\n,2027-02,2\nCOAL,2027-01,3\n,2027-02,4\n"
    assert read(text)["material_id"] == ["ORE", "ORE", "COAL", "COAL"]
    assert read(text + ",2027-02,5")["material_id"] == ["ORE", None, "COAL", None, None]


@pytest.mark.parametrize(
    "top", ["Warehouse stocks on 18.12.2026", "Printed 20.12.2026\nAs of December 18, 2026"]
)
def test_a_stock_list_takes_its_date_from_its_title(top):
    result = read(f"{top}\nMaterial;Unrestricted\nORE;5\nCOAL;6\n;11", "stock")
    assert result.of("counted_on", "quantity") == [("2026-12-18", 5), ("2026-12-18", 6)]


def test_a_stock_list_without_dates_may_have_subtotals():
    text = "Stock 18.12.2026\nItem,Batch,Qty\nA,1,5\nA,2,6\nA,,11\nB,1,2\nB,,2\nC,1,4\nC,2,4"
    assert read(text, "stock")["quantity"] == [5, 6, 2, 4, 4]


def test_a_stocks_own_dates_outrank_the_titles():
    text = "Printed 20.12.2026\nItem,Count,Qty\n,date,\nORE,2026-12-01,5"
    assert read(text, "stock")["counted_on"] == ["2026-12-01"]


def test_two_unrelated_dates_in_a_title_date_no_stock():
    error = refusal("Planned 01.12.2026\nChecked 18.12.2026\nMaterial;Unrestricted\nORE;5", "stock")
    assert error.column == "counted_on"


def test_units_are_found_under_any_name_but_that_of_a_weight():
    text = "Material,Date,Qty,{}\nORE,2026-11-03,500,KG"
    assert read(text.format("Meas."), "consumption")["unit"] == ["kg"]
    assert read(text.format("Weight unit"), "consumption")["unit"] == [None]


def test_a_schedule_line_has_its_own_quantity_and_the_best_date_that_it_has():
    text = (
        "PO,Item,Need by date,Promised date,Order quantity,Scheduled qty\n"
        "45,ORE,2027-01-10,2027-01-15,50,20\n45,ORE,2027-02-10,,50,30"
    )
    result = read(text, "open_orders")
    assert result.of("due_on", "quantity") == [("2027-01-15", 20), ("2027-02-10", 30)]


def test_an_order_that_was_closed_short_has_nothing_open():
    text = "PO,Item,Due,Qty,Received,Open qty\n1,ORE,2027-01-15,100,30,0\n2,ORE,2027-01-15,9,2,7"
    assert read(text, "open_orders")["received_quantity"] == [100, 2]


def test_a_goods_receipts_document_date_is_not_the_orders():
    text = "Material;MvT;Document Date;Posting Date\nORE;101;13.11.2026;14.11.2026"
    assert read(text, "lead_times").finding("column_assumed").column == "ordered_on"


def test_numbered_periods_under_a_title_about_weeks_get_a_warning():
    text = "Weekly requirements\nMaterial,202701,202702,202703\nORE,5,6,7"
    assert 'period = "week"' in read(text).finding("period_assumed").message
    settled = read(text, period="week")
    assert settled["period_start"] == ["2027-01-04", "2027-01-11", "2027-01-18"]
    assert not settled.finding("period_assumed")


def test_a_closing_stock_is_pointed_out_as_a_day_late():
    result = read("Material,Date,Closing stock\nORE,2027-01-05,90", "stock")
    assert "a day later" in result.finding("column_assumed").message
