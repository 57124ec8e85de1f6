import pytest

from tests.builders import table_of
from tests.tasks.validate.plant import DAYS, PERIODS, RECEIPTS, cells, days, found, places
from yardplan.tasks.validate import sorted_use


def use(inputs):
    return cells(table_of(inputs, "consumption"), "period_start", "period_end", "quantity")


def receipts(inputs):
    return cells(inputs.lead_times, "order_id", "received_on", "quantity")


def test_rows_of_one_file_add_up_and_exports_count_once(plant, monkeypatch):
    monkeypatch.setattr(sorted_use, "ROWS_PER_BLOCK", 3)
    twice = ["COAL,2024-12-01,5"] * 2
    plant.write(
        "consumption_b.csv", DAYS, *twice, *days("COAL", "2024-12-02", [7, 3]), "LIME,2024-12-02,-1"
    )
    plant.write("consumption_a.csv", DAYS, *days("COAL", "2024-12-02", [7, 8, 0]))
    inputs = plant.read()
    assert cells(table_of(inputs, "consumption"), "material_id", "period_start", "quantity") == [
        ("COAL", "2024-12-01", 10),
        ("COAL", "2024-12-02", 7),
        ("COAL", "2024-12-03", 8),
        ("COAL", "2024-12-04", 0),
        ("LIME", "2024-12-02", -1),
    ]
    assert places(inputs, "history_restated") == [("consumption_a.csv", None)]


def test_exports_with_different_periods_keep_the_total(plant):
    months = ("COAL,2024-10-01,2024-10-31,310", "COAL,2024-11-01,2024-11-30,300")
    plant.write("consumption_1.csv", PERIODS, *months, "COAL,2024-12-01,2024-12-31,999")
    plant.write(
        "consumption_2.csv", DAYS, "COAL,2024-11-21,50", "COAL,2024-11-23,70", "COAL,2024-12-31,8"
    )
    assert use(plant.read()) == [
        ("2024-10-01", "2024-10-31", 310),
        ("2024-11-01", "2024-11-20", 180),
        ("2024-11-21", "2024-11-21", 50),
        ("2024-11-23", "2024-11-23", 70),
        ("2024-12-31", "2024-12-31", 8),
    ]
    plant.write("consumption_3.csv", PERIODS, "COAL,2024-10-01,2024-12-31,900")
    assert use(plant.read()) == [("2024-10-01", "2024-12-31", 900)]


def test_a_corrected_file_replaces_its_rows_and_a_rolling_one_accumulates(plant):
    for first, quantities in (
        ("2024-12-01", [99] * 4),
        ("2024-12-01", [1, 2, 3]),
        ("2024-12-03", [4, 5]),
    ):
        plant.write("consumption.csv", DAYS, *days("COAL", first, quantities))
        plant.load()
    plant.write("consumption.csv", DAYS, *days("COAL", "2024-12-05", [6, 7]))
    plant.configure("[validation]\nkeep_rolled_history = false")
    assert list(table_of(plant.read(), "consumption")["quantity"]) == [6, 7]
    plant.configure("")
    inputs = plant.read()
    assert list(table_of(inputs, "consumption")["quantity"]) == [1, 2, 4, 5, 6, 7]
    assert found(inputs, "history_rolled")


def test_a_lost_export_and_an_emptied_one_get_warnings(plant):
    plant.write("consumption_10.csv", DAYS, *days("COAL", "2024-10-01", [10] * 31))
    plant.write("consumption_12.csv", DAYS, *days("COAL", "2024-12-01", [10] * 31))
    plant.load()
    plant.write("consumption_10.csv", DAYS)
    inputs = plant.read()
    assert len(table_of(inputs, "consumption")) == 62
    assert places(inputs, "history_emptied") == [("consumption_10.csv", None)]
    assert "between 2024-10-31 and 2024-12-01" in found(inputs, "history_has_hole")[0].message


