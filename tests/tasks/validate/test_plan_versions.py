from datetime import date, timedelta

import pytest

from tests.builders import table_of
from tests.tasks.validate.plant import (
    DATED,
    DAYS,
    GOOD_PLAN,
    PERIODS,
    cells,
    days,
    demand_on,
    found,
    months,
    per_day,
    warnings,
    whole_year,
)


def named(inputs, code):
    return [finding.material_id for finding in found(inputs, code)]


def test_a_newer_plan_replaces_only_its_materials_and_days(plant):
    plant.load()
    plant.write("demand_plan_0.csv", PERIODS, "COAL,2025-03-01,2025-03-10,200")
    inputs = plant.read("2025-02-01")
    assert cells(table_of(inputs, "demand_plan"), *PERIODS.split(","))[:4] == [
        ("COAL", "2025-02-01", "2025-02-28", pytest.approx(280)),
        ("COAL", "2025-03-01", "2025-03-10", 200),
        ("COAL", "2025-03-11", "2025-12-31", pytest.approx(2960)),
        ("LIME", "2025-02-01", "2025-12-31", pytest.approx(668)),
    ]


def test_issue_day_comes_before_load_order_and_later_issues_wait(plant):
    plant.remove("demand_plan.csv")
    plant.write("demand_plan_a.csv", DATED, whole_year("COAL", 11, "2024-12-20"))
    plant.load()
    plant.write(
        "demand_plan_b.csv",
        DATED,
        whole_year("COAL", 12, "2024-12-10"),
        whole_year("LIME", 3, "2024-12-10"),
        whole_year("LIME", 4, "2025-01-01"),
        whole_year("LIME", 5, "2025-01-02"),
    )
    inputs = plant.read()
    assert per_day(inputs) == {"COAL": 11, "LIME": 4, "PELLET": 0}
    assert len(found(inputs, "plan_issued_later")) == 1


def test_with_and_without_issue_day_load_order_decides_except_for_an_archived_plan(plant):
    plant.write("demand_plan_archive.csv", DATED, whole_year("PELLET", 31, "2024-01-10"))
    plant.load()
    plant.write(
        "demand_plan_0.csv", DATED, *(whole_year(m, 4, "2024-12-28") for m in ("COAL", "LIME"))
    )
    plant.load()
    plant.write("demand_plan_00.csv", PERIODS, whole_year("COAL", 12))
    inputs = plant.read()
    assert per_day(inputs) == {"COAL": 12, "LIME": 4, "PELLET": 30}
    assert found(inputs, "plan_order_assumed")


def test_plans_that_only_their_names_put_in_order_get_a_warning(plant):
    plant.remove("demand_plan.csv")
    plant.write("demand_plan_furnace.csv", PERIODS, whole_year("COAL", 10))
    plant.write("demand_plan_kiln.csv", PERIODS, whole_year("LIME", 2))
    plant.write("demand_plan_sinter.csv", PERIODS, whole_year("COAL", 4), GOOD_PLAN[2])
    inputs = plant.read()
    assert per_day(inputs) == {"COAL": 4, "LIME": 2, "PELLET": 30}
    (finding,) = found(inputs, "plan_order_assumed")
    assert (finding.severity, finding.file) == ("warning", "demand_plan_sinter.csv")
    assert "demand_plan_furnace.csv" in finding.message


def test_rows_stamped_one_by_one_are_one_plan(plant):
    stamps = ("2024-12-20", "2024-12-05", "2024-12-20", "2025-01-15", "2024-12-20")
    rows = months("COAL", [31, 56, 93, 900, 155])
    plant.write(
        "demand_plan.csv", f"{DAYS},issued_on", *map(",".join, zip(rows, stamps, strict=True))
    )
    inputs = plant.read()
    assert list(inputs.demand_plan["quantity"]) == [31, 56, 93, 155]


def test_gaps_are_zero_and_a_short_plan_without_gaps_carries_its_mean(plant):
    plant.write(
        "demand_plan.csv",
        DAYS,
        *months("COAL", [1000, None, 1000]),
        *months("LIME", [62, 56]),
        *months("PELLET", [31, 28, 31, 30]),
    )
    inputs = plant.read()
    assert per_day(inputs) == {"COAL": 2000 / 120, "LIME": 2, "PELLET": 1}
    assert demand_on(inputs, "COAL", "2025-04-15") == 0
    assert demand_on(inputs, "LIME", "2025-04-15") == 2
    assert named(inputs, "plan_padded_with_zeros") == ["COAL"]
    assert named(inputs, "plan_shorter_than_file") == ["LIME"]
    assert "at most 120 of the horizon's 365" in found(inputs, "plan_short")[0].message


def test_a_gap_zeroes_an_older_plan_with_a_warning_but_padding_does_not(plant):
    plant.write(
        "demand_plan_2.csv", DAYS, *months("COAL", [310, None, 310]), *months("LIME", [60] * 4)
    )
    inputs = plant.read()
    assert demand_on(inputs, "COAL", "2025-02-15") == 0
    assert demand_on(inputs, "COAL", "2025-04-15") == 10
    assert named(inputs, "plan_gap_zeroes_demand") == ["COAL"]


def test_plans_that_skip_a_month_altogether_leave_the_older_plan_there(plant):
    for number, quantity in ((2, 620), (3, 930), (4, 1240)):
        rows = months("COAL", [quantity, None, quantity, *[None] * 8, quantity])
        plant.write(f"demand_plan_{number}.csv", DAYS, *rows)
    inputs = plant.read()
    assert per_day(inputs) == {"COAL": (3 * 1240 + 272 * 10) / 365, "LIME": 2, "PELLET": 30}
    assert named(inputs, "plan_gap_keeps_demand") == ["COAL"]
    plant.configure('[validation]\nignore_files = ["demand_plan.csv"]')
    assert per_day(plant.read()) == {"COAL": 3 * 1240 / 365, "LIME": 0, "PELLET": 0}


