"""Where each member of the network would stand on each day, apart from the network's orders."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns
from yardplan.settings import Settings
from yardplan.tasks.orders.group import Group
from yardplan.tasks.orders.lot_sizing.optimise import fingerprint_of
from yardplan.tasks.orders.netting.requirements import gross_requirements, next_receipts
from yardplan.tasks.orders.netting.supply import Supply
from yardplan.tasks.orders.projection.stock import project


@dataclass(frozen=True)
class Balances(Columns):
    """By member and day."""

    # At the day's end, without settled deliveries, what those draw, and any new purchase.
    stock: Floats
    # What has expired overnight. It is not in `stock`.
    expired: Floats
    safety_stock: Floats
    can_receive: Bools
    # By member: of its yard group's whole problem.
    digest: Ints


def balances_of(group: Group, demand: Floats, settings: Settings) -> Balances:
    """Goods expire, and stock is assumed, as they would with the group's deliveries and draws."""
    gross = gross_requirements(group.position, demand, group.safety_stock)
    arrival_day, no = gross.open_orders.expected_day, np.zeros(len(demand), bool)
    own_use = gross.demand - gross.by_day(gross.draws)
    change = gross.scheduled(arrival_day)[:, :-1] + gross.assumed + gross.fixed - own_use
    expired = np.zeros(change.shape)
    if (gross.items.life_days <= gross.horizon_days).any() or len(gross.lots):
        supply = Supply(gross.by_day(gross.settled), arrival_day, arrival_day, no, no)
        expired[:, 1:] = project(replace(gross, loses_unmet_demand=False), supply).expired[:, :-1]
    digest = hashlib.sha256(fingerprint_of(gross, settings).encode()).digest()
    undelayed = replace(gross.items, held_up_day=0 * gross.items.held_up_day)
    next_receipt = next_receipts(undelayed, gross.workdays, gross.horizon_days)
    return Balances(
        gross.stock.usable[:, None] + (change - expired).cumsum(axis=1),
        expired,
        gross.safety_stock,
        next_receipt[:, :-1] == np.arange(gross.horizon_days),
        np.full(len(demand), int.from_bytes(digest[:7])),
    )
