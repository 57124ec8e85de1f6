"""The compiled loops that move costs along the edges of a graph."""

import math
from typing import NamedTuple

import numpy as np

from yardplan.compiling import compiled, inner, small, span
from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.placement.graph import Graph


class Workspace(NamedTuple):
    """Scratch arrays, each as long as the longest list of values."""

    # The costs at the far end of an edge, and the least that they come to at the near end.
    given: Floats
    least: Floats
    belief: Floats
    # A stack of curves: where each begins, its height there, and up to where it is the lowest.
    begin: Floats
    height: Floats
    until: Floats


@inner
def _send(graph: Graph, end: int, work: Workspace) -> None:
    """For each value at `end`, the least over the far end's values of `given` + the edge's cost.

    Two square roots of one weight cross only once, so this takes linear time (Galil and
    Giancarlo 1989). Towards the head of an edge the values are mirrored, to serve both ways.
    """
    edge, to_head = end >> 1, end & 1
    weight, lead, ceiling = graph.weight[edge], graph.lead[edge], graph.ceiling[edge]
    near, far = graph.variable[end], graph.variable[end ^ 1]
    targets = graph.value[graph.first_value[near] : graph.first_value[near + 1]]
    sources = graph.value[graph.first_value[far] : graph.first_value[far + 1]]
    given, least = work.given, work.least
    step = 1 - 2 * to_head
    first_target, first_source = to_head * (targets.size - 1), to_head * (sources.size - 1)

    # The sources that leave no time to cover.
    lowest, source = np.inf, sources.size - 1 - first_source
    for count in range(targets.size - 1, -1, -1):
        target = first_target + step * count
        at = _position(targets[target], to_head, step, lead, ceiling)
        while 0 <= source < sources.size:
            if _position(sources[source], 1 - to_head, step, lead, ceiling) < at:
                break
            lowest = given[source] if given[source] < lowest else lowest
            source -= step
        least[target] = lowest
    if weight == np.inf:
        return

    top, source = -1, first_source
    for count in range(targets.size):
        target = first_target + step * count
        at = _position(targets[target], to_head, step, lead, ceiling)
        while 0 <= source < sources.size:
            begin = _position(sources[source], 1 - to_head, step, lead, ceiling)
            if begin >= at:
                break
            height, until = given[source], np.inf
            source += step
            if height == np.inf:
                continue
            while top >= 0:
                if height > work.height[top]:
                    rise, run = (height - work.height[top]) / weight, begin - work.begin[top]
                    root = (run / rise - rise) / 2
                    until = begin + root * root if root > 0 else begin
                    if until < work.until[top]:
                        break
                top, until = top - 1, np.inf
            if until > at:
                top += 1
                work.begin[top], work.height[top], work.until[top] = begin, height, until
        if top >= 0:
            while work.until[top] <= at:
                top -= 1
            covered = work.height[top] + weight * math.sqrt(at - work.begin[top])
            if covered < least[target]:
                least[target] = covered


@small
def _position(value: float, is_head: int, sign: int, lead: float, ceiling: float) -> float:
    return sign * (value if is_head else (value if value < ceiling else ceiling) + lead)


@inner
def _add_edge_cost(graph: Graph, end: int, far_value: float, total: Floats) -> None:
    """What the edge costs for each value at `end`, once its far end is chosen."""
    edge, is_head, near = end >> 1, end & 1, graph.variable[end]
    weight, lead, ceiling = graph.weight[edge], graph.lead[edge], graph.ceiling[edge]
    values = graph.value[graph.first_value[near] : graph.first_value[near + 1]]
    sign = 1 - 2 * is_head
    begin = _position(far_value, 1 - is_head, sign, lead, ceiling)
    for place in span(0, values.size):
        time = _position(values[place], is_head, sign, lead, ceiling) - begin
        if time > 0:
            total[place] += weight * math.sqrt(time)


