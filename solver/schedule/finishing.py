"""The last step, and in a roomy yard the only one: each material's best path by itself."""

from yardplan.compiling import bool_, compiled, inlined, intp
from yardplan.solver.arrays import Floats
from yardplan.solver.schedule.dynamic_programme import Charges, Paths, Workspace, orders_in, replan
from yardplan.solver.schedule.network import Network


@compiled
def finish(network: Network, paths: Paths, work: Workspace, prices: Floats, penalty: float) -> None:
    """Give each material its best path at its true costs, with `penalty` on a unit of overflow.

    Where demand goes on after the horizon, the receipts in the firm periods are those of the best
    path with closing stock valued. The rest of the path then closes at the horizon.
    """
    periods, charges = len(paths.room), Charges(0.0, 0.0, penalty, 0.0, 0.0)
    for i in range(len(network.materials)):
        material, begin = network.materials[i], intp(0)
        first_order = network.period[material.first_node]
        is_open = material.demand_after > 0 and first_order < material.firm_periods
        while True:
            replan(network, paths, work, i, begin, periods, prices, charges, is_open)
            if not is_open:
                break
            begin, is_open = material.firm_periods, bool_(False)
        if material.has_rules:
            _trim(network, paths, work, i)


@inlined
def _trim(network: Network, paths: Paths, work: Workspace, i: int) -> None:
    """Shift quantities to later orders, as far as the minimum and the maximum allow.

    The network of a long horizon lacks some levels, so a path can hold more than its periods need.
    """
    material, heading, least = network.materials[i], paths.heading[i], work.ceiling
    periods = len(paths.room)
    if material.change_cost > 0 or material.demand_after > 0:
        begin = network.period[heading[material.firm_periods]]
    else:
        begin = network.period[heading[0]]
    needed = network.required[i, -1]
    for t in range(periods - 1, begin - 1, -1):
        least[t] = needed = max(needed, network.required[i, t])
        if heading[t] != heading[t + 1]:
            quantity = network.level[heading[t + 1]] - network.level[heading[t]]
            needed -= orders_in(material, quantity) * material.largest
    level = network.level[heading[begin]]
    for t in range(begin, periods):
        if heading[t] != heading[t + 1]:
            quantity = network.level[heading[t + 1]] - network.level[heading[t]]
            level = max(least[t], level + orders_in(material, quantity) * material.smallest)
            if level > network.level[heading[t + 1]] - material.tolerance:
                level = network.level[heading[t + 1]]
        paths.room[t] -= material.space * (level - paths.received[i, t])
        paths.received[i, t] = level
