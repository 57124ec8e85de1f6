"""Stock balances, and no limit is broken without a finding, on random projects."""

import math
import random
from collections import Counter
from datetime import timedelta
from itertools import count, pairwise

import numpy as np
import pandas as pd
import pytest

from tests.builders import table_of
from tests.tasks.orders.cases import (
    day,
    lot,
    material,
    numbers,
    open_order,
    price,
    schedule,
    source,
    supplier,
)
from tests.tasks.orders.replay import is_working_day, own, replay
from yardplan.records.inputs import ANY_DAY

TINY = 1e-6


def random_material(rng, material_id, horizon):
    def maybe(chance, *choices):
        return rng.choice(choices) if rng.random() < chance else None

    rate = rng.choice([0, 0.7, 2.1, 10, 10, 33.3])
    levels = [rng.choice([0, 1, 1, 1, 4]) for _ in range(horizon)]
    length = rng.choice([1, 7])
    interval = rng.choice([0.4, 1, 1.5, 2.5, 7, 9.6, 30])
    minimum = maybe(0.3, 5, 12, 80)
    return material(
        material_id,
        use=maybe(0.5, [rate * levels[at // length] for at in range(horizon)]) or rate,
        interval=interval,
        safety=rng.choice([0, 0, 4.5, 30]),
        deviation=rng.choice([0, 5]),
        order_cost=rng.choice([0, 0.5, 5, 100]),
        lead=rng.choice([0, 0, 1, 2.5, 8, 20]),
        yard_group=rng.choice("XY"),
        space_per_unit=rng.choice([0, 0.5, 1, 1, 1, 2]),
        shelf_life_days=maybe(0.4, 1, 2.5, 6, 15),
        min_order_quantity=minimum,
        max_order_quantity=maybe(0.3, *((minimum or 0) + more for more in (6, 50, 300))),
        order_multiple=maybe(0.5, 0.3, 1, 10, 25),
        min_interval_days=min(interval, rng.choice([0, 0.4, 1, 1, 2.5, 7])),
    )


def random_terms(rng, materials):
    """Gives the materials suppliers, and returns the tables of their terms."""
    suppliers = [
        supplier(
            one,
            delivery_cost=rng.choice([None, 20, 300]),
            load_capacity=rng.choice([None, None, 90]),
            min_order_value=rng.choice([None, None, 800]),
            delivery_days=rng.choice([ANY_DAY, ANY_DAY, 0b0010010, 0b0000100]),
        )
        for one in "RST"
    ]
    sources, prices = [], []
    for one in materials:
        material_id, (main, other) = one["material_id"], rng.sample("RST", 2)
        one.update(supplier_id=main, unit_cost=rng.choice([None, 10, 10, 10]))
        offered_by = [main] * (rng.random() < 0.4)
        if one["unit_cost"] and rng.random() < 0.6:
            lots = {
                "min_order_quantity": rng.choice([None, 4, 70]),
                "order_multiple": rng.choice([None, 2]),
            }
            share = rng.choice([None, None, 0.3])
            sources.append(source(other, rng.choice([0, 3, 12]), material_id, share=share, **lots))
            offered_by.append(other)
        for supplier_id in offered_by:
            for from_quantity in rng.choice([[0], [0], [0, 100], [40]]):
                first = rng.randint(-3, 20)
                dates = {"valid_from": day(first), "valid_to": day(first + rng.randint(0, 25))}
                terms = {"from_quantity": from_quantity, **rng.choice([{}, {}, dates])}
                prices.append(
                    price(rng.choice([8, 9.9, 10, 13]), supplier_id, material_id, **terms)
                )
    return {"suppliers": suppliers, "sources": sources, "prices": prices}


def random_case(seed, method, decide=lambda rng, ids: [], terms=lambda rng, materials: {}):
    rng = random.Random(seed)
    horizon = rng.choice([1, 9, 30, 45, 45])
    ids = "ABCDEF"[: rng.randint(1, 6)]
    stock = [
        lot(
            rng.choice([0, 7, 50, 120, 400]),
            one,
            expires=rng.choice([None, None, rng.randint(-1, 50)]),
        )
        for one in ids
        for _ in range(rng.randint(1, 3))
    ]
    open_orders = [
        open_order(
            rng.choice([20, 100, 600]),
            rng.choice([-50, -3, *(rng.randint(1, 55) for _ in range(8))]),
            one,
            received=rng.choice([0, 0, 0, 15, 100]),
            order_id=f"PO-{number}",
        )
        for one in ids
        for number in range(rng.choice([0, 0, 1, 4]))
    ]
    closed_from = rng.randint(-2, 30)
    closure = {
        "first_day": day(closed_from).date(),
        "last_day": day(closed_from + rng.randint(0, 9)).date(),
    }
    weekdays = rng.sample(
        ["mon", "tue", "wed", "thu", "fri", "sat", "sun"], rng.choice([1, 5, 7, 7])
    )
    materials = [random_material(rng, one, horizon) for one in ids]
    tables = terms(random.Random(seed), materials)
    return schedule(
        *materials,
        **tables,
        horizon=horizon,
        calendar={"working_days": weekdays, "closures": [closure] * rng.randint(0, 1)},
        capacity={group: rng.choice([60, 250, 600, 1e6]) for group in "XY"},
        stock=stock,
        open_orders=open_orders,
        method=method,
        headroom=rng.choice([0, 0.1, "auto"]),
        review_days=rng.choice([1, 1, 1, 3, 7]),
        unmet_demand=rng.choice(["backlog", "backlog", "lost"]),
        decisions=decide(rng, ids),
    )


class Subject:
    """One material of a case, with its replay."""

    def __init__(self, case, master, policy):
        self.case, self.master, self.policy = case, master, policy
        self.track = replay(case, master)
        self.orders = own(case.schedule.orders, master.material_id)
        self.outlook = case.outlook(master.material_id)
        self.codes = {f.code for f in case.schedule.findings if f.material_id == master.material_id}
        self.lead = timedelta(math.ceil(policy.planned_lead_time_days))
        self.first_release = self.working_day_from(day(1))
        self.first_due = self.working_day_from(self.first_release + self.lead)

    def works(self, when):
        return is_working_day(when, self.case.settings.calendar)

    def working_day_from(self, when):
        return when if self.works(when) else self.working_day_from(when + timedelta(1))

    def delivers(self, supplier_id, when):
        weekdays = self.case.inputs.suppliers.set_index("supplier_id")["delivery_days"][supplier_id]
        is_waived = "delivery_days_closed" in self.case.codes and (
            supplier_id in self.case.finding("delivery_days_closed").message
        )
        return self.works(when) and (is_waived or weekdays >> when.weekday() & 1)

    def is_release_day(self, when):
        reviews = range(1, (when - day(1)).days + 2, self.case.settings.plan.review_days)
        return when in {self.working_day_from(day(number)) for number in reviews}

    def can_receive(self, when):
        if self.case.settings.plan.review_days == 1:
            return self.works(when) and when >= self.first_due
        releases = filter(self.is_release_day, pd.date_range(day(1), when))
        return when in {self.working_day_from(release + self.lead) for release in releases}

    def days_below(self, level, track=None):
        track = track or self.track
        days = enumerate(zip(track.evening, track.demand, strict=True), start=1)
        return [number for number, (left, used) in days if used > 0 and left < level - TINY]

    def space(self):
        peak = np.array(self.track.morning)
        if self.policy.interval_days < 1:
            planned_peak = self.policy.safety_stock + self.policy.order_quantity
            used_on_arrival = np.minimum(self.track.demand, self.track.proposed)
            peak = np.maximum(peak - used_on_arrival, np.minimum(peak, planned_peak))
        return peak.clip(0) * self.master.space_per_unit


def check_balance(subject):
    track, outlook = subject.track, subject.outlook
    closing = track.evening[-1] + track.lost[-1] - track.expired[-1]
    assert outlook["lost_demand"] == pytest.approx(sum(track.lost), abs=TINY)
    supply = outlook[
        ["opening_stock", "open_order_receipts", "proposed_receipts", "lost_demand"]
    ].sum()
    assert supply - outlook["demand"] - outlook["expiring"] == pytest.approx(closing, abs=TINY)
    published = outlook[["opening_stock", "demand", "expiring", "closing_stock"]].tolist()
    replayed = [float(track.opening), sum(track.demand), sum(track.expired), closing]
    assert published == pytest.approx(replayed, abs=TINY)
    noon = np.interp(
        np.arange(len(track.demand)) + 0.5, outlook["path_days"], outlook["path_stock"]
    )
    assert noon == pytest.approx((np.add(track.morning, track.evening) + track.lost) / 2, abs=1e-3)


def check_lots(subject):
    master = subject.master
    for order in subject.orders:
        assert order.quantity > TINY
        assert not order.quantity < master.min_order_quantity - TINY
        if order.quantity > master.max_order_quantity + TINY:
            assert "order_limits_conflict" in subject.codes
        if not math.isnan(master.order_multiple):
            assert abs(math.remainder(order.quantity, master.order_multiple)) < TINY
    per_day = Counter(numbers(order.due_on for order in subject.orders))
    shortest = master.min_interval_days
    is_crowded = any(b - a < math.floor(shortest) for a, b in pairwise(sorted(per_day)))
    is_crowded |= any((orders - 1) * shortest >= 1 for orders in per_day.values())
    assert is_crowded == ("min_interval_broken" in subject.codes)


def check_dates(subject):
    for order in subject.orders:
        assert order.release_on >= day(1)
        assert subject.is_release_day(order.release_on)
        assert subject.can_receive(order.due_on)
        assert order.due_on - order.release_on >= subject.lead
        later = pd.date_range(order.release_on + timedelta(1), order.due_on - subject.lead)
        if order.is_late:
            assert order.release_on == subject.first_release
        else:
            assert not any(map(subject.is_release_day, later))
        assert order.is_late == (order.needed_on < order.due_on == subject.first_due)
    assert any(order.is_late for order in subject.orders) == ("order_late" in subject.codes)
    for change in own(subject.case.schedule.order_changes, subject.master.material_id):
        if pd.notna(change.suggested_due_on):
            assert change.suggested_due_on >= day(1)
            assert subject.works(change.suggested_due_on)
            assert (change.action == "pull_in") == (change.suggested_due_on < change.due_on)
        if change.projected_due_on < change.due_on:
            assert change.projected_due_on >= subject.first_due


def check_shortages(subject):
    out, low = subject.days_below(0), subject.days_below(subject.policy.safety_stock)
    assert numbers([subject.outlook["first_stockout_on"]]) == (out[:1] or [None])
    assert bool(out) == ("projected_stockout" in subject.codes)
    if "below_safety_stock" in subject.codes:
        assert min(subject.track.evening) < subject.policy.safety_stock
    else:
        assert out or not low
    assert (sum(subject.track.expired) > TINY) == ("projected_expiry" in subject.codes)
    # A dip is excused by the lead time, by goods that do not keep until the next delivery, or by
    # a yard without room. Only the first two excuse a stock-out.
    given_up = subject.outlook["safety_stock_given_up"]
    assert not given_up or "safety_stock_given_up" in subject.case.codes
    assert not given_up or subject.case.settings.orders.method == "optimised"
    for number in subject.days_below(max(subject.policy.safety_stock - given_up, 0)):
        if day(number) >= subject.first_due:
            life = math.ceil(subject.master.shelf_life_days)
            assert not any(subject.can_receive(day(number - age)) for age in range(life))
    ignored = replay(subject.case, subject.master, follow_suggestions=False)
    if subject.days_below(0, ignored) and not out:
        assert "stockout_unless_rescheduled" in subject.codes
    for due_on in {order.due_on for order in subject.orders if order.is_late}:
        eve = min((due_on - day(1)).days, len(subject.track.evening)) - 1
        shortfall = sum(o.expected_shortfall for o in subject.orders if o.due_on == due_on)
        unmet = sum(subject.track.lost[: eve + 1]) or max(-subject.track.evening[eve], 0)
        assert shortfall == pytest.approx(unmet, abs=TINY)


def check_no_excess(subject):
    """Goods that keep: each delivery is needed before the next working day, and none is left."""
    master, track, safety_stock = subject.master, subject.track, subject.policy.safety_stock
    has_lots_that_expire = any(
        pd.notna(one.expires_on)
        for one in own(table_of(subject.case.inputs, "stock"), master.material_id)
    )
    is_rule = subject.case.settings.orders.method == "policy"
    if not is_rule or has_lots_that_expire or not math.isnan(master.shelf_life_days):
        return
    for at in np.flatnonzero(track.proposed).tolist():
        end = next(end for end in count(at + 1) if subject.can_receive(day(end + 1)))
        without = track.morning[at] - track.proposed[at] - sum(track.demand[at:end])
        assert without < safety_stock
    if any(track.proposed) and not own(
        table_of(subject.case.inputs, "open_orders"), master.material_id
    ):
        one_lot = np.nansum([master.min_order_quantity, master.order_multiple])
        assert track.evening[-1] <= safety_stock + one_lot + TINY


def check_yards(case, subjects):
    for name, rows in case.schedule.projection.groupby("yard_group"):
        members = (one.space() for one in subjects if one.master.yard_group == name)
        space = sum(members, np.zeros(len(rows)))
        assert rows["stock"].to_numpy() == pytest.approx(space, abs=TINY)
        is_reported = any(
            f.code == "yard_overfull" and f.yard_group == name for f in case.schedule.findings
        )
        assert (space > rows["capacity"] + TINY).any() == is_reported


def check_sources(subject):
    """Each order keeps the terms of its own supplier."""
    inputs, master = subject.case.inputs, subject.master
    others = {one.supplier_id: one for one in own(table_of(inputs, "sources"), master.material_id)}
    prices = own(table_of(inputs, "prices"), master.material_id)
    for order in subject.orders:
        terms, lead = master, subject.lead
        if order.supplier_id != master.supplier_id:
            terms = others[order.supplier_id]
            lead = timedelta(terms.lead_time_days)
            assert any(
                one.supplier_id == order.supplier_id
                and order.quantity >= one.from_quantity - TINY
                and not (order.release_on < one.valid_from or order.release_on > one.valid_to)
                for one in prices
            )
        assert day(1) <= order.release_on <= order.due_on - lead
        assert subject.is_release_day(order.release_on)
        assert subject.delivers(order.supplier_id, order.due_on)
        assert not order.quantity < terms.min_order_quantity - TINY
        assert not abs(math.remainder(order.quantity, terms.order_multiple)) > TINY
        assert (
            not order.quantity > master.max_order_quantity + TINY
            or "order_limits_conflict" in subject.codes
        )
    assert any(order.is_late for order in subject.orders) == ("order_late" in subject.codes)


def check_supply(subject):
    """Goods that keep last once any supplier can deliver, and do not dip once the main can."""
    out, outlook = subject.days_below(0), subject.outlook
    assert numbers([outlook["first_stockout_on"]]) == (out[:1] or [None])
    assert bool(out) == ("projected_stockout" in subject.codes)
    assert (sum(subject.track.expired) > TINY) == ("projected_expiry" in subject.codes)
    days = pd.date_range(subject.first_due, periods=60)
    main_due = next(one for one in days if subject.delivers(subject.master.supplier_id, one))
    assert outlook["earliest_due_on"] <= main_due
    if math.isnan(subject.master.shelf_life_days):
        assert all(day(number) < outlook["earliest_due_on"] for number in out)
        level = subject.policy.safety_stock - outlook["safety_stock_given_up"]
        assert all(day(number) < main_due for number in subject.days_below(level))


def check_case(case, checks=(check_lots, check_dates, check_shortages, check_no_excess)):
    plan = case.policy.plan.join(case.estimates.items)
    plan["safety_stock"] = case.policy.daily_safety_stock[0 : len(plan)][:, 0]
    pairs = zip(case.inputs.items.itertuples(), plan.itertuples(), strict=True)
    subjects = [Subject(case, master, policy) for master, policy in pairs]
    for subject in subjects:
        for check in (check_balance, *checks):
            check(subject)
    check_yards(case, subjects)


@pytest.mark.parametrize("method", ["policy", "optimised"])
@pytest.mark.parametrize("seed", range(40))
def test_stock_balances_and_no_limit_is_broken_without_a_finding(seed, method):
    check_case(random_case(seed, method))


@pytest.mark.parametrize("seed", range(8))
def test_the_same_holds_with_suppliers_terms(seed):
    case = random_case(seed, "optimised" if seed % 4 else "policy", terms=random_terms)
    check_case(case, (check_sources, check_supply))