def test_overlapping_periods_of_one_plan_add_up_with_a_warning(plant):
    plant.write("demand_plan.csv", PERIODS, *GOOD_PLAN, "COAL,2025-03-01,2025-03-10,50")
    inputs = plant.read()
    assert demand_on(inputs, "COAL", "2025-03-10") == 15
    assert demand_on(inputs, "COAL", "2025-03-11") == 10
    assert named(inputs, "periods_overlap") == ["COAL"]


def test_equal_rows_add_up_with_a_warning_until_a_newer_plan_replaces_them(plant):
    march = "COAL,2025-03-01,2025-03-31,310"
    april = "COAL,2025-04-01,2025-04-30,300"
    plant.write("demand_plan.csv", PERIODS, march, april, march, "COAL,2025-04-01,2025-04-30,30")
    inputs = plant.read()
    assert demand_on(inputs, "COAL", "2025-03-10") == 20
    assert [(one.material_id, one.row) for one in found(inputs, "demand_repeated")] == [("COAL", 4)]
    plant.write("demand_plan_2.csv", PERIODS, march)
    assert not found(plant.read(), "demand_repeated")


def test_overwritten_content_leaves_the_future_but_stays_in_the_past(plant):
    plant.load()
    plant.write("demand_plan.csv", PERIODS, whole_year("COAL", 12), whole_year("LIME", 2000))
    plant.load("2025-01-10")
    plant.write("demand_plan.csv", PERIODS, whole_year("COAL", 13), whole_year("LIME", 2))
    inputs = plant.read("2025-01-20")
    assert per_day(inputs) == {"COAL": 13, "LIME": 2, "PELLET": 0}
    # LIME's plan in kilograms was a mistake, not a forecast.
    assert cells(table_of(inputs, "past_plans"), "material_id", "issued_on", "quantity") == [
        ("COAL", "2025-01-01", 3650),
        ("COAL", "2025-01-10", 4380),
        ("LIME", "2025-01-01", 730),
        ("PELLET", "2025-01-01", 10950),
    ]
    assert named(inputs, "demand_missing") == ["PELLET"]
    assert named(inputs, "plan_jumped") == ["LIME"]


def test_a_long_series_of_versions_is_thinned_for_the_past_only(plant):
    issues = [date(2024, 12, 31) - timedelta(ago) for ago in range(200)]
    rows = (
        f"COAL,2024-06-01,2025-12-31,{579 * (300 - ago)},{day}" for ago, day in enumerate(issues)
    )
    plant.write("demand_plan.csv", DATED, *rows)
    inputs = plant.read()
    assert demand_on(inputs, "COAL", "2025-06-01") == 300
    kept = list(inputs.past_plans["issued_on"].dt.date)
    assert kept[:3] == [issues[-1], date(2024, 7, 1), date(2024, 8, 1)]
    assert kept[-2:] == [date(2024, 12, 23), date(2024, 12, 30)]
    assert len(kept) < 20


def test_a_plan_that_is_old_or_far_from_use_gets_a_warning(plant):
    plant.write("demand_plan.csv", DATED, *(f"{row},2024-08-01" for row in GOOD_PLAN[:2]))
    plant.write("demand_plan_0.csv", DATED, "PELLET,2024-01-01,2024-01-31,0,2023-12-01")
    use = [
        row
        for one in (("COAL", 0.01), ("LIME", 3), ("PELLET", 30))
        for row in days(one[0], "2024-12-01", [one[1]] * 31)
    ]
    plant.write("consumption.csv", DAYS, *use)
    inputs = plant.read()
    assert warnings(inputs) == {"plan_stale", "plan_far_from_use", "demand_missing"}
    (jump,) = found(inputs, "plan_far_from_use")
    assert jump.material_id == "COAL"
    assert "a factor of 1,000. Check the unit" in jump.message
    assert "it used 30 t a day" in found(inputs, "demand_missing")[0].message


def test_a_plan_that_is_over_is_no_basis_except_for_a_backtest(plant):
    plant.load()
    (finding,) = found(plant.refusal("2026-01-01"), "no_demand_plan")
    assert "from 2025-01-01 to 2025-12-31" in finding.message
    inputs = plant.read("2026-01-01", needs_plan=False)
    assert (len(inputs.demand_plan), len(inputs.past_plans)) == (0, 3)


def test_of_many_nightly_plans_each_material_keeps_its_newest_and_its_furthest(plant):
    plant.remove("demand_plan.csv")
    rows = []
    for night in range(1, 51):
        issued_on = str(date(2024, 11, 1) + timedelta(night))
        last_day, days_covered = ("2025-01-20", 20) if night == 12 else ("2025-01-10", 10)
        rows.append(f"COAL,2025-01-01,{last_day},{night * days_covered},{issued_on}")
        if night <= 19:
            rows.append(f"LIME,2025-01-01,2025-01-10,{night * 10},{issued_on}")
    plant.write("demand_plan_all.csv", DATED, *rows)
    inputs = plant.read()
    assert cells(table_of(inputs, "demand_plan"), "material_id", "period_end", "quantity") == [
        ("COAL", "2025-01-10", 500),
        ("COAL", "2025-01-20", 120),
        ("LIME", "2025-01-10", 190),
    ]
