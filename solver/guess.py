"""A quick guess at each group's best price, when safety stocks do not depend on the interval.

Newton's method finds the price at which fractional order counts would fill the yard. The true
price is one of the breakpoints nearby, where a material moves from m to m + 1 orders. The guess
is almost always exact, but nothing relies on that: the dual search checks it.
"""

import numpy as np

from yardplan.solver.arrays import Floats
from yardplan.solver.menu import Menu

_NEWTON_STEPS = 2
_NEARBY = np.arange(-3.0, 4.0)[:, None]


def guess_price(menu: Menu) -> Floats:
    spans = menu.spans
    room = menu.capacity - menu.total(spans.base_space)
    space = spans.cycle_space / spans.clip(np.rint(_fractional_orders(menu, room)) + _NEARBY)
    saved = space[:-1] - space[1:]
    # A move pays once the space that it saves is worth an order. One that saves none sorts last.
    prices = np.fmin(spans.order_cost / saved - spans.cycle_cost / spans.cycle_space, np.inf)
    prices = menu.rows(prices.T, np.inf).reshape(room.size, -1)
    saved = menu.rows(saved.T, 0.0).reshape(room.size, -1)
    turns = prices.argsort(axis=1)
    turns += np.arange(0, prices.size, prices.shape[1])[:, None]
    enough = saved.take(turns).cumsum(axis=1) >= (menu.total(space[0]) - room)[:, None]
    guess: Floats = prices.take(turns[np.arange(room.size), enough.argmax(axis=1)])
    return guess


def _fractional_orders(menu: Menu, room: Floats) -> Floats:
    """Works on 1 / space^2, which is nearly a straight line in the price."""
    spans = menu.spans
    # A material wants sqrt(at_no_price + price * growth) orders.
    at_no_price, growth = spans.cycle_cost / spans.order_cost, spans.cycle_space / spans.order_cost
    weight = np.sqrt(spans.order_cost * spans.cycle_space)
    scale = menu.total(weight)
    offset = menu.total(np.fmax(spans.cycle_cost / np.sqrt(growth), 0.0)) / scale
    price = np.fmax(np.square(scale / room) - offset, 0.0)
    for _ in range(_NEWTON_STEPS):
        square = at_no_price + growth * price[menu.group]
        wanted = np.sqrt(square)
        orders = spans.clip(wanted)
        space = spans.cycle_space / orders
        used = menu.total(space)
        slope = menu.total(np.where(orders == wanted, space * growth / square, 0.0))
        price = np.fmax(price + (np.square(used / room) * used - used) / slope, 0.0)
    return spans.clip(np.sqrt(at_no_price + growth * price[menu.group]))
