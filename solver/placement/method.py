"""From a network to graphs of a bounded size, and from their values back to service times."""

from typing import NamedTuple

import numpy as np

from yardplan.compiling import compiled
from yardplan.solver.arrays import Floats, Ints, Mask, spread
from yardplan.solver.placement.graph import Graph, connected_parts, graph_of
from yardplan.solver.placement.problem import PlacementProblem
from yardplan.solver.placement.search import MOST_ENTRIES, solve_graph

# Few plans keep a stage waiting longer, so the first attempt lumps all longer waits together.
_USUAL_WAIT = 1024.0
# Small parts are solved together, up to about this many entries.
_BATCH_ENTRIES = 2**20


class Network(NamedTuple):
    """Stages by connected part, and upstream first within each. Arcs are sorted by customer."""

    part: Ints
    lead_time: Floats
    stock_cost: Floats
    supplier: Ints
    customer: Ints

    def kept_promises(self, promised: Floats) -> tuple[Floats, Floats]:
        """Inbound and outbound service times, where no stage promises more time than it needs."""
        inbound, outbound = np.zeros(promised.size), promised.copy()
        _shorten(self.lead_time, self.supplier, self.customer, inbound, outbound)
        return inbound, outbound

    def cost_by_part(self, inbound: Floats, outbound: Floats) -> Floats:
        return self.by_part(self.stock_cost * np.sqrt(inbound + self.lead_time - outbound))

    def by_part(self, values: Floats | Mask) -> Floats:
        return np.bincount(self.part, values).astype(float)

    def only(self, stages: Ints) -> "Network":
        """Some whole parts."""
        first, last = self.customer.searchsorted([stages, stages + 1])
        owner, place = spread(last - first)
        supplier = stages.searchsorted(self.supplier[first[owner] + place])
        own = self.part[stages], self.lead_time[stages], self.stock_cost[stages]
        return Network(*own, supplier, owner)


def optimise(problem: PlacementProblem, effort: float) -> tuple[Floats, Floats, float]:
    """The inbound and outbound service times, and a lower bound on their cost.

    A part is first relaxed: no stage is charged for waiting beyond a ceiling. If its plan makes
    use of that, the ceiling is raised as far as memory allows. If that is still too low, the
    bound stands, and one more plan is made in which no supplier promises more than the ceiling.
    """
    stages, network = _sorted(problem)
    # Where stock is free, it is best to keep nobody waiting.
    limit = np.where(problem.stock_cost > 0, problem.max_service_time, 0.0)[stages]
    supplies = np.bincount(network.supplier, minlength=stages.size) > 0
    best = network.kept_promises(np.where(supplies, 0.0, limit))
    cost = network.cost_by_part(*best)
    bound, is_open = np.zeros(cost.size), np.ones(cost.size, bool)

    highest = _highest_ceiling(network, limit)
    usual = np.minimum(highest, _USUAL_WAIT)
    for attempt, ceiling in enumerate((usual, highest, highest)):
        is_tried = is_open & (usual < highest) if attempt == 1 else is_open.copy()
        if not is_tried.any():
            continue
        is_relaxed, by_stage = attempt < 2, ceiling[network.part]
        allowed = limit if is_relaxed else np.where(supplies, np.minimum(limit, by_stage), limit)
        promised, share = _solve(network, allowed, by_stage, is_tried, effort)
        plan = network.kept_promises(promised)
        if is_relaxed:
            bound = np.maximum(bound, network.by_part(share))
        is_open[is_tried] = network.by_part(plan[0] > by_stage)[is_tried] > 0
        is_better = is_tried & (network.cost_by_part(*plan) < cost)
        best = network.kept_promises(np.where(is_better[network.part], plan[1], best[1]))
        cost = network.cost_by_part(*best)
        is_open &= bound < cost * (1 - 1e-6)
    position = stages.argsort()
    return best[0][position], best[1][position], float(bound.sum())


