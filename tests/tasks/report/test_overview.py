"""What the page says with scripts turned off, as in a mail program's preview."""

import pytest

from tests.tasks.report.synthetic import (
    days,
    synthetic_run,
    with_rows,
    with_stale_group,
    with_values,
)


@pytest.fixture
def read(open_report):
    def read_it(result):
        page = open_report(result, java_script_enabled=False)
        return lambda selector: [
            " ".join(text.split()) for text in page.locator(selector).all_inner_texts()
        ]

    return read_it


def test_it_opens_on_todays_orders_with_the_most_urgent_first(read):
    first_order = "material_id == 'M00003' and release_on <= '2027-01-04'"
    result = with_values(
        synthetic_run(), "orders", first_order, is_late=True, expected_shortfall=40, quantity=1234.5
    )
    result = with_values(
        result,
        "outlook",
        "material_id == 'M00003'",
        first_stockout_on=days(6),
        opening_stock=60,
        largest_backlog=40,
    )
    texts = read(result)
    assert texts(".headline") == ["Place 2 purchase orders today. Material 3 runs out in 6 days."]
    (stockout,) = texts("#stockouts tbody tr")
    assert stockout.startswith("Material 3 M00003 Sun 10 Jan in 6 days 40 t The proposed orders")
    late, other = texts("#to-place .line")
    assert late == (
        "Material 3 M00003 1,234.5 t Thu 14 Jan in 10 days Late 40 t short before it arrives."
    )
    assert other.startswith("Material 0")


def test_a_quiet_first_day(read):
    result = synthetic_run()
    texts = read(with_rows(result, orders=result.tables["orders"].query("due_on > '2027-02-01'")))
    assert texts(".headline") == ["Nothing to order today."]
    assert texts("#today .tile")[0] == "Orders to place 0 Next on Wed 3 Feb"
    assert "This is the first run" in texts("#plan")[0]
    assert "Nothing to report" in texts("#findings")[0]


def test_changes_are_told_from_no_changes(read):
    later = with_values(
        synthetic_run(),
        "runs",
        "cost > 0",
        cost=2_200_000,
        previous_cost=2_000_000,
        previous_run_id="run-0",
        previous_as_of=days(-1),
    )
    texts = read(later)
    assert (
        texts("#plan-cost .tile")[1] == "Since the last run +10% It was 2.00 million on Sun 3 Jan"
    )
    assert texts("#changes") == [
        "Changes Since the run for Sun 3 Jan: no stock-out, and no order of the next two weeks, "
        "has changed enough to matter."
    ]

    changes = {
        "material_id": ["M00001", "GONE"],
        "cause": ["neighbour", "master_data"],
        "explanation": ["M00003 takes more space.", "It left."],
        "safety_stock_before": [10, 5],
        "safety_stock_after": [12, None],
        "total_cost_before": [100, 900],
        "total_cost_after": [130, None],
    }
    gone, moved = read(with_rows(later, plan_changes=changes))("#policy-changes tbody tr")
    assert gone == "GONE It left. - - was 5 −900"
    assert moved == "Material 1 M00001 M00003 takes more space. - - 12 t was 10 +30"


def test_stale_rows_are_kept_out_of_todays_lists(read):
    result = with_values(
        synthetic_run(), "outlook", "yard_group == 'Y0'", first_stockout_on=days(1)
    )
    result = with_values(result, "projection", "yard_group == 'Y0'", stock=1e12)
    chase = {"material_id": ["M00000"], "yard_group": "Y0", "action": "chase", "quantity": 1}
    texts = read(with_stale_group(with_rows(result, order_changes=chase), "Y0"))
    assert texts(".headline") == ["Place 1 purchase order today."]
    assert texts("#today .tile strong") == ["1", "0", "0", "0"]
    assert texts("#to-place .line th") == ["Material 3 M00003"]
    assert texts("#held-groups li") == [
        "Y0 Stale keeps its plan of Fri 1 Jan. Its yard is too small."
    ]
    assert "It includes 1 stale yard group." in texts("#plan")[0]


