"""Branch and bound: fold what is a tree, split the rest, bound it, rule values out, and branch."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.placement.graph import Graph, connected_parts, subgraph
from yardplan.solver.placement.messages import Workspace, choose, eliminate, sweep

# The most numbers that one graph may hold. A search may hold twice as many.
MOST_ENTRIES = 2**25
# Plans that would save less than this share of the cost are not looked for.
TOLERANCE = 1e-7

# A step is one entry of a graph in one sweep. A sweep's overhead is worth so many steps.
_STEPS_PER_SWEEP = 5_000
# At an effort of 1, a part gets so many sweeps of its first size, within these limits.
_SWEEPS, _FEWEST_STEPS, _MOST_STEPS = 20_000, 2e8, 2e9
_SWEEPS_PER_ROUND = 3
# A round must close this share of the gap, or it is time to branch.
_LEAST_PROGRESS = 0.05
# A graph is built anew once no more than this share of its values is left.
_SHRUNK = 0.6
_DEEPEST = 150


class Result(NamedTuple):
    """A bound on a graph's cost, and the best values that were found, if any were."""

    bound: float
    cost: float = np.inf
    chosen: Floats | None = None


def solve_graph(graph: Graph, effort: float) -> tuple[Floats, Floats]:
    """Each variable's value, and its share of a lower bound. Each part has its own budget."""
    work = Workspace(*np.empty((len(Workspace._fields), np.diff(graph.first_value).max())))
    folded, bound = _fold(graph, work)
    chosen = np.full(graph.variables, np.nan)
    for variables, part in _parts(graph, folded):
        steps = effort * np.clip(_SWEEPS * _entries(part), _FEWEST_STEPS, _MOST_STEPS)
        result = _Search(work, steps).connected(_Relaxation(part, work), np.inf)
        chosen[variables], bound[variables[0]] = result.chosen, result.bound
    choose(graph, folded[::-1].copy(), chosen, False, work)
    return chosen, bound


def _entries(graph: Graph) -> int:
    return graph.message.size + 2 * graph.value.size


def _fold(graph: Graph, work: Workspace) -> tuple[Ints, Floats]:
    """The variables that need no search, in the order of folding, and the costs that are sure."""
    order, settled = np.empty(graph.variables, np.intp), np.zeros(graph.variables)
    return order[: eliminate(graph, np.diff(graph.first_link), order, settled, work)], settled


def _parts(graph: Graph, folded: Ints) -> Iterator[tuple[Ints, Graph]]:
    is_left = np.ones(graph.variables, bool)
    is_left[folded] = False
    if is_left.any():
        edges, left = graph.variable.reshape(-1, 2), np.flatnonzero(is_left)
        part = connected_parts(graph.variables, edges[is_left[edges].all(axis=1)])
        left = left[part[left].argsort(kind="stable")]
        for variables in np.split(left, np.flatnonzero(np.diff(part[left])) + 1):
            yield variables, subgraph(graph, variables)


class _Relaxation:
    """The Lagrangian dual of a connected graph."""

    def __init__(self, graph: Graph, work: Workspace) -> None:
        self.graph, self.work = graph, work
        self.down = np.arange(graph.variables)
        self.up = self.down[::-1].copy()
        self.share = np.zeros(graph.variables)
        self.bound = max(sweep(graph, self.up, self.share, np.inf, work), 0.0)

    def tighten(self, cutoff: float) -> list[tuple[float, Floats]]:
        """Raises the bound on plans below `cutoff`, and returns a plan from either direction."""
        plans = []
        for order, back in ((self.down, self.up), (self.up, self.down)):
            chosen = np.full(order.size, np.nan)
            plans.append((choose(self.graph, order, chosen, True, self.work), chosen))
            cutoff = min(cutoff, plans[-1][0] * (1 - TOLERANCE))
            for turn in range(_SWEEPS_PER_ROUND):
                if self.bound < cutoff:
                    way = back if turn % 2 else order
                    bound = sweep(self.graph, way, self.share, cutoff, self.work)
                    self.bound = max(self.bound, bound)
        return plans


