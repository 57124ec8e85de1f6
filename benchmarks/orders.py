"""CPU time and peak memory of scheduling orders for synthetic materials over 365 days.

python -m benchmarks.orders
"""

import argparse
import time
import tracemalloc
from datetime import date

import numpy as np
import pandas as pd

from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy
from yardplan.settings import Settings
from yardplan.tasks.orders import schedule_orders

_AS_OF = np.datetime64("2027-01-01", "s")
_DAY = np.timedelta64(1, "D")
_MATERIALS_PER_GROUP = 50
_SETTINGS = Settings.model_validate(
    {"calendar": {"working_days": ["mon", "tue", "wed", "thu", "fri"], "closures": ["2027-05-03"]}}
)


def synthetic_project(count: int, longest_interval_days: float) -> tuple[Inputs, Policy]:
    """Seasonal demand, week-old counts, two open orders each, and yards that are nearly full."""
    rng = np.random.default_rng(7)
    ids = pd.Index([f"M{number:06}" for number in range(count)])
    rate = rng.lognormal(3, 1, count)
    interval_days = rng.uniform(1, longest_interval_days, count)
    quantity, safety_stock = rate * interval_days, rate * rng.uniform(1, 8, count)

    def for_some(values: np.ndarray, share: float) -> np.ndarray:
        return np.where(rng.random(count) < share, values, np.nan)

    def rows(each: int, **columns: object) -> pd.DataFrame:
        material_id = pd.Categorical.from_codes(np.arange(count).repeat(each), ids)
        return pd.DataFrame({"material_id": material_id, **columns})

    materials = pd.DataFrame(
        {
            "material_id": ids,
            "yard_group": [f"Y{number // _MATERIALS_PER_GROUP}" for number in range(count)],
            "unit": "t",
            "space_per_unit": 1.0,
            "shelf_life_days": for_some(interval_days + 12, 0.3),
            "min_order_quantity": for_some(quantity / 3, 0.3),
            "max_order_quantity": for_some(quantity * 1.5, 0.3),
            "order_multiple": for_some(quantity / 7.3, 0.5),
            "min_interval_days": 1.0,
        }
    )
    plan = materials.assign(
        demand_per_day=rate,
        orders=np.ceil(365 / interval_days),
        interval_days=interval_days,
        order_quantity=quantity,
        safety_stock=safety_stock,
        early_stock=0.0,
        safety_lead_time_days=0.0,
        planned_lead_time_days=rng.uniform(1, 40, count),
    )
    capacity = (0.85 * (safety_stock + plan["order_quantity"])).groupby(plan["yard_group"]).sum()
    groups = capacity.rename("capacity").reset_index().assign(status="planned")
    starts = np.tile(_AS_OF + 31 * np.arange(12) * _DAY, count)
    season = np.tile(1 + 0.4 * np.sin(np.arange(12) * np.pi / 6), count)
    demand = rows(
        12,
        period_start=starts,
        period_end=starts + 30 * _DAY,
        quantity=31 * rate.repeat(12) * season,
    )
    no_history = rows(0, order_id="", ordered_on=_AS_OF, received_on=_AS_OF, quantity=0.0)
    inputs = Inputs(
        as_of=date(2027, 1, 1),
        materials=materials,
        yards=groups,
        demand_plan=demand,
        past_plans=demand.iloc[:0].assign(issued_on=_AS_OF),
        lead_times=no_history,
        consumption=demand.iloc[:0],
        stock=rows(
            1,
            counted_on=_AS_OF - 7 * _DAY,
            quantity=safety_stock + 7 * rate + quantity * rng.random(count),
            expires_on=np.datetime64("NaT", "s"),
        ),
        open_orders=rows(
            2,
            order_id=[f"PO-{number}" for number in range(2 * count)],
            due_on=_AS_OF + rng.integers(-3, 60, 2 * count) * _DAY,
            quantity=quantity.repeat(2),
            received_quantity=0.0,
        ),
    )
    return inputs, Policy(plan, groups, [])


def measure(count: int, longest_interval_days: float) -> str:
    inputs, policy = synthetic_project(count, longest_interval_days)
    started = time.process_time()
    orders = len(schedule_orders(inputs, inputs, policy, _SETTINGS).orders)
    seconds = time.process_time() - started
    # Tracing slows the stage down, so memory is measured in a second run.
    tracemalloc.start()
    text_bytes = (
        schedule_orders(inputs, inputs, policy, _SETTINGS)
        .orders[["material_id", "yard_group"]]
        .memory_usage()
        .sum()
    )
    peak_mb = (tracemalloc.get_traced_memory()[1] + text_bytes) / 1e6
    tracemalloc.stop()
    case = f"{count:,} | 1 to {longest_interval_days:g}"
    return f"| {case} | {orders:,} | {seconds:.2f} | {peak_mb:,.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--materials", type=int, nargs="+", default=[40, 2000, 20_000])
    sizes = parser.parse_args().materials
    print("| Materials | Interval (days) | Orders | CPU (s) | Peak memory (MB) |")
    print("|---:|---|---:|---:|---:|")
    for count, longest_interval_days in [*((size, 45) for size in sizes), (max(sizes), 2)]:
        print(measure(count, longest_interval_days), flush=True)


if __name__ == "__main__":
    main()
