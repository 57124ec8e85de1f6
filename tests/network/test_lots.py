"""Lots that suit the whole network, and the demand that its upper stages see. All is synthetic."""

from dataclasses import replace
from datetime import timedelta
from itertools import product

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF, make_inputs
from tests.network.rows import day
from tests.projects import plan_in_memory
from yardplan.settings import Settings
from yardplan.tasks.fit import fit

DAYS = 8
SETTINGS = {
    "plan": {"horizon_days": DAYS},
    "orders": {"headroom": 0},
    "simulation": {"cycles": 256},
}


def by_day(material_id, quantities, first_day=0):
    return [
        {
            "material_id": material_id,
            "period_start": day(number),
            "period_end": day(number),
            "quantity": quantity,
        }
        for number, quantity in enumerate(quantities, first_day)
    ]


def item(material_id, order_cost=50, holding_cost=1, **columns):
    costs = {"order_cost": order_cost, "holding_cost_per_year": 365 * holding_cost}
    return {
        "material_id": material_id,
        "yard_group": material_id,
        "lead_time_days": 0,
        **costs,
        **columns,
    }


def uses(product_id, material_id, **columns):
    return {"material_id": product_id, "from_material_id": material_id, "kind": "recipe", **columns}


def line(demand, order_costs, holding_costs, **more):
    """PRODUCT is made from PART, at once."""
    ids = ["PRODUCT", "PART"]
    rows = zip(ids, order_costs, holding_costs, ["make", "buy"], strict=True)
    return make_inputs(
        [item(*own, kind=kind, safety_stock=0) for *own, kind in rows],
        arcs=[uses(*ids)],
        demand_plan=by_day("PRODUCT", [*demand, *[0] * 91]),
        stock=[{"material_id": one, "counted_on": AS_OF, "quantity": 0} for one in ids],
        **more,
    )


def lots_for(demand):
    for orders in product([False, True], repeat=DAYS - 1):
        ends = np.flatnonzero([*orders, True])
        yield np.diff(np.cumsum(demand)[ends[ends.searchsorted(np.arange(DAYS))]], prepend=0)


def cost_of(lots, demand, order_cost, holding_cost):
    held = np.cumsum(lots - demand) + demand / 2
    return order_cost * np.count_nonzero(lots) + holding_cost * held.sum()


@pytest.mark.parametrize(
    ("order_costs", "holding_costs"), [((30, 60), (1, 1)), ((10, 200), (1.5, 1))]
)
def test_two_stages_cost_what_enumeration_gives_for_the_whole(order_costs, holding_costs):
    demand = np.array([10, 14, 6, 12, 9, 15, 8, 11])
    lower, upper = zip(order_costs, holding_costs, strict=True)
    alone = min(lots_for(demand), key=lambda lots: cost_of(lots, demand, *lower))

    def total(lots):
        return cost_of(lots, demand, *lower) + min(
            cost_of(one, lots, *upper) for one in lots_for(lots)
        )

    best = min(map(total, lots_for(demand)))
    assert best < total(alone)
    schedules = plan_in_memory(line(demand, order_costs, holding_costs), SETTINGS).tables[
        "schedules"
    ]
    assert schedules["cost"].sum() == pytest.approx(best)
    made = schedules.set_index("yard_group").loc["PRODUCT"]
    assert made["lower_bound"] == pytest.approx(cost_of(alone, demand, *lower))


def test_no_lot_draws_more_than_the_givers_yard_holds():
    inputs = line([10] * DAYS, (500, 5), (1, 1), yards={"PRODUCT": 1000, "PART": 40})
    tables = plan_in_memory(inputs, SETTINGS).tables
    assert list(tables["orders"].query("kind == 'make'")["quantity"]) == [40, 40]
    assert "yard_overfull" not in set(tables["findings"]["code"])


def test_orders_keep_their_days_from_night_to_night():
    settings = SETTINGS | {"plan": {"horizon_days": 120}}
    inputs = line([0] * 5 + [10] * 300, (300, 700), (1.2, 1))
    first = plan_in_memory(inputs, settings)
    second = plan_in_memory(replace(inputs, as_of=AS_OF + timedelta(1)), settings, first)
    before, after = (
        run.tables["orders"][run.tables["orders"]["due_on"] < pd.Timestamp(day(15))]
        for run in (first, second)
    )
    names = ["proposal_id", "due_on", "quantity"]
    assert len(before) >= 2
    pd.testing.assert_frame_equal(after[names], before[names])


def test_an_order_that_had_to_wait_goes_out_between_reviews_against_a_stock_out():
    settings = SETTINGS | {"plan": {"horizon_days": 40, "review_days": 7, "review_on": AS_OF}}

    def made(today, in_stock, previous=None):
        counts = [("PRODUCT", in_stock), ("PART", 0)]
        inputs = make_inputs(
            [item("PRODUCT", kind="make", safety_stock=0), item("PART", lead_time_days=14)],
            as_of=day(today),
            arcs=[uses("PRODUCT", "PART")],
            demand_plan=by_day("PRODUCT", [10] * 200, today),
            stock=[
                {"material_id": one, "counted_on": day(today), "quantity": n} for one, n in counts
            ],
            open_orders=[
                {"order_id": "1", "material_id": "PART", "due_on": day(3), "quantity": 500}
            ],
        )
        run = plan_in_memory(inputs, settings, previous)
        first = run.tables["orders"].query("kind == 'make'").iloc[0]
        assert run.tables["outlook"]["first_stockout_on"].isna().all()
        return run, (first["release_on"].date(), first["quantity"])

    run, first = made(0, 40)
    assert first == (day(4), 30)
    assert made(2, 20, run)[1] == first


