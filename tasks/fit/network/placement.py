"""Places the safety stock in a network, so that the risk holds where a material is used.

The guaranteed-service model (Graves and Willems 2000) says how many days each stage covers. It
takes every stage to keep its promise, and each order to wait the whole of it. Neither is so: a
stage runs out now and then, and for most of its cycle it ships from its lot at once. So the stages
that use the material cover the waits that really follow from the stocks before them.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from yardplan.demand import economic_interval_days
from yardplan.records.arrays import Bools, Floats, Ints, filled, sum_by
from yardplan.records.columns import Columns
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.network import YEAR_DAYS, Arcs
from yardplan.settings import Settings
from yardplan.solver import Placement, PlacementProblem, solve_placement

_TINY = 1e-100
_RISKS = 1e-6, 0.25
# A stated safety stock cannot grow, so a day more costs this many times as much there.
_STATED_COST = 1000
_BISECTIONS = 14
# The scores by which a giver's demand may exceed its forecast, and the chance of each.
_EDGES = np.linspace(0, 5, 21)
_SCORES, _CHANCES = (_EDGES[1:] + _EDGES[:-1]) / 2, np.diff(special.ndtr(_EDGES))


@dataclass(frozen=True)
class _Stages(Columns):
    """Deviations and stocks are in days of the stage's own demand."""

    risk: Floats
    cycle_days: Floats
    # Over its own lead time.
    deviation_days: Floats
    # NaN where it is to cover its waits as well.
    stock_days: Floats


def placed(
    inputs: Inputs, estimates: Estimates, protection_days: Floats, settings: Settings
) -> Estimates:
    """With the errors that each stage's safety stock is to cover, and its service time."""
    arcs, review_days = Arcs.of(inputs), settings.plan.review_days
    members, count = arcs.members, len(arcs.members)
    arcs = arcs.among(members)
    arcs = arcs[(arcs.end_day > 0) & (arcs.first_day < settings.plan.horizon_days)]
    items, model = inputs.items.join(estimates.items).iloc[members], estimates.demand[members]
    per_day = np.maximum(filled(items, "demand_per_day") * model.uplift, _TINY)
    is_used = (filled(items, "own_demand_per_day") > 0) | ~np.isin(np.arange(count), arcs.giver)

    def variance(days: Floats) -> Floats:
        """In days of demand, squared. Where demand dwindles, that would grow without end."""
        errors = model.variance_over(days[:, None], (per_day * days)[:, None])[:, 0]
        return np.asarray(np.minimum(errors / per_day**2, YEAR_DAYS**2) * (per_day > _TINY))

    # A stage that only hands goods on does so at the first review after they have come.
    window, lead_days = protection_days[members], filled(items, "planned_lead_time_days")
    idle_days = np.ceil(lead_days / review_days - 1e-9) * review_days - lead_days
    days = np.where(is_used, np.ceil(window - 1e-9), np.rint(window - review_days + idle_days))
    days = days.clip(0)
    holding = filled(items, "holding_cost_per_year") / YEAR_DAYS
    cycle_days = _cycles(items, arcs, per_day, settings)
    risk = _risks(items, holding * cycle_days)
    score = -special.ndtri(risk)
    # The stock that covers one day, in days of demand. It grows with the root of the days.
    first_day = score * np.sqrt(variance(days.clip(1)) / days.clip(1))
    stated_days = filled(items, "safety_stock") / per_day
    covered_days = np.floor((stated_days / (first_day + _TINY)).clip(0, 100) ** 2)
    placement = _service_times(
        items, arcs, is_used, days, covered_days, holding * per_day * first_day
    )
    net_days = placement.net_lead_time.astype(float)

    # Errors grow faster than the days, and a stage's days come on top of those after it.
    level, after = arcs.levels(count), 1.0 * arcs.days_after(days.astype(np.int64)) * ~is_used
    own_variance = (variance(after + days) - variance(after)).clip(0)
    held_variance = variance(net_days)
    stock_days = np.where(is_used, np.nan, score * np.sqrt(held_variance))
    stock_days = np.where(np.isnan(stated_days), stock_days, stated_days)
    stages = _Stages(risk, cycle_days, np.sqrt(own_variance), stock_days)
    waits = (_with_waits(stages, level, *_pairs(arcs).T) ** 2 - own_variance).clip(0) * is_used

    # Waits count as a longer lead time, up to what the givers promise, and beyond that as errors.
    promised_days, usual = (net_days - days).clip(0), variance(window)
    share = waits / ((variance(window + promised_days) - usual).clip(0) + _TINY)
    wait_days = np.rint(promised_days * share.clip(max=1))
    rest = (waits + usual - variance(window + wait_days)).clip(0)

    demand, size = estimates.demand, len(inputs.items)
    scale = np.ones(size)
    scale[members] = np.where(is_used, 1, held_variance / (usual + _TINY))
    demand = replace(
        demand,
        variance=demand.variance * scale[:, None],
        rebound=demand.rebound + sum_by(members, rest / (window + wait_days) ** 2, size),
        # The limit by peak use knows only the stage's own lead time.
        peak_use=demand.peak_use + sum_by(members, wait_days * per_day, size),
    )
    times = {
        "service_time_days": placement.service_time,
        "net_lead_time_days": net_days,
        "wait_days": wait_days,
    }
    items = estimates.items.join(pd.DataFrame(times, members, dtype=float))
    return replace(estimates, items=items, demand=demand, placement_gap=placement.gap)


