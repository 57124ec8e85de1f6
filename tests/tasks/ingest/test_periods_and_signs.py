from datetime import date, timedelta

import pytest

from tests.tasks.ingest.support import PLAN, read, refusal


def dated(*days):
    return PLAN + "".join(f"ORE,{day},10\n" for day in days)


def booked(*quantities, extra=""):
    lines = [f"ORE;2026-11-{day:02};{cells}" for day, cells in enumerate(quantities, start=2)]
    return f"material_id;period_start;quantity{extra}\n" + "\n".join(lines)


@pytest.mark.parametrize("table", ["demand_plan", "consumption"])
@pytest.mark.parametrize(
    ("days", "last_period"),
    [
        (["2026-03-02", "2026-03-03", "2026-03-04"], ("2026-03-04", "2026-03-04")),
        (["2026-03-02", "2026-03-09", "2026-03-23"], ("2026-03-23", "2026-03-29")),
        (["2026-02-01", "2026-03-01"], ("2026-03-01", "2026-03-31")),
        (["2026-01-01", "2026-03-01", "2026-08-01"], ("2026-08-01", "2026-08-31")),
        (["2026-01-31", "2026-02-28"], ("2026-02-01", "2026-02-28")),
        (["2026-01-30", "2026-02-27", "2026-03-31"], ("2026-03-01", "2026-03-31")),
        (["2026-01-15", "2026-02-15", "2026-03-15"], ("2026-03-15", "2026-04-14")),
        (["2026-01-01", "2026-04-01", "2026-07-01"], ("2026-07-01", "2026-09-30")),
        (["2026-03-31", "2026-06-30", "2026-09-30"], ("2026-07-01", "2026-09-30")),
        (["2026-W10"], ("2026-03-02", "2026-03-08")),
        (["Q2 2026"], ("2026-04-01", "2026-06-30")),
        (["Feb 2024"], ("2024-02-01", "2024-02-29")),
    ],
)
def test_the_period_follows_from_the_dates(table, days, last_period):
    assert read(dated(*days), table).of("period_start", "period_end")[-1] == last_period


def test_irregular_goods_issues_are_days():
    result = read(dated("2026-03-02", "2026-03-11", "2026-05-29"), "consumption")
    assert result["period_end"] == result["period_start"]


def test_an_uneven_plan_keeps_its_rate():
    months_then_quarters = ["2027-01-01", "2027-02-01", "2027-04-01", "2027-07-01", "2027-10-01"]
    result = read(dated(*months_then_quarters))
    assert result["period_end"][2:] == ["2027-06-30", "2027-09-30", "2027-12-31"]
    assert result.finding("period_assumed").severity == "warning"


def test_a_plan_of_working_days_covers_its_weekends():
    days = [date(2027, 3, 1) + timedelta(n) for n in range(19) if n % 7 < 5]
    assert read(dated(*days)).of("period_start", "period_end")[4] == ("2027-03-05", "2027-03-07")


def test_a_single_first_is_a_month_with_a_warning():
    result = read(dated("2027-03-01"))
    assert result["period_end"] == ["2027-03-31"]
    assert result.finding("period_assumed").severity == "warning"


def test_a_daily_export_on_the_first_stays_a_day():
    assert read(dated("2027-01-01"), "consumption")["period_end"] == ["2027-01-01"]
    replayed = read(dated("2026-11-01"), "consumption", precedent={"period": "day"})
    assert replayed["period_end"] == ["2026-11-01"]


@pytest.mark.parametrize(
    ("days", "period", "first_end"),
    [
        (["2027-03-15"], "week", "2027-03-21"),
        (["2027-01-01", "2028-01-01"], "year", "2027-12-31"),
        (["2027-01-01", "2027-07-01"], "month", "2027-01-31"),
        (["12.2027", "13.2027", "14.2027"], "week", "2027-03-28"),
    ],
)
def test_an_open_period_is_refused_until_the_setting_decides(days, period, first_end):
    error = refusal(dated(*days))
    assert error.code == "ambiguous_period"
    assert "period = " in str(error)
    assert read(dated(*days), period=period)["period_end"][0] == first_end


