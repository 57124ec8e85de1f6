"""The input of the placement solver, checked once and then read-only."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.problem import LARGEST_VALUE, ProblemError, as_numbers, refuse

# Sums along a path of such times are still exact as floats.
_LONGEST_TIME = 1e9
_MOST_STAGES_NAMED = 10


@dataclass(frozen=True, eq=False, init=False)
class PlacementProblem:
    """Where in a network to hold safety stock: the guaranteed-service model.

    Stage j promises a service time S, waits SI for the slowest of its suppliers, and takes its
    own `lead_time` T. Its stock covers the net lead time (Graves and Willems 2000):

        minimise    Σ stock_cost × √(SI + T − S)
        subject to  0 ≤ S ≤ SI + T,  S ≤ max_service_time

    `lead_time` has one entry a stage, and elsewhere a number stands for all. Times are whole
    periods, and a `max_service_time` of inf is no limit. `arcs` are pairs of stage numbers,
    supplier first. They must not form a cycle.
    """

    lead_time: Floats
    stock_cost: Floats
    max_service_time: Floats
    # Each pair once, in ascending order.
    arcs: Ints
    # The stages, each after all its suppliers.
    upstream_first: Ints

    def __init__(
        self,
        lead_time: ArrayLike,
        stock_cost: ArrayLike,
        max_service_time: ArrayLike,
        arcs: ArrayLike = (),
    ) -> None:
        shape = as_numbers("lead_time", lead_time).shape
        if len(shape) != 1:
            raise ProblemError("lead_time", f"has shape {shape}, but must have one entry a stage")
        stages = shape[0]
        pairs = _pairs(arcs, stages)
        arrays = {
            "lead_time": _by_stage("lead_time", lead_time, stages),
            "stock_cost": _by_stage("stock_cost", stock_cost, stages),
            "max_service_time": _by_stage("max_service_time", max_service_time, stages),
            "arcs": pairs,
            "upstream_first": _upstream_first(pairs, stages),
        }
        for array in arrays.values():
            array.flags.writeable = False
        self.__dict__.update(arrays)


def _by_stage(field: str, given: ArrayLike, stages: int) -> Floats:
    values = as_numbers(field, given).astype(float)
    if values.shape not in ((), (stages,)):
        rule = f"but must be one value, or one for each stage ({stages})"
        raise ProblemError(field, f"has shape {values.shape}, {rule}")
    refuse(field, values, np.isnan(values), "but must be a number")
    refuse(field, values, values < 0, "but must not be negative")
    if field != "max_service_time":
        highest = _LONGEST_TIME if field == "lead_time" else LARGEST_VALUE
        refuse(field, values, values > highest, f"but must be at most {highest:g}")
    if field != "stock_cost":
        refuse(field, values, values != np.floor(values), "but must be a whole number of periods")
    return np.full(stages, values, float)


def _pairs(arcs: ArrayLike, stages: int) -> Ints:
    pairs = as_numbers("arcs", arcs).astype(float)
    if not pairs.size:
        return np.empty((0, 2), np.intp)
    if pairs.shape[1:] != (2,):
        raise ProblemError("arcs", f"has shape {pairs.shape}, but must be pairs: from, to")
    is_stage = (pairs >= 0) & (pairs < stages) & (pairs == np.floor(pairs))
    refuse("arcs", pairs, ~is_stage, f"but must be the number of a stage, from 0 to {stages - 1}")
    supplier, customer = pairs.astype(np.intp).T
    return np.column_stack(np.divmod(np.unique(supplier * stages + customer), stages))


def _upstream_first(arcs: Ints, stages: int) -> Ints:
    """Kahn's topological sort."""
    first_arc = arcs[:, 0].searchsorted(np.arange(stages + 1)).tolist()
    customers = arcs[:, 1].tolist()
    waits_for = np.bincount(arcs[:, 1], minlength=stages).tolist()
    order = [stage for stage in range(stages) if not waits_for[stage]]
    for stage in order:
        for customer in customers[first_arc[stage] : first_arc[stage + 1]]:
            waits_for[customer] -= 1
            if not waits_for[customer]:
                order.append(customer)
    if len(order) < stages:
        cycle = _cycle(arcs[np.array(waits_for)[arcs[:, 0]] > 0])
        named = " → ".join(map(str, cycle[:_MOST_STAGES_NAMED]))
        more = " → …" * (len(cycle) > _MOST_STAGES_NAMED)
        raise ProblemError("arcs", f"must not form a cycle, but lead {named}{more} → {cycle[0]}")
    return np.array(order, np.intp)


def _cycle(arcs: Ints) -> list[int]:
    """One cycle, among stages that each have a supplier in `arcs`."""
    supplier_of = {customer: supplier for supplier, customer in arcs.tolist()}
    stage, step_of = min(supplier_of), dict[int, int]()
    while stage not in step_of:
        step_of[stage] = len(step_of)
        stage = supplier_of[stage]
    return [stage, *reversed(list(step_of)[step_of[stage] + 1 :])]