def _service_times(
    items: pd.DataFrame,
    arcs: Arcs,
    is_used: Bools,
    days: Floats,
    covered_days: Floats,
    stock_cost: Floats,
) -> Placement:
    """`covered_days` are those that a stated safety stock is enough for, and else NaN."""
    is_stated, spare_days = ~np.isnan(covered_days), np.nan_to_num(covered_days) - days
    longest = np.where(is_used | (items["managed_by"] == "supplier"), 0.0, np.inf)
    last = arcs[(is_stated & is_used)[arcs.item]]
    np.minimum.at(longest, last.giver, spare_days.clip(0)[last.item])
    problem = PlacementProblem(
        lead_time=np.where(is_used, days, (-spare_days).clip(0)),
        stock_cost=stock_cost * np.where(is_stated, _STATED_COST * ~is_used, 1),
        max_service_time=longest,
        arcs=_pairs(arcs),
    )
    return solve_placement(problem)


def _pairs(arcs: Arcs) -> Ints:
    """Each giver and item once."""
    return np.unique(np.column_stack([arcs.giver, arcs.item]), axis=0)


def _cycles(items: pd.DataFrame, arcs: Arcs, per_day: Floats, settings: Settings) -> Floats:
    """The economic interval. What a stage does not hold, its givers would."""
    horizon_days, holding = (
        settings.plan.horizon_days,
        filled(items, "holding_cost_per_year") / YEAR_DAYS,
    )
    upstream = arcs.mean_rates(len(items), 0, horizon_days).T @ holding
    days = economic_interval_days(
        filled(items, "order_cost"), np.maximum(holding - upstream, holding / 4), per_day
    )
    days = np.fmax(
        np.fmin(days, filled(items, "shelf_life_days")),
        filled(items, "min_order_quantity") / per_day,
    )
    return np.asarray(np.maximum(np.minimum(days, horizon_days), settings.plan.review_days))


def _risks(items: pd.DataFrame, cycle_holding_cost: Floats) -> Floats:
    """As stated, or as a shortage cost implies."""
    price, stated = filled(items, "shortage_cost"), filled(items, "demand_risk")
    by_cost = cycle_holding_cost / (price + cycle_holding_cost + _TINY)
    is_bound = np.isnan(price) | items["is_demand_risk_stated"].to_numpy(bool)
    return np.asarray(np.fmin(by_cost, np.where(is_bound, stated, np.nan)).clip(*_RISKS))


def _with_waits(stages: _Stages, level: Ints, giver: Ints, item: Ints) -> Floats:
    """Each stage's deviation, widened until a stock that is set by it keeps the stage's risk.

    A giver is late when its demand exceeds the forecast by more than its stock. That can happen
    once in each of its cycles, and so in a share of the cycles of a stage that orders more often.
    """
    score, deviation = -special.ndtri(stages.risk), stages.deviation_days.copy()
    for turn in np.unique(level[item])[::-1]:
        is_turn = level[item] == turn
        before, (own, of) = giver[is_turn], np.unique(item[is_turn], return_inverse=True)
        stock = np.where(np.isnan(stages.stock_days), score * deviation, stages.stock_days)
        late_days = (deviation[before, None] * _SCORES - stock[before, None]).clip(0)
        share = np.minimum(stages.cycle_days[own][of] / stages.cycle_days[before], 1)
        spread = deviation[own] + _TINY
        low = score[own] * spread
        high = low.copy()
        np.maximum.at(high, of, low[of] + late_days[:, -1])
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            alone, worst = special.ndtr(-middle / spread), np.zeros(len(own))
            short = special.ndtr((late_days - middle[of, None]) / spread[of, None])
            added = (short - alone[of, None]) @ _CHANCES
            np.maximum.at(worst, of, added)
            is_safe = (
                alone + np.minimum(sum_by(of, share * added, len(own)), worst) <= stages.risk[own]
            )
            low, high = np.where(is_safe, low, middle), np.where(is_safe, middle, high)
        deviation[own] = low / score[own]
    return deviation
