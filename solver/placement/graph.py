"""The model as variables with lists of values, and costs on pairs of them.

Each stage has two variables, its inbound and its outbound service time. An edge from x to y costs

    weight × √ max(0, min(x, ceiling) + lead − y)

Within a stage that is its stock. An arc is an edge of infinite weight: no customer counts on its
goods sooner than they are promised. Edges lead from lower to higher variable numbers.
"""

from typing import NamedTuple

import numpy as np

from yardplan.compiling import compiled, span
from yardplan.solver.arrays import Floats, Ints, spread


class Graph(NamedTuple):
    """Edge e has the ends 2e and 2e + 1. Each `first_` array has one more entry, for the end."""

    # By variable.
    first_value: Ints
    first_link: Ints
    # By value, ascending within a variable. An infinite cost rules the value out.
    value: Floats
    cost: Floats
    # By link: the ends at each variable.
    link: Ints
    # By end.
    variable: Ints
    first_message: Ints
    # By edge.
    weight: Floats
    lead: Floats
    ceiling: Floats
    # By end and value: the cost that was moved from the edge to the variable. Empty at first.
    message: Floats

    @property
    def variables(self) -> int:
        return self.first_value.size - 1


def graph_of(
    counts: Ints, value: Floats, variable: Ints, weight: Floats, lead: Floats, ceiling: Floats
) -> Graph:
    """With `counts` values for each variable, which cost nothing yet."""
    return Graph(
        first_value=_offsets(counts),
        first_link=_offsets(np.bincount(variable, minlength=counts.size)),
        value=value,
        cost=np.zeros(value.size),
        link=variable.argsort(kind="stable"),
        variable=variable,
        first_message=_offsets(counts[variable]),
        weight=weight,
        lead=lead,
        ceiling=ceiling,
        message=np.empty(0),
    )


def subgraph(graph: Graph, variables: Ints) -> Graph:
    """A copy of some variables, given in ascending order, without the values that are ruled out."""
    owner, values = _members(graph.first_value, variables)
    is_left = graph.cost[values] < np.inf
    counts, values = np.bincount(owner[is_left], minlength=variables.size), values[is_left]
    ends = np.sort(graph.link[_members(graph.first_link, variables)[1]])
    edges = ends[:-1][ends[:-1] ^ 1 == ends[1:]] // 2
    ends = (2 * edges[:, None] + (0, 1)).ravel()
    variable = variables.searchsorted(graph.variable[ends])
    terms = graph.weight[edges], graph.lead[edges], graph.ceiling[edges]
    part = graph_of(counts, graph.value[values], variable, *terms)
    message = np.zeros(part.first_message[-1])
    if graph.message.size:
        _copy_messages(graph, ends, message)
    return part._replace(cost=graph.cost[values], message=message)


def connected_parts(nodes: int, pairs: Ints) -> Ints:
    """For each node, the lowest node that `pairs` connect it with."""
    lowest = np.arange(nodes)
    _join(pairs.flatten(), lowest)
    return lowest


def _offsets(counts: Ints) -> Ints:
    offsets = np.zeros(counts.size + 1, np.intp)
    counts.cumsum(out=offsets[1:])
    return offsets


def _members(first: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The elements of the chosen segments: whose each is, and its position."""
    owner, place = spread(first[chosen + 1] - first[chosen])
    return owner, first[chosen][owner] + place


@compiled
def _copy_messages(graph: Graph, ends: Ints, kept: Floats) -> None:
    count = 0
    for end in ends:
        variable = graph.variable[end]
        first = graph.first_value[variable]
        for place in range(graph.first_value[variable + 1] - first):
            if graph.cost[first + place] < np.inf:
                kept[count] = graph.message[graph.first_message[end] + place]
                count += 1


@compiled
def _join(ends: Ints, lowest: Ints) -> None:
    """Union-find by Rem's algorithm, in which each node points to a lower one."""
    for pair in range(ends.size // 2):
        one, other = ends[2 * pair], ends[2 * pair + 1]
        while lowest[one] != lowest[other]:
            if lowest[one] < lowest[other]:
                one, other = other, one
            above = lowest[one]
            lowest[one] = lowest[other]
            one = above
    for node in span(0, lowest.size):
        lowest[node] = lowest[lowest[node]]