@dataclass
class _Search:
    """Each method looks only for plans that cost less than `cutoff`."""

    work: Workspace
    steps_left: float
    entries_held: int = 0
    depth: int = 0

    def connected(self, relaxation: _Relaxation, cutoff: float) -> Result:
        graph, best = relaxation.graph, Result(0.0, cutoff)
        while True:
            before = relaxation.bound
            plans = relaxation.tighten(best.cost * (1 - TOLERANCE))
            self.steps_left -= (2 * _SWEEPS_PER_ROUND + 2) * (_entries(graph) + _STEPS_PER_SWEEP)
            for cost, chosen in plans:
                if cost < best.cost:
                    best = Result(0.0, cost, chosen)
            bound, target = relaxation.bound, best.cost * (1 - TOLERANCE)
            if bound >= target or self.steps_left <= 0:
                return best._replace(bound=min(bound, target))
            if self.depth >= _DEEPEST or self.entries_held > MOST_ENTRIES:
                if bound - before <= TOLERANCE * bound:
                    return best._replace(bound=bound)
            elif np.count_nonzero(graph.cost < np.inf) <= _SHRUNK * graph.cost.size:
                return self.among(graph, [slice(0)], bound, best)
            elif bound - before <= _LEAST_PROGRESS * (target - before):
                return self.among(graph, _branches(graph, plans), bound, best)

    def among(self, graph: Graph, exclusions: list[slice], bound: float, best: Result) -> Result:
        """The best of some copies of `graph`, each without some of its values."""
        self.depth += 1
        self.entries_held += _entries(graph)
        lowest = np.inf
        for excluded in exclusions:
            if self.steps_left <= 0:
                lowest = bound
                break
            cost = graph.cost.copy()
            cost[excluded] = np.inf
            result = self.in_parts(graph._replace(cost=cost), best.cost)
            lowest = min(lowest, result.bound)
            if result.cost < best.cost:
                best = result
        self.depth -= 1
        self.entries_held -= _entries(graph)
        return best._replace(bound=min(max(bound, lowest), best.cost * (1 - TOLERANCE)))

    def in_parts(self, graph: Graph, cutoff: float) -> Result:
        graph = subgraph(graph, np.arange(graph.variables))
        self.steps_left -= 4 * (_entries(graph) + 10 * _STEPS_PER_SWEEP)
        folded, settled = _fold(graph, self.work)
        cost = bound = float(settled.sum())
        if bound >= cutoff:
            return Result(bound)
        parts = [(own, _Relaxation(part, self.work)) for own, part in _parts(graph, folded)]
        graph = graph._replace(message=np.empty(0))
        bound += sum(part.bound for _, part in parts)
        chosen = np.full(graph.variables, np.nan)
        for variables, part in sorted(parts, key=lambda pair: _entries(pair[1].graph)):
            if bound >= cutoff:
                return Result(bound)
            others = bound - part.bound
            result = self.connected(part, cutoff - others)
            bound = others + result.bound
            if result.chosen is None:
                return Result(bound)
            chosen[variables] = result.chosen
            cost += result.cost
        choose(graph, folded[::-1].copy(), chosen, False, self.work)
        return Result(bound, cost, chosen)


def _branches(graph: Graph, plans: list[tuple[float, Floats]]) -> list[slice]:
    """Two halves of the values of a well-connected variable on which the plans disagree."""
    (_, better), (_, other) = sorted(plans, key=lambda plan: plan[0])
    is_left = graph.cost < np.inf
    has_choice = np.add.reduceat(is_left, graph.first_value[:-1]) > 1
    if not has_choice.any():
        return [slice(0)]
    doubt = np.diff(graph.first_link) * (np.sqrt(np.abs(better - other)) + 1e-3)
    variable = int((doubt * has_choice).argmax())
    first, last = graph.first_value[variable : variable + 2]
    left = first + np.flatnonzero(is_left[first:last])
    middle = (better[variable] + other[variable]) / 2
    cut = left[np.clip(graph.value[left].searchsorted(middle, "right"), 1, left.size - 1)]
    halves = [slice(cut, last), slice(first, cut)]
    return halves if better[variable] < graph.value[cut] else halves[::-1]
