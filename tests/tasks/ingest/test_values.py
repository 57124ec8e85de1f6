from datetime import date

import pytest

from tests.tasks.ingest.support import PLAN, read, refusal, saved, workbook, xlsx

ORDERS = "material_id;ordered_on;received_on\n"
MASTER = "material_id;yard_group;order_cost;unit_cost"


def quantities(*cells, separator=";", day="2027-03-01"):
    lines = ["material_id,period_start,quantity".replace(",", separator)]
    lines += [separator.join([f"M{n}", day, f'"{cell}"']) for n, cell in enumerate(cells)]
    return "\n".join(lines)


def ordered(*cells):
    return ORDERS + "".join(f"ORE;{cell};\n" for cell in cells)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["13,75"], [13.75]),
        (["1.234", "13,75"], [1234, 13.75]),
        (["1,234", "13.75"], [1234, 13.75]),
        (["13.000", "1.250.000"], [13_000, 1_250_000]),
        (["1,234", "0,500"], [1.234, 0.5]),
        (["1.234", "1234.567"], [1.234, 1234.567]),
        (["1 234,5", "1\u00a0234,5", "1\u202f234"], [1234.5, 1234.5, 1234]),
        (["1'234.50", "1’000"], [1234.5, 1000]),
        (["12,34,567", "1,000"], [1_234_567, 1000]),
        (["5-", "(6)", "−7", "+8", "- 9", "▲10"], [-5, -6, -7, 8, -9, -10]),
        (["1,5E+03", "2e-2", ",5"], [1500, 0.02, 0.5]),
        (["１２．５", " 007 "], [12.5, 7]),
        (["", "n/a", "NULL", "-", "#N/A", "NaN"], [None] * 6),
    ],
)
def test_numbers_are_read_in_the_columns_notation(cells, expected):
    result = read(quantities(*cells))
    assert result["quantity"] == expected
    assert not any(result["problem"])


@pytest.mark.parametrize(
    "cell",
    ["ca. 5", "1.2k", "5-10", "1.2.3", "12 34", "-5-", "(5", "inf", "1e999", "0x1F", "5%", "10³"],
)
def test_a_cell_that_is_no_number_costs_only_its_value(cell):
    result = read(quantities("2.5", cell))
    assert result.of("material_id", "quantity", "problem_column") == [
        ("M0", 2.5, None),
        ("M1", None, "quantity"),
    ]


def test_proof_of_the_decimal_mark_counts_wherever_it_stands():
    result = read(quantities(*["1.500"] * 12_000, "2,5"))
    assert set(result["quantity"]) == {1500, 2.5}


@pytest.mark.parametrize("cell", ["1.234", "1,234"])
def test_an_ambiguous_number_is_refused_until_the_setting_decides(cell):
    error = refusal(quantities(cell))
    assert (error.row, error.column) == (2, "quantity")
    assert "decimal = " in str(error)
    mark, other = cell[1], {".": ",", ",": "."}[cell[1]]
    assert read(quantities(cell), decimal=mark)["quantity"] == [1.234]
    assert read(quantities(cell), decimal=other)["quantity"] == [1234]


def test_other_columns_settle_an_ambiguous_one():
    assert read(f"{MASTER}\nORE;A;1.200;9,5", "materials")["order_cost"] == [1200]
    movements = "Material;Posting Date;Quantity;Amount\nORE;03.11.2026;800,000;9.600,00"
    assert read(movements, "consumption")["quantity"] == [800]


def test_a_plain_csv_has_decimal_points():
    result = read(PLAN + "ORE,2027-03-01,1.234\nORE,2027-04-01,2.345\n")
    assert (result["quantity"], result.findings) == ([1.234, 2.345], [])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [(["1.200", "950"], [1200, 950]), (["800.125", "1200"], [800.125, 1200])],
)
def test_a_guess_from_habits_of_writing_is_reported(cells, expected):
    result = read(quantities(*cells))
    assert result["quantity"] == expected
    assert result.finding("decimal_mark_assumed").severity == "warning"


@pytest.mark.parametrize(
    ("cells", "expected"),
    [(["48,200"], [48_200]), (["12,345", "11,872", "13,009"], [12_345, 11_872, 13_009])],
)
def test_quoted_commas_in_a_plain_csv_are_thousands_with_a_warning(cells, expected):
    result = read(quantities(*cells, separator=","))
    assert result["quantity"] == expected
    assert result.finding("decimal_mark_assumed").severity == "warning"


