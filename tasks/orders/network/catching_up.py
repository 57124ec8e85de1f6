"""Brings forward orders that had to wait, where that eases a stock-out and the givers can spare it.

An order waits for the scarcest of its parts. Once all is shared out and the givers are planned
again, some of them hold stock that nothing asks for: a safety stock, or a lot that will expire.
And goods that come between two reviews need not lie there until the next.
"""

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders.network.shortages import LEAST_SHARE, Shipping
from yardplan.tasks.orders.parameters.terms import rounded, whole_above, whole_below


def keep_waiting(shipping: Shipping, published: Floats) -> None:
    """What was to catch up before the next review still may, though nothing is cut tonight."""
    links, first_day = shipping.links, shipping.balances.can_receive.argmax(axis=1)
    if links.situation.parameters.workdays.review_days > 1:
        is_owed = (published * (np.arange(published.shape[1]) < first_day[:, None])).any(axis=1)
        is_owed &= ~links.items.is_bought
        np.maximum(shipping.held_up_day, first_day * is_owed, out=shipping.held_up_day)


def bring_forward(shipping: Shipping) -> bool:
    """Whoever runs out first is served first. True if any delivery has changed."""
    links, balances = shipping.links, shipping.balances
    waited = np.flatnonzero(shipping.held_up_day)
    if not len(waited):
        return False
    drawn, day = links.drawn(shipping.delivery), np.arange(shipping.delivery.shape[1])
    everyone = np.arange(len(drawn))
    spare = shipping.stock(everyone, shipping.delivery) - drawn.cumsum(axis=1)
    noise = links.items.noise[:, None]
    is_short = spare[waited] < balances.safety_stock[waited].clip(max=0) - 2 * noise[waited]
    terms, workdays = links.items.terms[waited], links.situation.parameters.workdays
    first_day = np.where(
        terms.is_refused, terms.earliest_day, workdays.on_or_after(0) + terms.lead_days
    )
    can_come = (workdays.on_or_after(day) == day) & (day >= first_day[:, None])
    is_short &= np.logical_or.accumulate(can_come, axis=1)
    is_short &= day < shipping.held_up_day[waited, None]
    spare[day >= shipping.supplied_from[:, None]] = np.inf
    lines = np.flatnonzero(is_short.any(axis=1))
    was_moved = False
    for line in lines[np.argsort(is_short[lines].argmax(axis=1), kind="stable")].tolist():
        member, chances = waited[line], np.flatnonzero(can_come[line])
        due_days = chances[chances.searchsorted(np.flatnonzero(is_short[line]), "right") - 1]
        was_moved |= _catch_up(shipping, member, np.unique(due_days), drawn[member], spare)
    return was_moved


def _catch_up(
    shipping: Shipping, member: int, due_days: Ints, passed_on: Floats, spare: Floats
) -> bool:
    """On each of these days, takes from the next order what is lacking until that one comes."""
    links, delivery, was_moved = shipping.links, shipping.delivery[member], False
    own, day = np.array([member]), np.arange(len(delivery))
    arcs, release_day = links.arcs.of_items(own)[1], links.release_day[member]
    givers, of = np.unique(arcs.giver, return_inverse=True)
    rate = np.zeros((len(givers), len(day)))
    np.add.at(rate, of, arcs.rates_by_day(len(day)))
    released = release_day[due_days]
    has_parts = ((rate[:, released] == 0) | (spare[givers][:, released] > 0)).all(axis=0)
    item = links.items[own]
    multiple, expired = item.terms.multiple[0], shipping.balances.expired[givers].cumsum(axis=1)
    floor = shipping.balances.safety_stock[member].clip(max=0) + passed_on.cumsum()
    is_lost = links.situation.position.loses_unmet_demand

    def draws_until(due_day: int) -> Floats:
        """By giver and day, for one unit."""
        return np.asarray(rate[:, [release_day[due_day]]] * (day >= release_day[due_day]))

    for due_day in due_days[has_parts].tolist():
        next_day = int(day.min(where=(delivery > 0) & (day > due_day), initial=len(day)))
        lacking = floor - shipping.stock(own, delivery[None], day < due_day)[0]
        wanted = lacking[due_day : min(next_day, due_day + item.life_days[0])].max()
        extra, most = draws_until(due_day), np.inf
        # Use before the first review's receipt was planned to be lost, so no order has it yet.
        is_new = is_lost and not shipping.balances.can_receive[member, : due_day + 1].any()
        if is_moved := next_day < len(day) and not is_new:
            extra, most = extra - draws_until(next_day), delivery[next_day]
        # What would expire later can be drawn before it does.
        there = spare[givers] + expired - expired[:, [release_day[due_day]]]
        most = min(most, (there[extra > 0] / extra[extra > 0]).min(initial=np.inf))
        if multiple:
            wanted, most = whole_above(wanted / multiple), whole_below(most / multiple)
        quantity = min(wanted, most) * (multiple or 1)
        if quantity > LEAST_SHARE * item.demand_per_day[0] + item.noise[0]:
            delivery[due_day] += quantity
            delivery[next_day : next_day + 1] -= quantity * is_moved
            delivery[:] = rounded(delivery * (delivery > item.noise[0]))
            spare[givers] -= quantity * extra
            shipping.held_up_day[member] = max(shipping.held_up_day[member], next_day)
            was_moved = True
    return was_moved