@compiled
def eliminate(graph: Graph, degree: Ints, order: Ints, settled: Floats, work: Workspace) -> int:
    """Folds each variable with one value or one neighbour into its neighbours, while there is any.

    On a tree that is the whole dynamic programme. It fills `order` with those variables and
    returns their number. Their `degree` becomes -1, and `settled` is the cost that none took over.
    """
    count = 0
    for variable in range(degree.size):
        if (
            degree[variable] <= 1
            or graph.first_value[variable + 1] - graph.first_value[variable] == 1
        ):
            order[count] = variable
            count += 1
    done = 0
    while done < count:
        variable = order[done]
        done += 1
        cost = graph.cost[graph.first_value[variable] : graph.first_value[variable + 1]]
        lowest = np.inf
        for place in span(0, cost.size):
            lowest = cost[place] if cost[place] < lowest else lowest
        settled[variable], degree[variable] = lowest, -1
        if lowest == np.inf:
            break
        for place in span(0, cost.size):
            work.given[place] = cost[place] - lowest
        for link in span(graph.first_link[variable], graph.first_link[variable + 1]):
            end = graph.link[link] ^ 1
            neighbour = graph.variable[end]
            if degree[neighbour] >= 0:
                _send(graph, end, work)
                cost = graph.cost[graph.first_value[neighbour] : graph.first_value[neighbour + 1]]
                for place in span(0, cost.size):
                    cost[place] += work.least[place]
                degree[neighbour] -= 1
                if degree[neighbour] == 1 and cost.size > 1:
                    order[count] = neighbour
                    count += 1
    return done


@compiled
def choose(graph: Graph, order: Ints, chosen: Floats, looks_ahead: bool, work: Workspace) -> float:
    """Gives the variables their best values, one after another, and returns what those cost.

    `chosen` is NaN where there is no value yet. If it `looks_ahead`, the message from such a
    neighbour stands in for its cost. Of equal values the lowest is taken.
    """
    total, known, expected = 0.0, work.least, work.belief
    for variable in order:
        first = graph.first_value[variable]
        size = graph.first_value[variable + 1] - first
        for place in range(size):
            known[place], expected[place] = graph.cost[first + place], 0.0
        for link in span(graph.first_link[variable], graph.first_link[variable + 1]):
            end = graph.link[link]
            far_value = chosen[graph.variable[end ^ 1]]
            if far_value == far_value:
                _add_edge_cost(graph, end, far_value, known)
            elif looks_ahead:
                message = graph.message[graph.first_message[end] :]
                for place in span(0, size):
                    expected[place] += message[place]
        best, lowest = 0, np.inf
        for place in range(size):
            if known[place] + expected[place] < lowest:
                best, lowest = place, known[place] + expected[place]
        chosen[variable] = graph.value[first + best]
        total += known[best]
    return total


@compiled
def sweep(graph: Graph, order: Ints, share: Floats, cutoff: float, work: Workspace) -> float:
    """One pass of sequential tree-reweighted message passing (Kolmogorov 2006), up or down.

    Each variable draws what it can from the edges behind it, keeps its least cost as its `share`
    of the bound, and hands the rest to the edges ahead. No edge is left with a negative cost, so
    the shares add up to a lower bound, which is returned. A value is ruled out if it would take
    that bound to `cutoff`. That needs the shares of an earlier pass.
    """
    bound, behind, belief = 0.0, 1 if order[0] == 0 else 0, work.belief
    for variable in order:
        bound += share[variable]
    for variable in order:
        cost = graph.cost[graph.first_value[variable] : graph.first_value[variable + 1]]
        links = graph.link[graph.first_link[variable] : graph.first_link[variable + 1]]
        for place in span(0, cost.size):
            belief[place] = cost[place]
        ahead = 0
        for end in links:
            message = graph.message[graph.first_message[end] :]
            if end & 1 == behind:
                far = graph.variable[end ^ 1]
                far_cost = graph.cost[graph.first_value[far] : graph.first_value[far + 1]]
                far_message = graph.message[graph.first_message[end ^ 1] :]
                for place in span(0, far_cost.size):
                    work.given[place] = -far_message[place] if far_cost[place] < np.inf else np.inf
                _send(graph, end, work)
                for place in span(0, cost.size):
                    message[place] = work.least[place]
            else:
                ahead += 1
            for place in span(0, cost.size):
                belief[place] += message[place]

        bound -= share[variable]
        lowest = np.inf
        for place in span(0, cost.size):
            if not bound + belief[place] < cutoff:
                cost[place] = np.inf
            elif belief[place] < lowest:
                lowest = belief[place]
        if lowest == np.inf:
            return np.inf
        share[variable] = lowest
        bound += lowest

        part = 1 / (ahead if 2 * ahead > links.size else links.size - ahead)
        for end in links:
            if end & 1 != behind:
                message = graph.message[graph.first_message[end] :]
                for place in span(0, cost.size):
                    if cost[place] < np.inf:
                        message[place] -= part * (belief[place] - lowest)
    return bound