@pytest.mark.parametrize(
    "text",
    [
        quantities("1,234", "950", separator=","),
        quantities("48,200", "1200", separator=","),
        quantities("48,200", separator=",", day="01.03.2027"),
        quantities("48,200", separator="\t"),
    ],
)
def test_quoted_commas_that_may_well_be_decimal_are_refused(text):
    assert refusal(text).code == "ambiguous_number"


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *(("$190,000", 190_000), ("1.500 €", 1500), ("1.500,- €", 1500), ("Fr. 1'500.–", 1500)),
        *(("Rs. 1,50,000/-", 150_000), ("R$ -", 0)),
    ],
)
def test_money_as_accountants_write_it(cell, expected):
    result = read(f"{MASTER}\nORE;A;{cell};2", "materials")
    assert (result["order_cost"], result.findings) == ([expected], [])


def test_a_sign_beside_a_price_is_its_currency_and_must_fit_the_column():
    text = "Material;Price;Currency;Order cost (£)\nA;$1;usd;5\nB;2 €;;5\nC;€3;JPY;5"
    result = read(text, "materials")
    assert result.of("currency", "problem_column") == [
        ("USD", None),
        ("EUR", None),
        (None, "currency"),
    ]
    assert set(result["order_cost_currency"]) == {"GBP"}


def test_thousands_typed_as_text_among_a_workbooks_numbers():
    rows = [["yard_id", "capacity"], ["A", 90], ["B", "2,500"], ["C", 4000]]
    assert read(xlsx(yards=rows), "yards")["capacity"] == [90, 2500, 4000]


def test_mixed_notations():
    assert read(quantities("2.5", "13,75"))["quantity"] == [2.5, 13.75]
    assert "mixes notations" in str(refusal(quantities("2.5", "13,75", "1.200")))
    slip = read(quantities(*["2.5"] * 30, "12,34"))
    assert slip["quantity"][-1] is None
    assert "decimal comma" in slip["problem"][-1]


def test_a_workbooks_own_numbers_ignore_the_decimal_setting():
    rows = [["yard_id", "capacity"], ["A", 1.234], ["B", "1.234"]]
    assert read(xlsx(yards=rows), "yards", decimal=",")["capacity"] == [1.234, 1234]


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-11-23", "2026/11/23", "2026.11.23", "20261123", "23112026", "23.11.2026"),
        *("23.11.26", "23/11/2026", "11/23/26", "11-23-2026", "23-Nov-26", "23NOV2026"),
        *("November 23rd, 2026", "Monday, 23 November 2026", "Mon Nov 23 2026", "2026-Nov-23"),
        *("23. November 2026", "23 de noviembre de 2026", "23 ноября 2026 г.", "2026年11月23日"),
        *("2026. 11. 23.", "46349", "46349,75", "2026-11-23T23:30:00-05:00", "20261123.0"),
        *("11/23/2026 11:59:00 PM", "23.11.2026 00:00", "2026-11-23 08:00:00.123 UTC", "26/11/23"),
        *("23-NOV-26 01.30.00.000000 PM", "2026-11-23-13.30.00.000000", "1795392000000"),
        "Mon Nov 23 2026 00:00:00 GMT+0100 (Central European Standard Time)",
    ],
)
def test_spellings_of_one_date(cell):
    order = {"date_order": "ymd"} if cell == "26/11/23" else {}
    assert read(ordered(cell), "lead_times", **order)["ordered_on"] == ["2026-11-23"]


@pytest.mark.parametrize(
    "cell", ["2026-02-30", "31.04.2026", "23-Nov", "Nov 2026", "1200", "0226-11-23", "soon"]
)
def test_a_cell_that_is_no_date_costs_only_its_value(cell):
    result = read(ordered("2026-11-23", cell), "lead_times")
    assert result.of("material_id", "ordered_on") == [("ORE", "2026-11-23"), ("ORE", None)]
    assert cell in result["problem"][1]


@pytest.mark.parametrize(
    "cell", ["00.00.0000", "00000000", "open", "31.12.9999", "1900-01-00", "1/1/1753", "False"]
)
def test_placeholders_leave_an_order_open(cell):
    result = read(f"{ORDERS}ORE;2026-11-23;{cell}", "lead_times")
    assert result.of("received_on", "problem") == [(None, None)]


def test_one_date_settles_its_column_and_a_like_one():
    result = read(f"{ORDERS}ORE;03/04/26;05/06/26\nORE;03/13/26;", "lead_times")
    assert result.of("ordered_on", "received_on")[0] == ("2026-03-04", "2026-05-06")


def test_each_column_has_its_own_order():
    result = read(f"{ORDERS}A;03/04/26;05/06/26\nA;03/13/26;13/06/26", "lead_times")
    assert result.of("ordered_on", "received_on")[0] == ("2026-03-04", "2026-06-05")


@pytest.mark.parametrize(
    "cells",
    [["03/04/2026"], ["13/01/2026", "01/13/2026", "02/03/2026"], ["26/11/03", "26/11/20"]],
)
def test_an_open_order_of_day_and_month_is_refused(cells):
    error = refusal(ordered(*cells), "lead_times")
    assert error.column == "ordered_on"
    assert "date_order" in str(error)


