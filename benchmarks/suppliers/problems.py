"""The instances as input to `solve_schedule`, and its answer as quantities by offer."""

import numpy as np

from benchmarks.suppliers.instances import Instance
from yardplan.solver import Offers, ScheduleProblem, ScheduleSolution, Suppliers


def problem_of(plant: Instance) -> ScheduleProblem:
    listed = np.nonzero(np.isfinite(plant.list_price))
    discounted = np.nonzero(np.isfinite(plant.break_quantity))
    rows = tuple(np.concatenate([listed, discounted], axis=1))
    offers = Offers(
        rows[0],
        plant.supplier[rows],
        np.concatenate([plant.list_price[listed], plant.break_price[discounted]]),
        min_quantity=np.concatenate([np.zeros(len(listed[0])), plant.break_quantity[discounted]]),
        first_period=plant.lead_periods[rows],
    )
    return ScheduleProblem(
        plant.demand,
        plant.order_cost,
        plant.holding_cost_per_period,
        plant.capacity,
        opening_stock=plant.opening_stock,
        yard=plant.yard,
        offers=offers,
        suppliers=Suppliers(plant.delivery_cost, load_capacity=plant.load_capacity),
    )


def bought_in(solution: ScheduleSolution, plant: Instance) -> np.ndarray:
    """The receipts by material, offer and period."""
    return solution.receipts[:, None] * (solution.supplier[:, None] == plant.supplier[..., None])