def test_a_wrong_year_is_set_aside_and_does_not_outlive_its_correction(plant):
    rows = days("COAL", "2024-10-01", [10] * 60)
    plant.write("consumption.csv", DAYS, "COAL,2014-09-30,10", "COAL,2024-01-30,10", *rows)
    assert places(plant.read(), "stray_date") == [("consumption.csv", 2)]
    plant.write("consumption.csv", DAYS, *rows, "COAL,2024-11-30,10")
    assert len(table_of(plant.read(), "consumption")) == 61


def test_the_as_of_day_cuts_both_histories(plant):
    plant.write(
        "consumption.csv",
        PERIODS,
        "COAL,2024-12-24,2024-12-31,80",
        "LIME,2024-12-26,2025-01-01,14",
        "COAL,2025-01-01,2025-01-01,oops",
    )
    plant.write(
        "lead_times.csv",
        RECEIPTS,
        "COAL,1,2024-12-01,2024-12-31,5",
        "COAL,1,2024-12-01,2025-01-03,-5",
        "COAL,2,2024-12-02,2025-01-01,5",
        "COAL,3,2025-01-01,2025-01-09,5",
        "COAL,4,2025-01-02,2025-01-09,5",
    )
    inputs = plant.read()
    assert use(inputs) == [("2024-12-24", "2024-12-31", 80)]
    assert receipts(inputs) == [("1", "2024-12-31", 5), ("2", None, 5), ("3", None, 5)]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_receipts_count_once_whichever_export_comes_first(plant, order):
    twins = ["COAL,2,2024-10-02,2024-11-05,4"] * 2
    exports = (
        ["COAL,1,2024-10-01,2024-10-11,6", *twins, "COAL,3,2024-10-03,,9"],
        ["COAL,1,2024-10-01,2024-11-20,4", *twins, "COAL,3,2024-10-03,2024-11-25,9"],
    )
    for number in order:
        plant.write(f"lead_times_{number}.csv", RECEIPTS, *exports[number])
        plant.load()
    expected = [
        ("1", "2024-10-11", 6),
        ("1", "2024-11-20", 4),
        ("2", "2024-11-05", 4),
        ("2", "2024-11-05", 4),
        ("3", "2024-11-25", 9),
    ]
    assert receipts(plant.read()) == expected


def test_receipts_without_ids_are_restated_corrected_and_rolled(plant):
    header = "material_id,ordered_on,received_on"
    plant.write(
        "lead_times.csv", header, "COAL,2024-10-01,2024-10-11", "COAL,2024-10-05,2024-10-15"
    )
    plant.load()
    plant.write("lead_times.csv", header, "COAL,2024-10-01,2024-10-21", "COAL,2024-10-05,")
    plant.load()
    plant.write(
        "lead_times.csv", header, "COAL,2024-10-05,2024-10-30", "COAL,2024-10-20,2024-11-09"
    )
    plant.load()
    plant.write("lead_times_fix.csv", RECEIPTS, "COAL,77,2024-10-20,2024-11-08,5")
    assert [day for _, day, _ in receipts(plant.read())] == [
        "2024-10-21",
        "2024-10-30",
        "2024-11-08",
    ]


def test_bad_rows_are_set_aside_until_they_are_too_many(plant):
    good = [f"COAL,{day},2024-10-{day},2024-11-{day},5" for day in range(10, 18)]
    bad = ["COAL,1,2024-10-09,2024-10-01,5", "COAL,2,,2024-10-01,5"]
    others = [f"BOLT-{number},1,2024-10-09,2024-10-01,5" for number in range(100)]
    plant.write("lead_times.csv", RECEIPTS, *bad, *good, *others)
    inputs = plant.read()
    assert (len(inputs.lead_times), inputs.held_groups) == (8, {})
    assert places(inputs, "dates_out_of_order") == [("lead_times.csv", 2)]
    assert places(inputs, "missing_value") == [("lead_times.csv", 3)]
    assert {finding.severity for finding in found(inputs, "unknown_material")} == {"info"}

    plant.write("lead_times_2.csv", RECEIPTS, "coal,3,2024-10-01,2024-10-09,5")
    assert "3 of 11 rows" in found(plant.refusal(), "too_many_bad_rows")[0].message
    plant.remove("lead_times_2.csv")
    assert len(plant.read().lead_times) == 8


