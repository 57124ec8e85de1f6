"""The laying of plans over each other, against a calendar that is filled in day by day."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from yardplan.records.periods import Periods, to_date
from yardplan.tasks.validate.loads import Load
from yardplan.tasks.validate.plans.overlay import overlay
from yardplan.tasks.validate.plans.versions import Version

# Material, first day, days, quantity a day.
ROW = st.tuples(st.integers(0, 2), st.integers(-6, 12), st.integers(1, 6), st.integers(0, 9))
# Its rows, and whether it is a patch.
PLAN = st.tuples(st.lists(ROW, min_size=1, max_size=5), st.booleans())


def by_calendar(plans):
    calendar, padding = {}, set()
    for rows, is_patch in plans:
        own = {}
        for material, first, days, rate in rows:
            for day in range(first, first + days):
                own[material, day] = own.get((material, day), 0) + rate
        file_days = [day for _, day in own]
        for material in {material for material, _ in own}:
            given = [day for other, day in own if other == material]
            span = range(min(given), max(given) + 1)
            covered = given if is_patch else span
            calendar |= {(material, day): own.get((material, day), 0) for day in covered}
            if len(given) < len(span):
                padding |= {(material, day) for day in range(min(file_days), max(file_days) + 1)}
    whole = dict.fromkeys(padding, 0) | calendar
    return {cell: rate for cell, rate in whole.items() if cell[1] >= 0}


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.lists(PLAN, min_size=1, max_size=4))
def test_each_day_has_the_newest_plans_rate(plans):
    versions, periods = [], {}
    for rank, (rows, is_patch) in enumerate(plans):
        material, first, days, rate = np.array(sorted(rows)).T
        last = first + days - 1
        periods[rank] = Periods.of(material, first, last, rate * days, rank)
        load = Load(rank, rank, "demand_plan", "f", "", "", date.min, len(rows), False, True)
        span = to_date(first.min()), to_date(last.max())
        versions.append(Version(load, None, date.min, *span, len(rows), False, is_patch, True))
    plan = overlay(versions, periods, {}, as_of_day=0).plan
    assert (plan.start[1:] >= plan.stop[:-1]).all()
    laid = {
        (material, day): rate
        for material, first, last, rate in zip(
            plan.item, plan.first_day, plan.last_day, plan.quantity / plan.days, strict=True
        )
        for day in range(first, last + 1)
    }
    assert laid == pytest.approx(by_calendar(plans))
