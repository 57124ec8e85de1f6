import pytest

from tests.tasks.ingest.support import TODAY, read, refusal

LIST = "Material,Quantity\nORE,5\n"


@pytest.mark.parametrize(
    "name",
    [
        *("stock 2026-12-18.csv", "MB52_20261218_063000.txt", "Bestand 18.12.2026.csv"),
        *("MB52_18_12_2026.csv", "stock18122026.csv", "On hand 18 Dec 2026.csv"),
    ],
)
def test_a_stock_list_takes_its_date_from_its_files_name(name):
    result = read(LIST, "stock", file_name=name)
    assert result["counted_on"] == ["2026-12-18"]
    assert "file's name" in result.finding("date_from_title").message


@pytest.mark.parametrize(
    ("title", "day"),
    [
        ('"December 1, 2026 - December 18, 2026"', "2026-12-18"),
        ("01.01.2027 - 25.01.2027", "2027-01-25"),
        ("Bestand 01.12.2026 bis 18.12.2026", "2026-12-18"),
        ("Stock for November 2026", "2026-11-30"),
        ("Stock for January 2027", str(TODAY)),
    ],
)
def test_a_count_for_a_period_was_made_at_its_end(title, day):
    assert read(f"{title}\n{LIST}", "stock", file_name="2026-01-01")["counted_on"] == [day]


def test_a_stock_list_that_nothing_dates_is_todays_with_a_warning():
    result = read(LIST, "stock")
    assert result["counted_on"] == [str(TODAY)]
    assert result.finding("date_assumed").severity == "warning"


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Burnt in November 2026", "use.csv"),
        ("01.11.2026 - 30.11.2026", "use.csv"),
        ("Printed 05.12.2026\nNovember 2026", "use.csv"),
        ("Use", "use_2026_11.csv"),
    ],
)
def test_use_takes_its_period_from_its_title_or_name(title, name):
    result = read(f"{title}\n{LIST}", "consumption", file_name=name)
    assert result.of("period_start", "period_end") == [("2026-11-01", "2026-11-30")]


def test_a_lone_day_dates_no_list_of_use_unless_the_period_is_set():
    name = "use 2026-12-05.csv"
    assert refusal(LIST, "consumption", file_name=name).column == "period_start"
    assert read(LIST, "consumption", file_name=name, period="day")["period_end"] == ["2026-12-05"]


def test_a_title_is_not_taken_for_the_header():
    error = refusal("Quantity (t),,\n,,\nPit,Mesh,Hauled\nORE,5,40", "consumption")
    assert error.row == 3
    assert "period_start" in str(error)


def test_one_of_two_measures_under_each_month():
    text = ",Oct 2026,,Nov 2026,\n,Picks,Taken,Picks,Taken\nORE,1,10,2,20"
    assert read(text, "consumption", columns={"quantity": "Taken"})["quantity"] == [10, 20]