def test_the_setting_settles_day_and_month():
    assert read(ordered("03/04/26"), "lead_times", date_order="mdy")["ordered_on"] == ["2026-03-04"]
    assert read(ordered("03/04/26"), "lead_times", date_order="dmy")["ordered_on"] == ["2026-04-03"]


def test_twelve_firsts_are_months_in_a_plan_but_may_be_days_in_a_history():
    text = PLAN + "".join(f"ORE,{month}/1/2027,5\n" for month in range(1, 13))
    result = read(text)
    assert result["period_start"][-1] == "2027-12-01"
    assert result.finding("date_order_assumed").severity == "warning"
    assert refusal(text, "consumption").code == "ambiguous_date"


def test_dates_that_excel_half_converted_are_refused():
    cells = [date(2026, 3, 11), date(2026, 5, 11), "17/11/2026", "23/11/2026"]
    rows = [["material_id", "period_start", "quantity"], *(["ORE", cell, 1] for cell in cells)]
    assert "swapped" in str(refusal(xlsx(Sheet1=rows), "consumption"))


def test_local_midnights_written_in_utc_are_pointed_out():
    result = read(ordered("2026-11-22T23:00:00.000Z"), "lead_times")
    assert result["ordered_on"] == ["2026-11-22"]
    assert result.finding("dates_in_utc").column == "ordered_on"


def test_a_scale_in_the_title_of_master_data_is_pointed_out():
    assert read("Capacities in kt\nyard_id,capacity\nA,5", "yards").finding("unit_in_title")


def test_ids_stay_text():
    cells = ["007", '="0042"', "'0815", "NA", "1e5", "1.10", " A\u200b ", "Gu\u0308te"]
    result = read("yard_id;capacity\n" + "".join(f"{cell};1\n" for cell in cells), "yards")
    assert result["yard_id"] == ["007", "0042", "0815", "NA", "1e5", "1.10", "A", "Güte"]


def test_ids_that_pandas_made_floats_are_whole_again():
    assert read("yard_id,capacity\n710.0,1\n711.0,2", "yards")["yard_id"] == ["710", "711"]


def test_an_id_that_excel_rounded_is_a_problem():
    result = read("yard_id;capacity\n1,23457E+17;1", "yards")
    assert result.of("yard_id", "problem_column") == [(None, "yard_id")]


def test_units_are_spelt_our_way_and_not_converted():
    text = "material_id;period_start;quantity;unit\n" + "\n".join(
        f"ORE;2027-03-01;{cells}" for cells in ["2;TO", "500;KG", "3; Drums ", "4 lbs;", "5 kg;t"]
    )
    assert read(text).of("quantity", "unit", "problem_column") == [
        (2, "t", None),
        (500, "kg", None),
        (3, "Drums", None),
        (4, "lb", None),
        (5, None, "unit"),
    ]


@pytest.mark.parametrize(
    "top",
    [
        "material_id;period_start;Quantity (kg)",
        "material_id;period_start;Qty [KG]",
        "material_id;period_start;quantity_kg",
        "material_id;period_start;Demand in kilograms",
        "material_id;period_start;quantity\n;;kg",
        "material_id;period_start;quantity\n[-];[date];[kg]",
        "Material (kg);period_start;quantity",
        "material_id;period_start;Quantity (kg/month)",
        "material_id;period_start;Kg",
        "単位：kg\nmaterial_id;period_start;quantity",
        "All figures in kg\n\nmaterial_id;period_start;quantity",
    ],
)
def test_a_unit_above_the_quantities_counts(top):
    assert read(f"{top}\nORE;2027-03-01;500").of("quantity", "unit") == [(500, "kg")]


@pytest.mark.parametrize(
    "top",
    [
        "material_id;period_start;Quantity (t/day)",
        "material_id;period_start;Quantity (bushels)",
        *(
            f"{title}\nmaterial_id;period_start;quantity"
            for title in ("In tonnes per day", "Cumulative use", "Plan (1,000 t)", "План, тыс. т")
        ),
        "Demand in '000 tonnes\nmaterial_id;period_start;quantity",
    ],
)
def test_a_doubtful_unit_is_refused_until_the_setting_names_it(top):
    text = f"{top}\nORE;2027-03-01;500"
    assert refusal(text).code == "unknown_unit"
    assert read(text, unit="kt").of("quantity", "unit") == [(500, "kt")]