def test_no_plan_at_all_does_not_read_as_nothing_to_do(read):
    texts = read(with_stale_group(synthetic_run(groups=1), "Y0"))
    assert texts(".headline") == ["No yard group could be planned today."]
    assert texts("#today .tile") == []


def test_assumed_stock_is_said_and_marked(read):
    where = "material_id == 'M00003'"
    texts = read(with_values(synthetic_run(), "outlook", where, opening_stock_assumed=True))
    assert texts("#assumed-stock strong") == ["The stock of 1 material is assumed,"]
    assert ["Stock assumed" in row for row in texts("#to-place .line")] == [False, True]


def test_overflow_and_expiry_are_listed_but_an_exactly_full_yard_is_not(read):
    result = with_values(synthetic_run(), "yard_groups", "materials > 0", capacity=100)
    result = with_values(result, "projection", "stock > 0", stock=100 + 1e-11, capacity=100)
    result = with_values(
        result, "projection", "yard_group == 'Y1' and day > '2028-01-01'", stock=130
    )
    texts = read(with_values(result, "outlook", "yard_group == 'Y1'", expiring=70))
    assert texts("#overfull tbody tr") == ["Y1 Sun 2 Jan 2028 in 363 days 2 30 t 100 t"]
    assert texts("#expiring tbody b") == ["70 t"] * 3


def test_a_list_that_is_cut_short_says_so(read):
    findings = {"position": range(160), "severity": "warning", "code": "odd_row", "message": "Odd."}
    texts = read(with_rows(synthetic_run(900, 2), findings=findings))
    assert texts(".headline") == ["Place 40 purchase orders today."]
    assert texts("#to-place .rest")[0].startswith("This list stops at 200 of 300 lines.")
    assert texts("#findings .rest")[0].startswith("This list stops at 100 of 160.")


def test_a_late_order_is_listed_on_a_day_off_too(read):
    result = with_values(synthetic_run(), "orders", "release_on <= '2027-01-04'", is_late=True)
    result = with_values(result, "runs", "cost > 0", as_of=days(-2))
    assert read(result)(".headline") == ["Place 2 purchase orders on Mon 4 Jan."]


def test_a_warning_with_no_list_of_its_own_is_named_beside_todays_orders(read):
    findings = {
        "position": [1, 2, 3],
        "severity": ["warning", "warning", "info"],
        "code": ["demand_jumped", "order_late", "stock_rolled_forward"],
        "message": "Set `<b>unit</b>`.",
    }
    texts = read(with_rows(synthetic_run(), findings=findings))
    assert texts("#other-warnings a") == ["Demand jumped"]
    assert texts("#findings code") == ["<b>unit</b>"] * 3


def test_without_any_count_it_does_not_claim_that_nothing_runs_out(read):
    texts = read(with_values(synthetic_run(), "outlook", "demand > 0", opening_stock_assumed=True))
    assert texts(".headline") == ["2 purchase orders to place today, on assumed stock."]
    assert texts("#today .tile")[2] == "Materials that run out - Unknown without a stock count"


def test_the_orders_are_costed_beside_the_rule_and_the_bound(read):
    schedules = {
        "yard_group": ["Y0", "Y1"],
        "status": "planned",
        "method": "optimised",
        "cost": [500, 310],
        "lower_bound": [500, 300],
        "policy_cost": [500, 400],
    }
    result = with_rows(synthetic_run(), schedules=schedules)
    assert read(result)("#order-cost .tile strong") == ["810", "10%", "1.3%"]
    stale = with_values(result, "schedules", "yard_group == 'Y1'", status="stale")
    assert read(stale)("#order-cost .tile strong") == ["500", "0%", "None"]
    unproven = with_values(result, "schedules", "yard_group == 'Y1'", lower_bound=None)
    assert read(unproven)("#order-cost .tile strong")[2] == "-"


def test_an_error_that_leaves_the_lists_incomplete_stands_above_them(read):
    findings = {"position": [1], "severity": "error", "code": "input_overdue", "message": "Old."}
    texts = read(with_rows(synthetic_run(), findings=findings))
    assert texts("#today .notice.error") == ["Input overdue. Old."]