def test_a_history_in_which_no_id_matches_stops_the_run(plant):
    plant.write("consumption.csv", DAYS, *days("1000-COAL", "2024-12-01", [10] * 3))
    refusal = plant.refusal()
    assert places(refusal, "too_many_bad_rows") == [("consumption.csv", None)]
    assert "Did you mean `COAL`?" in found(refusal, "unknown_material")[0].message


STEADY = days("COAL", "2024-11-01", [10] * 61)


@pytest.mark.parametrize(
    "dirty",
    [
        "COAL,2024-12-01,abc",
        "COAL,2024-12-01,",
        "COAL,someday,10",
        "COAL,2042-12-01,10",
        ",2024-12-01,10",
        "CAOL,2024-12-01,10",
    ],
)
def test_a_row_set_aside_reads_neither_as_no_use_nor_as_more(plant, dirty):
    slow_mover = ("LIME,2024-11-30,4", "LIME,2024-12-02,4")
    for rest, is_filled in ((STEADY[:30] + STEADY[31:], True), (STEADY, False)):
        plant.write("consumption.csv", DAYS, *rest, *slow_mover, dirty)
        inputs = plant.read()
        assert list(table_of(inputs, "consumption")["quantity"]) == [10] * 61 + [4, 4]
        assert table_of(inputs, "consumption")["period_start"][:61].diff().max().days == 1
        assert bool(found(inputs, "use_filled_in")) == is_filled


def test_bad_months_get_the_rate_of_their_neighbours_and_true_gaps_stay(plant):
    coal = {1: "?", 2: 290, 3: "?", 4: 300, 5: 3100, 7: 310, 8: 310, 9: 300, 10: "?"}
    plant.configure("[validation]\nmax_bad_share = 0.5")
    rows = [f"COAL,2024-{month:02}-01,{quantity}" for month, quantity in coal.items()]
    plant.write("consumption.csv", DAYS, *rows, "LIME,2024-10-01,1", "LIME,2024-11-01,?")
    used = table_of(plant.read(), "consumption").query("material_id == 'COAL'")
    by_month = dict(zip(used["period_start"].dt.month, used["quantity"], strict=True))
    assert by_month == {2: 290, 3: 310, 4: 300, 5: 3100, 7: 310, 8: 310, 9: 300, 10: 310}


def test_a_removed_backup_does_not_keep_rows_that_a_correction_took_out(plant):
    plant.write("consumption.csv", DAYS, *STEADY)
    plant.load()
    plant.write("consumption - Copy.csv", DAYS, *STEADY)
    plant.write("consumption.csv", DAYS, *STEADY[:40])
    assert len(table_of(plant.read(), "consumption")) == 61
    plant.remove("consumption - Copy.csv")
    assert len(table_of(plant.read(), "consumption")) == 40


def test_periods_that_are_cut_into_more_than_their_rows_displace_no_other(plant, monkeypatch):
    monkeypatch.setattr(sorted_use, "ROWS_PER_BLOCK", 1)
    months = (f"{name},2024-12-01,2024-12-31,310" for name in ("COAL", "LIME", "PELLET"))
    plant.write("consumption_1.csv", PERIODS, *months)
    plant.load()
    plant.write("consumption_2.csv", PERIODS, "COAL,2024-12-11,2024-12-20,100")
    assert cells(
        table_of(plant.read(), "consumption"), "material_id", "period_end", "quantity"
    ) == [
        ("COAL", "2024-12-10", 100),
        ("COAL", "2024-12-20", 100),
        ("COAL", "2024-12-31", 110),
        ("LIME", "2024-12-31", 310),
        ("PELLET", "2024-12-31", 310),
    ]
