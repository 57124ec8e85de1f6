"""Replays with the production stages."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan
from tests.flows.plants import reported, run_stages
from tests.flows.replay.histories import day, history_of, noisy_use, past_orders, settings_of
from tests.projects import daily_use, material, write_project, write_table, yard_rows
from yardplan.errors import InputError, SettingsError
from yardplan.flows.replay import History, replay, replay_project
from yardplan.tasks.fit.lead_time import fit_lead_times


def our_orders(history, **options):
    result = replay(history, settings_of(), with_paper=False, **options)
    return {name: plant.order_lines() for name, plant in result.plants.items()}


def plan_version(per_day, issued_day):
    rows = flat_plan({"A": per_day}, days=200, start=day(issued_day))
    return [row | {"issued_on": day(issued_day)} for row in rows]


@pytest.mark.slow
@pytest.mark.parametrize("has_plan", [False, True])
def test_a_replay_cannot_see_the_future(has_plan):
    """Use, the plan and lead times all change from day 28. The review of day 28 is the same."""

    def orders(factor):
        use = noisy_use(200)
        use[-28:] *= factor
        plans = plan_version(100, -30) + plan_version(100 * factor, 29)
        # Placed before the change, and received after it.
        lead_times = past_orders([9, 11, 10] * 5, -140) + past_orders([30 * factor], -1)
        history = history_of(
            use,
            56,
            columns={"order_cost": 5},
            lead_times=lead_times,
            past_plans=plans if has_plan else [],
        )
        return our_orders(history, needed_days=np.full((56, 1), 10))

    usual, changed = orders(1), orders(1.5)
    for method in ("yardplan", "reorder_point"):
        before, after = (
            one[method][one[method]["ordered_on"] <= pd.Timestamp(day(28))]
            for one in (usual, changed)
        )
        assert len(before) >= 2
        pd.testing.assert_frame_equal(before, after, check_exact=True)
        assert changed[method]["quantity"].sum() > usual[method]["quantity"].sum()


def test_each_day_has_the_newest_plan_that_had_been_issued():
    patch = flat_plan({"A": 7}, days=5, start=day(20))[0] | {"issued_on": day(10)}
    history = history_of([1] * 60, 30, past_plans=[*plan_version(3, 5), patch])

    def rates(today):
        plan = history.known_on(today).demand_plan
        return (
            plan["quantity"] / ((plan["period_end"] - plan["period_start"]).dt.days + 1)
        ).tolist()

    assert [rates(today) for today in (4, 9, 10, 22)] == [[], [3], [3, 7, 3], [7, 3]]
    assert history.known_on(4).items["demand_source"][0] == "forecast"
    assert history.known_on(5).items["demand_source"][0] == "plan"


@pytest.mark.slow
def test_a_replay_places_the_orders_of_real_runs_on_the_same_data(tmp_path):
    """Each real run reads the replayed plant's books from files, and publishes."""
    yards, days = {"LOOSE": 1e9, "TIGHT": 6000}, 21
    names = [f"{yard}-{name}" for yard in yards for name in ("COKE", "LIME", "ORE")]
    tables = {
        "materials": [material(name, name.split("-")[0], order_cost=20) for name in names],
        "yards": yard_rows(**yards),
        "consumption": [
            row
            for seed, name in enumerate(names)
            for row in daily_use(name, noisy_use(150, seed % 3), day(days))
        ],
        "demand_plan": flat_plan({f"{yard}-ORE": 110 for yard in yards}, days=300),
        "stock": [
            {"material_id": name, "counted_on": AS_OF, "quantity": 900 + 400 * (number % 3)}
            for number, name in enumerate(names)
        ],
    }
    settings = "[plan]\nreview_days = 7\nhorizon_days = 120\n[schedule]\nsettle_seconds = 0"
    project = write_project(tmp_path, settings, **tables)
    plant = replay_project(project, AS_OF)[0].plants["yardplan"]
    lines = plant.history.inputs.with_ids(plant.order_lines()).drop(columns=["item", "site_id"])
    lines = lines.assign(**{name: lines[name].dt.date for name in lines if name.endswith("_on")})
    # The later runs must have orders to compare, beside open and received ones.
    assert set(lines["ordered_on"]) == {day(0), day(7), day(14)}

    for today in range(0, days, 7):
        if today:
            counts = zip(names, plant.evening_stock[today - 1], strict=True)
            stock = [{"material_id": n, "counted_on": day(today), "quantity": q} for n, q in counts]
            write_table(project.inbox / "stock.csv", stock)
            placed = lines[lines["ordered_on"] < day(today)]
            placed.to_csv(project.inbox / "lead_times.csv", index=False)
            still_open = placed[placed["received_on"] >= day(today)]
            columns = ["order_id", "material_id", "due_on", "quantity"]
            still_open[columns].to_csv(project.inbox / "open_orders.csv", index=False)
        run_stages(project, day(today))
        select = (
            f"SELECT material_id, due_on, quantity FROM orders WHERE release_on = '{day(today)}'"
        )
        replayed = lines[lines["ordered_on"] == day(today)][["material_id", "due_on", "quantity"]]
        assert sorted(reported(project, select)) == [
            (name, due_on, pytest.approx(quantity))
            for name, due_on, quantity in sorted(replayed.itertuples(index=False))
        ]


