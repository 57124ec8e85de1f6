"""The age of each input, from files that were loaded night by night."""

import os
import sqlite3
import time
from contextlib import closing
from datetime import date, timedelta

import pytest

from tests.projects import daily_use, write_project, write_table
from yardplan.records.run import Run
from yardplan.settings import Settings
from yardplan.tasks.freshness import input_ages
from yardplan.tasks.ingest import ingest
from yardplan.warehouse import open_warehouse

MONDAY = date(2027, 3, 1)


def day(number):
    return MONDAY + timedelta(number)


class Feed:
    def __init__(self, project, warehouse):
        self.project, self.warehouse, self.inputs = project, warehouse, {}

    @property
    def settings(self):
        return Settings.model_validate({"inputs": self.inputs})

    def deliver(self, night, **files):
        for name, rows in files.items():
            write_table(self.project.inbox / f"{name}.csv", rows)
        assert ingest(self.warehouse, Run.start(self.project, self.settings, day(night))) == []

    def age(self, table, night):
        ages = input_ages(self.warehouse, self.project.inbox, self.settings.inputs, day(night))
        return next(age for age in ages if age.table == table)

    def first_finding(self, table, nights=range(200)):
        """The first night with a finding, and its code."""
        findings = ((night, self.age(table, night).finding()) for night in nights)
        return next(((night, finding.code) for night, finding in findings if finding), None)


@pytest.fixture
def feed(tmp_path):
    project = write_project(tmp_path)
    with open_warehouse(project.warehouse_file) as warehouse:
        yield Feed(project, warehouse)


def stock(*nights):
    return [{"material_id": "ORE", "counted_on": day(n), "quantity": 5} for n in nights]


def open_orders(quantity):
    return [{"order_id": "1", "material_id": "ORE", "due_on": day(90), "quantity": quantity}]


ORDER = {"order_id": "1", "material_id": "ORE", "quantity": 5}
PERIOD = {"period_start": day(60), "period_end": day(89), "quantity": 5}


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("stock", stock(-9, -2)),
        ("consumption", daily_use("ORE", [1, 2, 3], before=day(-1))),
        ("demand_plan", [{"material_id": "ORE", **PERIOD, "issued_on": day(-2)}]),
        ("production_plan", [{"product_id": "SLAB", **PERIOD, "issued_on": day(-2)}]),
        ("lead_times", [{**ORDER, "ordered_on": day(-30), "received_on": day(-2)}]),
        ("purchase_orders", [{**ORDER, "ordered_on": day(-2), "due_on": day(0)}]),
        ("receipts", [{**ORDER, "received_on": day(-2)}]),
    ],
)
def test_dated_rows_are_as_old_as_their_newest_day_however_new_the_file(feed, table, rows):
    feed.inputs = {table: {"max_age_days": 3}}
    feed.deliver(0, **{table: rows})
    assert feed.age(table, 0).age_days == 2
    assert feed.first_finding(table) == (2, "input_overdue")


def test_a_mistyped_year_does_not_keep_a_feed_alive(feed):
    feed.deliver(0, stock=stock(-5, 3650))
    assert feed.age("stock", 0).age_days == 5


def test_a_file_overwritten_with_older_data_is_that_old(feed):
    feed.deliver(0, stock=stock(0))
    feed.deliver(1, stock=stock(-20))
    assert feed.age("stock", 1).age_days == 21


def test_undated_rows_age_until_their_content_changes(feed):
    feed.deliver(0, open_orders=open_orders(5))
    feed.deliver(1, open_orders=open_orders(5))
    feed.deliver(2, open_orders_again=open_orders(5))
    assert feed.age("open_orders", 2).age_days == 2
    feed.deliver(3, open_orders=open_orders(6))
    assert feed.age("open_orders", 3).age_days == 0


def test_an_old_file_is_old_in_a_new_warehouse(feed):
    write_table(feed.project.inbox / "open_orders.csv", open_orders(5))
    os.utime(feed.project.inbox / "open_orders.csv", (time.time() - 30.5 * 86_400,) * 2)
    feed.deliver(0)
    assert feed.age("open_orders", 1).age_days == 31


def test_a_query_whose_result_never_changes_ages(feed, tmp_path, monkeypatch):
    with closing(sqlite3.connect(tmp_path / "erp.db")) as erp:
        erp.executescript("CREATE TABLE y AS SELECT 'A' AS yard_id, 5 AS capacity")
    monkeypatch.setenv("YARDPLAN_SOURCE_URL", f"sqlite:///{tmp_path}/erp.db")
    feed.inputs = {"yards": {"query": "SELECT * FROM y", "max_age_days": 1}}
    for night in range(3):
        feed.deliver(night)
    assert feed.first_finding("yards") == (2, "input_overdue")


def test_a_limit_on_a_table_without_data_is_overdue(feed):
    feed.inputs = {"stock": {"max_age_days": 3}}
    assert "no stock data" in feed.age("stock", 0).finding().message


WEEKDAYS = [night for night in range(-28, 1) if day(night).weekday() < 5]


@pytest.mark.parametrize(
    ("nights", "late_on"),
    [
        (range(-9, 1), 5),
        (WEEKDAYS, 7),
        (range(-28, 1, 7), 15),
        (range(-90, 1, 30), 61),
        ([-60, *range(-19, 1)], 5),
    ],
    ids=["daily", "weekdays", "weekly", "monthly", "daily after an outage"],
)
def test_without_a_limit_twice_the_usual_gap_is_late(feed, nights, late_on):
    feed.deliver(0, stock=stock(*nights))
    assert feed.first_finding("stock", [late_on - 1, late_on]) == (late_on, "input_late")
    feed.inputs = {"stock": {"max_age_days": 100}}
    assert feed.age("stock", late_on).finding() is None


def test_use_that_always_comes_a_week_behind_is_not_late(feed):
    for night in range(-3, 1):
        feed.deliver(night, consumption=daily_use("ORE", [4, 5, 6], before=day(night - 6)))
    assert feed.first_finding("consumption") == (5, "input_late")


def test_daily_use_in_a_first_export_may_be_a_month_old(feed):
    feed.deliver(0, consumption=daily_use("ORE", [5] * 60, before=day(1)))
    assert feed.first_finding("consumption", range(40, 50)) == (46, "input_late")


def test_a_few_edits_of_master_data_are_no_rhythm(feed):
    for night in range(4):
        feed.deliver(night, yards=[{"yard_id": "A", "capacity": 100 + night}])
    assert feed.age("yards", 400).finding() is None