def test_given_ends_stand_and_blank_ones_are_filled():
    text = "material_id,period_start,period_end,quantity\nA,2027-01-01,Jun 2027,1\nB,2027-02-01,,1"
    assert read(text)["period_end"] == ["2027-06-30", "2027-02-28"]


def test_negative_issues_are_turned_and_their_reversals_with_them():
    result = read(booked("12-", "8-", "3", "0"), "consumption")
    assert result["quantity"] == [12, 8, -3, 0]
    assert "sign was turned" in result.finding("sign_turned").message


def test_positive_issues_stay():
    result = read(booked("12", "8", "-3"), "consumption")
    assert (result["quantity"], result.findings) == ([12, 8, -3], [])


def test_a_lone_reversal_follows_the_files_before():
    result = read(booked("-3"), "consumption", precedent={"use_is_negative": False})
    assert result["quantity"] == [-3]


def test_receipts_among_the_issues_are_refused_until_the_setting_decides():
    text = booked(*["-10"] * 11, "100")
    assert refusal(text, "consumption").code == "ambiguous_sign"
    assert read(text, "consumption", sign="negative")["quantity"][-2:] == [10, -100]


def test_movement_types_tell_receipts_and_unsigned_reversals():
    result = read(booked("10;261", "4;262", "900;101", "5;311", extra=";MvT"), "consumption")
    assert result["quantity"] == [10, -4]
    assert "101, 311" in result.finding("movements_left_out").message


@pytest.mark.parametrize(
    ("header", "cells", "last_period"),
    [
        ("Week", ["202701", "202702"], ("2027-01-11", "2027-01-17")),
        ("Quarter", ["2027-1", "2027-2"], ("2027-04-01", "2027-06-30")),
        ("Month", ["1/1/2027", "2/1/2027"], ("2027-02-01", "2027-02-28")),
        ("Month", ["2026-11-03", "2026-11-04"], ("2026-11-04", "2026-11-04")),
        ("Week starting", ["2026-11-09"], ("2026-11-09", "2026-11-15")),
        ("Week ending", ["2026-11-15"], ("2026-11-09", "2026-11-15")),
    ],
)
def test_the_header_may_name_the_period(header, cells, last_period):
    text = dated(*cells).replace("period_start", header)
    assert read(text, "consumption").of("period_start", "period_end")[-1] == last_period


def test_an_unsigned_reversal_of_a_receipt():
    lines = [f"ORE;2026-10-13;2026-11-14;10;{kind}" for kind in (101, 102)]
    text = "\n".join(["MATNR;BEDAT;BUDAT;MENGE;BWART", *lines])
    assert read(text, "lead_times")["quantity"] == [10, -10]


def test_weeks_across_the_top_by_their_last_days():
    assert read("Material,W/E 15/11/2026\nORE,1")["period_start"] == ["2026-11-09"]


@pytest.mark.parametrize(
    ("bounds", "end"),
    [
        ("2027-01-01,2027-02-01", "2027-01-31"),
        ("2027-01-04,2027-01-11", "2027-01-10"),
        ("2027-01-01,2027-01-01", "2027-01-01"),
        ("2027-01-26,2027-02-01", "2027-02-01"),
    ],
)
def test_a_month_or_week_does_not_include_the_first_day_of_the_next(bounds, end):
    assert read(f"material_id,from,to,quantity\nORE,{bounds},1")["period_end"] == [end]


def test_months_in_utc_do_not_slip_into_the_month_before():
    result = read(dated("2026-12-31T23:00:00Z", "2027-01-31T23:00:00Z"))
    assert result["period_start"] == ["2027-01-01", "2027-02-01"]


def test_months_that_excel_made_days_of_are_pointed_out():
    assert "Jan-27" in read(dated("2026-01-27", "2026-02-27")).finding("period_assumed").message
