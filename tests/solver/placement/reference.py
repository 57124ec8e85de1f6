"""Random networks, and their best cost by trying every service time."""

import numpy as np

from yardplan.solver import PlacementProblem


def random_network(seed, stages=7, longest_lead_time=4):
    """Layers with many shared suppliers. Some stock is free, and the stages come in any order."""
    random = np.random.default_rng(seed)
    layer = random.integers(0, random.integers(2, 5), stages)
    step = layer - layer[:, None]
    chance = random.uniform(0.3, 1) * np.select([step == 1, step > 1], [1, 0.3])
    arcs = np.argwhere(random.random(step.shape) < chance)
    lead_time = random.integers(0, longest_lead_time + 1, stages)
    stock_cost = random.uniform(0.5, 1.5, stages) * (1 + layer) * (random.random(stages) < 0.95)
    has_limit = random.random(stages) < np.where(np.isin(range(stages), arcs[:, 0]), 0.1, 0.9)
    limit = np.where(has_limit, random.integers(0, longest_lead_time + 1, stages), np.inf)
    return PlacementProblem(lead_time, stock_cost, limit, arcs)


def least_cost(problem):
    stages = range(len(problem.lead_time))
    suppliers = [[i for i, j in problem.arcs.tolist() if j == stage] for stage in stages]
    promised, cost = {}, np.zeros(1)
    while waiting := [stage for stage in stages if stage not in promised]:
        stage = next(j for j in waiting if all(i in promised for i in suppliers[j]))
        inbound = np.max([0 * cost, *(promised[i] for i in suppliers[stage])], axis=0)
        ready = inbound + problem.lead_time[stage]
        most = np.minimum(ready, problem.max_service_time[stage])
        plan, service = np.nonzero(np.arange(most.max() + 1) <= most[:, None])
        promised = {i: times[plan] for i, times in promised.items()} | {stage: service}
        cost = cost[plan] + problem.stock_cost[stage] * np.sqrt(ready[plan] - service)
    return cost.min()


def check(problem, placement):
    """The placement keeps the model's rules, and costs what it says."""
    service, inbound = placement.service_time, np.zeros(len(problem.lead_time))
    np.maximum.at(inbound, problem.arcs[:, 1], service[problem.arcs[:, 0]])
    net = inbound + problem.lead_time - service
    assert np.array_equal(placement.inbound_service_time, inbound)
    assert np.array_equal(placement.net_lead_time, net)
    assert np.all((net >= 0) & (service >= 0) & (service <= problem.max_service_time))
    assert np.isclose(placement.cost, problem.stock_cost @ np.sqrt(net), rtol=1e-12)
    assert placement.lower_bound <= placement.cost
