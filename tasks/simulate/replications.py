"""The ordering loop of one item, played event by event.

At each review an order goes out if stock plus open orders is below the reorder point, and lifts it
to the order-up-to level. Orders may overtake each other. A fixed order interval is the case in
which the two levels are equal and the reviews are an interval apart.
"""

import math

import numpy as np

from yardplan.compiling import allocating, inner
from yardplan.records.arrays import Floats

# The columns of an item's line, and of its outcome.
PARAMETERS = (
    "review_days",
    "reorder_point",
    "order_up_to",
    "smallest_order",
    "planned_lead_time_days",
    "demand_per_day",
    # Demand flows as a gamma process with this variance a day, or comes in gamma lumps at random.
    "variance_per_day",
    "lump_size",
    "lump_squared_cv",
    "lot",
)
OUTCOMES = ("short", "receipts", "unmet", "demand", "early_days")
_MOST_UNDER_WAY = 1024
_ROUNDING = 1e-9


@allocating
def play(
    lines: Floats,
    probabilities: Floats,
    lead_time_days: Floats,
    cycles: int,
    moments: int,
    replications: int,
    stores_early_goods: bool,
    is_lost: bool,
    random: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Outcomes by item and replication of `cycles` receipts, and stock at random moments.

    `lead_time_days` has each item's quantiles at `probabilities`. An item's replications
    follow each other in one run, after it has warmed up.
    """
    outcomes = np.zeros((len(lines), replications, len(OUTCOMES)))
    stocks = np.zeros((len(lines), moments))
    orders = np.zeros((2, _MOST_UNDER_WAY))
    arrival, quantity = orders[0], orders[1]
    for line in range(len(lines)):
        review_days, point, top, smallest, lead_days, per_day = lines[line, :6]
        variance, lump_size, lump_squared_cv, lot = lines[line, 6:]
        stock = position = top
        now, under_way, received, seen, was_short = 0.0, 0, 0, 0, False
        warm_from = lead_days + lead_time_days[line, -2]
        # Moments come at random, a little faster than they are needed.
        cycle_days = max(max(top - point, smallest) / per_day, review_days)
        moment_days = cycle_days * cycles * replications / moments
        moment = warm_from + _wait(random, moment_days)
        next_lump = _wait(random, lump_size / per_day) if lump_size else np.inf
        review = 1
        while received < cycles * replications or seen < moments:
            # Reviews at which no order can be due yet are skipped.
            spare = position - point
            if lump_size and spare >= 0:
                review = max(review, int(np.ceil(next_lump / review_days)))
            elif spare > 0:
                safe_days = spare / per_day - 3 * np.sqrt(variance * spare / per_day) / per_day
                review = max(review, int((now + safe_days) / review_days))
            first_arrival = arrival[under_way - 1] if under_way else np.inf
            until = min(review * review_days, first_arrival, moment, next_lump)

            use = per_day * (until - now) if not lump_size else 0.0
            if until == next_lump:
                use = _gamma(random, lump_size, lump_squared_cv * lump_size**2)
                use = max(np.rint(use / lot), 1) * lot if lot else use
                next_lump += _wait(random, lump_size / per_day)
            elif use > 0:
                use = _gamma(random, use, variance * (until - now))
            now = until
            unmet = max(use - max(stock, 0.0), 0.0)
            taken = use - unmet if is_lost else use
            stock, position = stock - taken, position - taken
            was_short = was_short or unmet > _ROUNDING * (top + per_day)
            counts = now > warm_from and received < cycles * replications
            outcome = outcomes[line, min(received // cycles, replications - 1)]
            outcome[2] += counts * unmet
            outcome[3] += counts * use

            if now == first_arrival:
                under_way -= 1
                outcome[0] += counts * was_short
                outcome[1] += counts
                received += counts
                stock += quantity[under_way]
                was_short = stock < -_ROUNDING * (top + per_day)
            elif now == moment:
                stocks[line, seen] = max(stock, 0.0)
                seen += 1
                moment = now + _wait(random, moment_days) if seen < moments else np.inf
            elif now == review * review_days:
                review += 1
                if position < point and under_way < _MOST_UNDER_WAY:
                    days = _drawn(random, probabilities, lead_time_days[line])
                    outcome[4] += counts * max(lead_days - days, 0.0)
                    days = days if stores_early_goods else max(days, lead_days)
                    # The orders under way are kept latest first.
                    place = under_way
                    while place and arrival[place - 1] <= now + days:
                        arrival[place], quantity[place] = arrival[place - 1], quantity[place - 1]
                        place -= 1
                    arrival[place], quantity[place] = now + days, max(top - position, smallest)
                    position = max(top, position + smallest)
                    under_way += 1
        # Neighbouring moments are alike, and must not line up between items.
        for last in range(moments - 1, 0, -1):
            other = int(random.random() * (last + 1))
            stocks[line, last], stocks[line, other] = stocks[line, other], stocks[line, last]
    return outcomes, stocks


@inner
def _wait(random: np.random.Generator, mean_days: float) -> float:
    return -mean_days * math.log(1 - random.random())


@inner
def _gamma(random: np.random.Generator, mean: float, variance: float) -> float:
    if variance <= (_ROUNDING * mean) ** 2:
        return mean
    return float(random.standard_gamma(mean * mean / variance)) * variance / mean


@inner
def _drawn(random: np.random.Generator, probabilities: Floats, quantiles: Floats) -> float:
    if quantiles[0] == quantiles[-1]:
        return float(quantiles[0])
    rank, left, right = random.random(), 0, len(probabilities) - 1
    while right - left > 1:
        middle = (left + right) // 2
        left, right = (middle, right) if probabilities[middle] <= rank else (left, middle)
    share = (rank - probabilities[left]) / (probabilities[right] - probabilities[left])
    return float(quantiles[left] + share * (quantiles[right] - quantiles[left]))
