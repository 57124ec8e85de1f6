"""Words for a material that no number of orders suits."""

from dataclasses import dataclass

import numpy as np

from yardplan.solver.arrays import ROUNDING
from yardplan.solver.limits import MOST_ORDERS, OrderLimits, orders_of_the_minimum
from yardplan.solver.problem import Problem, safety_stock_at


@dataclass(frozen=True)
class Conflict:
    """A material whose `limits` (names of `Problem` fields) cannot all hold.

    `material` is its index, and `message` gives the numbers and what would mend them. An order cost
    of zero with no minimum interval or quantity is a conflict too, as more orders would always be
    better.
    """

    material: int
    limits: tuple[str, ...]
    message: str


def explain(problem: Problem, limits: OrderLimits, material: int) -> Conflict:
    fields, message = (
        _ordering_conflict(problem, limits, material)
        or _shelf_life_conflict(problem, limits, material)
        or _endless_ordering(problem, material)
    )
    return Conflict(material, fields, message)


def _show(value: float) -> str:
    return f"{value:,.0f}" if 1e6 <= value < 1e15 else f"{value:,.6g}"


def _at_least(value: float) -> str:
    """Rounded up, so that typing the number in does mend the conflict."""
    if not 1e-30 < value < 1e30:
        return _show(value)
    unit = min(10 ** (np.floor(np.log10(value)) - 5), 1)
    return _show(np.ceil(value * (1 - ROUNDING / 4) / unit) * unit)


def _ordering_conflict(
    problem: Problem, limits: OrderLimits, material: int
) -> tuple[tuple[str, ...], str] | None:
    minimum, maximum = problem.min_order_quantity[material], problem.max_order_quantity[material]
    interval, horizon = problem.min_interval_days[material], problem.horizon_days
    demand, most = problem.demand_per_day[material] * horizon, limits.most_by_min_interval[material]
    if minimum > maximum * (1 + ROUNDING):
        return ("min_order_quantity", "max_order_quantity"), (
            f"min_order_quantity {_show(minimum)} is above max_order_quantity {_show(maximum)}. "
            "Lower the minimum or raise the maximum."
        )
    if most < 1:
        return ("min_interval_days", "horizon_days"), (
            f"min_interval_days {_show(interval)} is longer than the horizon of {_show(horizon)} "
            "days. Shorten the interval or lengthen the horizon."
        )
    if limits.fewest_by_max_quantity[material] <= most:
        return None
    if most == MOST_ORDERS:
        return ("max_order_quantity",), (
            f"Orders of at most max_order_quantity {_show(maximum)} cannot cover a demand of "
            f"{_show(demand)}. Raise the maximum, or leave it blank for no limit."
        )
    return ("max_order_quantity", "min_interval_days"), (
        f"min_interval_days {_show(interval)} allows {_show(most)} orders, and at "
        f"max_order_quantity {_show(maximum)} they do not cover the demand of {_show(demand)}. "
        f"Raise the maximum to {_at_least(demand / most)} or shorten the interval."
    )


def _shelf_life_conflict(
    problem: Problem, limits: OrderLimits, material: int
) -> tuple[tuple[str, ...], str] | None:
    one = np.array([material])
    daily, life = problem.demand_per_day[material], problem.shelf_life_days[material]
    most, by_quantity = limits.most_by_min_interval[material], orders_of_the_minimum(problem, one)
    interval = problem.horizon_days / np.minimum(by_quantity, most)
    stock = safety_stock_at(problem, one, interval)[0]
    quantity = max(daily * interval[0], problem.min_order_quantity[material])
    needed_days = (stock + quantity) / daily
    if needed_days < life * (1 - 2 * ROUNDING):
        return None
    unlimited = min(by_quantity[0], most) == MOST_ORDERS
    if unlimited or stock >= daily * life * (1 - ROUNDING):
        enough = f"above {_show(stock / daily)}" if unlimited else f"to {_at_least(needed_days)}"
        return ("safety_stock", "shelf_life_days"), (
            f"The safety stock of {_show(stock)} lasts {_show(stock / daily)} days, so a delivery "
            f"could not be used within shelf_life_days {_show(life)}. Lower the safety stock "
            f"below {_show(daily * life)}, with room for an order, or raise the shelf life "
            f"{enough} days."
        )
    field = "min_order_quantity" if by_quantity[0] <= most else "min_interval_days"
    return (field, "shelf_life_days"), (
        f"{field} {_show(getattr(problem, field)[material])} means orders of {_show(quantity)} or "
        f"more. With the safety stock of {_show(stock)} they last {_show(needed_days)} days, but "
        f"shelf_life_days is {_show(life)}. Allow orders of {_show(daily * life - stock)}, or "
        f"raise the shelf life to {_at_least(needed_days)} days."
    )


def _endless_ordering(problem: Problem, material: int) -> tuple[tuple[str, ...], str]:
    return ("order_cost", "min_interval_days"), (
        f"With order_cost {_show(problem.order_cost[material])} and no minimum interval, nothing "
        "limits the number of orders. Give a higher order_cost, a min_interval_days or a "
        "min_order_quantity."
    )