@pytest.mark.slow
def test_a_year_of_deliveries_on_the_due_day_leaves_the_lead_time_alone():
    lead_times = np.random.default_rng(1).normal(20, 1.8, 30).round()
    history = history_of(
        [100] * 500,
        364,
        columns={"order_cost": 70, "holding_cost_per_year": 10, "lead_time_days": 20},
        lead_times=past_orders(lead_times, -270),
    )
    needed_days = np.full((364, 1), 20)
    result = replay(history, settings_of(review_days=21), with_paper=False, needed_days=needed_days)
    plant = result.plants["yardplan"]
    assert len(plant.orders) >= 17
    assert (plant.arrival_day == plant.orders.due_day).all()
    before, after = fit_lead_times(history.known_on(0)), fit_lead_times(plant.inputs_on(364))
    assert before.risk_quantile_days[0] == pytest.approx(23, abs=1)
    assert after.risk_quantile_days[0] == pytest.approx(before.risk_quantile_days[0], abs=1)


@pytest.mark.slow
def test_the_best_z_is_the_cheapest_on_the_curve_and_a_lower_risk_holds_more():
    history = history_of(noisy_use(200), 70, columns={"shortage_cost": 2, "order_cost": 5})
    result = replay(history, settings_of(review_days=14), further_risks=[0.3, 0.001])
    textbook, ours = (
        result.curve[result.curve["method"] == m] for m in ("reorder_point", "yardplan")
    )
    assert result.methods["total_cost"]["best_reorder_point"] == textbook["total_cost"].min()
    assert textbook["mean_stock"].iloc[0] < textbook["mean_stock"].iloc[-1]
    assert ours["mean_stock"].iloc[0] < ours["mean_stock"].iloc[1]
    assert result.methods["demand"].nunique() == 1


def test_the_default_is_the_last_year_or_the_second_half():
    for recorded, days in ((1000, 365), (100, 50)):
        history = History(history_of([1] * recorded, 10).inputs)
        assert (history.days, history.end) == (days, day(9))


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [(day(5), day(2), "is after"), (day(50), None, "outside"), (None, day(-50), "outside")],
)
def test_days_outside_the_history_are_refused(start, end, words):
    with pytest.raises(SettingsError, match=words):
        History(history_of([1] * 30, 10).inputs, start, end)


def test_without_recorded_use_there_is_nothing_to_replay():
    inputs = history_of([1] * 30, 10).inputs
    with pytest.raises(InputError, match="consumption"):
        History(replace(inputs, consumption=inputs.consumption.ended_by(0)))