def _sorted(problem: PlacementProblem) -> tuple[Ints, Network]:
    order = problem.upstream_first
    part = np.unique(connected_parts(order.size, problem.arcs), return_inverse=True)[1]
    stages = order[part[order].argsort(kind="stable")]
    arcs = stages.argsort()[problem.arcs]
    supplier, customer = arcs[arcs[:, 1].argsort(kind="stable")].T.copy()
    own = part[stages], problem.lead_time[stages], problem.stock_cost[stages]
    return stages, Network(*own, supplier, customer)


def _counts(network: Network, longest: tuple[Floats, Floats], ceiling: Floats) -> Ints:
    """By stage, the number of values of its inbound and of its outbound service time."""
    counts = np.minimum(longest, ceiling).astype(np.intp) + 1
    # A stage without customers does best to take all the time that it may.
    counts[1, np.bincount(network.supplier, minlength=ceiling.size) == 0] = 1
    return counts


def _entries_by_part(network: Network, counts: Ints) -> Floats:
    """Each value has an entry for itself, its cost, its stage's edge, and each arc."""
    arcs = [
        np.bincount(end, minlength=counts.shape[1]) for end in (network.customer, network.supplier)
    ]
    return network.by_part((counts * (3.0 + np.array(arcs))).sum(axis=0))


def _highest_ceiling(network: Network, limit: Floats) -> Floats:
    """By part."""
    longest = network.kept_promises(limit)
    ceiling = np.zeros(network.part[-1] + 1)
    np.maximum.at(ceiling, network.part, longest[0])
    while True:
        entries = _entries_by_part(network, _counts(network, longest, ceiling[network.part]))
        is_too_high = (entries > MOST_ENTRIES) & (ceiling > 0)
        if not is_too_high.any():
            return ceiling
        ceiling[is_too_high] = np.floor(0.8 * ceiling[is_too_high])


def _solve(
    network: Network, limit: Floats, ceiling: Floats, is_tried: Mask, effort: float
) -> tuple[Floats, Floats]:
    """By stage of the parts that are tried: its service time, and its share of the bound."""
    inbound, outbound = network.kept_promises(limit)
    counts = _counts(network, (inbound, outbound), ceiling)
    top = np.array([np.minimum(inbound, ceiling), outbound])
    batch = (_entries_by_part(network, counts) * is_tried).cumsum() // _BATCH_ENTRIES
    tried = np.flatnonzero(is_tried[network.part])
    promised, bound = np.zeros((2, limit.size))
    for stages in np.split(tried, np.flatnonzero(np.diff(batch[network.part[tried]])) + 1):
        graph = _graph(network.only(stages), counts[:, stages], top[:, stages])
        chosen, share = solve_graph(graph, effort)
        promised[stages], bound[stages] = chosen[1::2], share[::2] + share[1::2]
    return promised, bound


def _graph(network: Network, counts: Ints, top: Floats) -> Graph:
    """Each variable's values count up from 0, but the last is its `top`."""
    stages, arcs, sizes = network.part.size, network.supplier.size, counts.T.ravel()
    value = spread(sizes)[1].astype(float)
    value[sizes.cumsum() - 1] = top.T.ravel()
    arc_ends = np.column_stack([2 * network.supplier + 1, 2 * network.customer]).ravel()
    return graph_of(
        sizes,
        value,
        variable=np.concatenate([np.arange(2 * stages), arc_ends]),
        weight=np.concatenate([network.stock_cost, np.full(arcs, np.inf)]),
        lead=np.concatenate([network.lead_time, np.zeros(arcs)]),
        ceiling=np.concatenate([top[0], top[0, network.customer]]),
    )


@compiled
def _shorten(
    lead_time: Floats, supplier: Ints, customer: Ints, inbound: Floats, outbound: Floats
) -> None:
    arc = 0
    for stage in range(lead_time.size):
        while arc < customer.size and customer[arc] == stage:
            if outbound[supplier[arc]] > inbound[stage]:
                inbound[stage] = outbound[supplier[arc]]
            arc += 1
        if outbound[stage] > inbound[stage] + lead_time[stage]:
            outbound[stage] = inbound[stage] + lead_time[stage]