def test_measures_of_master_data():
    text = (
        "Material;Yard group;Order cost (EUR);Price (€/kg);Shelf life (weeks);demand_risk;"
        "Safety stock (kg);Lead time\nORE;A;€ 1.200,50;0,1;4;7%;500;30 days"
    )
    names = ("order_cost", "unit_cost", "shelf_life_days", "demand_risk", "safety_stock")
    assert read(text, "materials").of(*names, "lead_time_days") == [
        (1200.5, 100, 28, 0.07, 0.5, 30)
    ]


@pytest.mark.parametrize("header", ["Holding cost (%)", "Holding cost (kEUR)", "Holding cost (k$)"])
def test_a_measure_that_cannot_be_converted_is_refused(header):
    text = f"material_id;yard_group;order_cost;{header}\nORE;A;1;20"
    assert refusal(text, "materials").column == "holding_cost_per_year"
    named = read(text, "materials", columns={"holding_cost_per_year": header})
    assert named["holding_cost_per_year"] == [20]


def test_a_risk_in_per_cent_is_not_divided_twice():
    text = f"{MASTER};Demand risk (%)\nORE;A;1;2;"
    assert read(text + "5", "materials")["demand_risk"] == [0.05]
    assert refusal(text + "0,05", "materials").column == "demand_risk"


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Holding cost (%)", "20"),
        ("Holding cost", "20%"),
        ("Holding rate", "0,2"),
        ("Holding rate", "20%"),
        ("Carrying cost rate (% p.a.)", "20"),
    ],
)
def test_a_holding_cost_in_per_cent_is_a_share_of_the_price(header, cell):
    result = read(f"{MASTER};{header}\nORE;A;1;50;{cell}", "materials")
    assert result["holding_cost_per_year"] == [10]


def test_a_holding_rate_fills_in_only_the_costs_that_are_not_given():
    text = f"{MASTER};Holding cost;Holding rate\nA;A;1;50;7;20%\nB;A;1;50;;20%\nC;A;1;50;;"
    assert read(text, "materials")["holding_cost_per_year"] == [7, 10, None]


def test_a_holding_rate_that_may_be_money_is_refused_until_named():
    text = f"{MASTER};Holding rate\nORE;A;1;50;20"
    assert refusal(text, "materials").code == "ambiguous_number"
    named = read(text, "materials", columns={"holding_cost_per_year": "Holding rate"})
    assert named["holding_cost_per_year"] == [20]


def test_a_workbooks_per_cent_is_read_as_shown():
    book = workbook(Sheet1=[[*MASTER.split(";"), "Holding cost", "Demand risk (%)"]])
    book.active.append(["ORE", "A", 1, 50, 0.2, 0.005])
    book.active["E2"].number_format, book.active["F2"].number_format = "0%", "0.0%"
    result = read(saved(book), "materials")
    assert result.of("holding_cost_per_year", "demand_risk") == [(10, 0.005)]


def test_a_price_by_another_unit_is_converted():
    assert read(f"{MASTER};Price UoM\nORE;A;1;0,5;KG", "materials")["unit_cost"] == [500]


def test_an_unlimited_shelf_life_is_none():
    result = read(f"{MASTER};Shelf life\nORE;A;1;2;unlimited", "materials")
    assert result.of("shelf_life_days", "problem") == [(None, None)]


def test_capacities_in_a_multiple_of_tonnes_are_refused():
    text = "Yard,Capacity,Unit\nNorth,120,kt"
    assert refusal(text, "yards").code == "unknown_unit"
    assert read(text, "yards", columns={"unit": ""})["capacity"] == [120]


@pytest.mark.parametrize(
    ("note", "unit"), [("* All figures in kg", "kg"), ("Lime comes in 25 kg bags", None)]
)
def test_a_footnote_gives_the_unit_only_if_it_speaks_of_all_figures(note, unit):
    assert read(f"Material;2027-01\nORE;5\n\n{note}")["unit"] == [unit]


@pytest.mark.parametrize(
    "title", ["Plant (1000)", "Rates in kg/t of hot metal", "Furnace of 5000 t/day", "25 kg bags"]
)
def test_a_title_that_only_seems_to_give_a_unit(title):
    assert read(f"{title}\nMaterial;2027-01\nORE;5")["unit"] == [None]


def test_a_sheets_name_may_give_the_unit():
    assert read(xlsx(**{"Needs (kg)": [["Material", "2027-01"], ["ORE", 5]]}))["unit"] == ["kg"]


def test_a_section_in_another_unit_is_refused():
    assert "Alloys (kg)" in str(refusal("Material;2027-01\nORE;5\nAlloys (kg)\nFEMN;900"))


def test_a_title_in_money_is_pointed_out():
    assert read("Budget (USD)\nMaterial;2027-01\nORE;5").finding("unit_in_title")


def test_a_price_is_divided_by_its_price_unit():
    assert read(f"{MASTER};Price unit\nORE;A;1;250;1000", "materials")["unit_cost"] == [0.25]
