"""Small histories, in memory and as projects. The replay starts on AS_OF."""

from datetime import timedelta

import numpy as np

from tests.builders import AS_OF, make_inputs
from tests.projects import daily_use, write_project
from yardplan.flows.replay import History
from yardplan.settings import Settings

USUAL = {"order_cost": 7, "holding_cost_per_year": 365, "demand_source": "forecast"}
SENT = {"kind": "transfer", "from_site_id": "CENTRAL", "lead_time_days": 2}


def day(number):
    return AS_OF + timedelta(int(number))


def settings_of(review_days=7, **safety):
    plan = {"review_days": review_days, "horizon_days": 120}
    return Settings.model_validate({"plan": plan, "safety": safety})


def noisy_use(days, seed=0):
    return np.random.default_rng(seed).gamma(9, 100 / 9, days).round()


def history_of(use, days, *, columns=None, yards=None, **tables):
    """The last `days` of one material's daily `use` are replayed."""
    rows = [row | {"period_end": row["period_start"]} for row in daily_use("A", use, day(days))]
    material = {"material_id": "A", "lead_time_days": 5, **(columns or {})}
    inputs = make_inputs([material], yards=yards, as_of=day(days), consumption=rows, **tables)
    return History(inputs, AS_OF)


def arc(item, giver, kind="supply", **more):
    return {"material_id": item, "from_material_id": giver, "kind": kind, **more}


def network(materials, arcs, use, days):
    """The last `days` of each daily `use` are replayed. Items are numbered in order of name."""
    rows = [
        USUAL | {"material_id": name, "lead_time_days": 3} | one for name, one in materials.items()
    ]
    periods = [
        row | {"period_end": row["period_start"]}
        for name, quantities in use.items()
        for row in daily_use(name, quantities, day(days))
    ]
    return History(make_inputs(rows, as_of=day(days), consumption=periods, arcs=arcs), AS_OF)


def past_orders(lead_times, first_day, step_days=7):
    return [
        {
            "material_id": "A",
            "ordered_on": day(first_day + step_days * number),
            "received_on": day(first_day + step_days * number + days),
        }
        for number, days in enumerate(lead_times)
    ]


def exports_project(folder, ids=("ORE", "LIME"), days=56):
    """Use, purchase orders, receipts and one count at the end; costs are in [defaults].

    Each material uses 100 a day and receives 1,400 every 14 days, 10 days after the order. Its
    stock runs from 1,900 down to 500.
    """
    tables = {"consumption": [], "purchase_orders": [], "receipts": [], "stock": []}
    for number, name in enumerate(ids):
        tables["consumption"] += daily_use(name, [100] * (140 + days), day(days))
        tables["stock"].append({"material_id": name, "counted_on": day(days), "quantity": 500})
        for arrival in range(-140, days, 14):
            order = {
                "order_id": f"P{number}-{arrival + 140}",
                "material_id": name,
                "quantity": 1400,
            }
            dates = {"ordered_on": day(arrival - 10), "due_on": day(arrival)}
            tables["purchase_orders"].append(order | dates)
            tables["receipts"].append(order | {"received_on": day(arrival)})
    settings = (
        "[defaults]\norder_cost = 100\nholding_cost_per_year = 10\n"
        "[plan]\nreview_days = 14\nhorizon_days = 120\n"
    )
    return write_project(folder, settings, **tables)