def test_a_stage_that_only_hands_on_rare_use_is_simulated_in_finite_time():
    random = np.random.default_rng(0)
    inputs = make_inputs(
        [
            item("PART", lead_time_days=10),
            item("PRODUCT", kind="make", lead_time_days=2, demand_source="forecast"),
        ],
        arcs=[uses("PRODUCT", "PART")],
        consumption=by_day("PRODUCT", random.gamma(2, 9, 300) * (random.random(300) < 0.2), -300),
    )
    tables = plan_in_memory(inputs, SETTINGS | {"plan": {"horizon_days": 90}}).tables
    depot, service = (
        tables[name].set_index("material_id").loc["PART"] for name in ("plan", "service")
    )
    assert (depot["net_lead_time_days"], depot["safety_stock"]) == (0, 0)
    assert service["cycles"] == 256


def test_a_long_wait_does_not_multiply_a_rare_issue():
    products = ["A", "B", "C"]
    inputs = make_inputs(
        [
            item("PART", holding_cost=0.01, lead_time_days=60),
            *(
                item(one, 5, 0.01, kind="make", lead_time_days=2, demand_source="forecast")
                for one in products
            ),
        ],
        arcs=[uses(one, "PART") for one in products],
        consumption=[
            row
            for number, one in enumerate(products)
            for row in by_day(one, [100 * (n % 360 == 90 * number + 20) for n in range(720)], -720)
        ],
    )
    plan = plan_in_memory(inputs, SETTINGS | {"plan": {"horizon_days": 200}}).tables["plan"]
    assert plan["safety_stock"].between(0, 2 * 100).all()
    assert plan["safety_stock"].sum() >= 100


def estimates_of(materials, **tables):
    inputs = make_inputs(materials, **tables)
    estimates = fit(inputs, Settings(plan={"horizon_days": 60}))
    return estimates, estimates.items.set_index(inputs.items["material_id"])


def test_a_plan_reaches_a_part_a_lead_time_earlier_at_the_rate_of_that_day():
    estimates, _ = estimates_of(
        [item("PART"), item("PRODUCT", kind="make", lead_time_days=5)],
        arcs=[
            uses("PRODUCT", "PART", quantity_per_unit=2, valid_to=day(19)),
            uses("PRODUCT", "PART", quantity_per_unit=3, valid_from=day(20)),
        ],
        demand_plan=by_day("PRODUCT", [7 * (number in (24, 25)) for number in range(160)]),
    )
    drawn = estimates.demand_plan.query("item == 0 and quantity > 0")
    assert [*zip(drawn["period_start"].dt.date, drawn["quantity"], strict=True)] == [
        (day(19), 14),
        (day(20), 21),
    ]
    assert not estimates.own_demand_plan.query("item == 0")["quantity"].any()


@pytest.mark.parametrize(("common_share", "times_one"), [(0, 3), (1, 9)])
def test_errors_of_nine_sites_add_up_as_far_as_they_go_together(common_share, times_one):
    random, sites = np.random.default_rng(0), [f"S{number}" for number in range(9)]
    noise = common_share * random.normal(size=364) + (1 - common_share) * random.normal(
        size=(9, 364)
    )
    _, items = estimates_of(
        [item("DEPOT"), *(item(site, kind="transfer", demand_source="forecast") for site in sites)],
        arcs=[uses(site, "DEPOT") | {"kind": "supply"} for site in sites],
        consumption=[
            row
            for site, own in zip(sites, noise, strict=True)
            for row in by_day(site, 100 + 10 * own, -364)
        ],
    )
    assert items.at["DEPOT", "demand_per_day"] == pytest.approx(900, rel=0.02)
    of_a_site = items.loc[sites, "deviation_per_day"].mean()
    assert items.at["DEPOT", "deviation_per_day"] == pytest.approx(of_a_site * times_one, rel=0.1)


def test_a_parts_issues_to_production_count_once_and_its_other_use_stays():
    use = {"PRODUCT": 10, "PART": 2 * 10 + 5}
    _, items = estimates_of(
        [
            item("PART", demand_source="forecast"),
            item("PRODUCT", kind="make", demand_source="forecast"),
        ],
        arcs=[uses("PRODUCT", "PART", quantity_per_unit=2)],
        consumption=[row for name, one in use.items() for row in by_day(name, [one] * 200, -200)],
    )
    assert list(items.loc["PART", ["demand_per_day", "own_demand_per_day"]]) == pytest.approx(
        [25, 5]
    )
