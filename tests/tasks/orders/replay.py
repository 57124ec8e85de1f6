"""A plain replay of a schedule, one material, day and lot at a time, in exact fractions.

It reads the inputs and the published rows, and shares no code with the stage.
"""

import math
from dataclasses import dataclass, field
from datetime import timedelta
from fractions import Fraction

import pandas as pd

from tests.builders import table_of


@dataclass
class Track:
    opening: Fraction = Fraction(0)
    # One entry a day.
    demand: list = field(default_factory=list)
    proposed: list = field(default_factory=list)
    morning: list = field(default_factory=list)
    evening: list = field(default_factory=list)
    lost: list = field(default_factory=list)
    expired: list = field(default_factory=list)


def is_working_day(day, calendar):
    is_closed = any(span.first_day <= day.date() <= span.last_day for span in calendar.closures)
    return f"{day:%a}".lower() in calendar.working_days and not is_closed


def own(table, material_id):
    return list(table[table["material_id"] == material_id].itertuples())


def open_receipts(case, material_id, *, follow_suggestions):
    moved = {
        row.order_id: row.projected_due_on for row in own(case.schedule.order_changes, material_id)
    }
    return [
        (
            moved.get(order.order_id, order.due_on) if follow_suggestions else order.due_on,
            max(order.quantity - order.received_quantity, 0),
        )
        for order in own(table_of(case.inputs, "open_orders"), material_id)
    ]


def replay(case, material, *, follow_suggestions=True):
    """For a material whose stock was counted on the first day."""
    inputs, material_id = case.inputs, material.material_id
    start = pd.Timestamp(inputs.as_of)

    def last_day(received_on):
        if math.isnan(material.shelf_life_days):
            return start + timedelta(99_999)
        return received_on + timedelta(math.ceil(material.shelf_life_days) - 1)

    lots = [
        [last_day(start) if pd.isna(lot.expires_on) else lot.expires_on, Fraction(lot.quantity)]
        for lot in own(table_of(inputs, "stock"), material_id)
    ]
    lots = [lot for lot in lots if lot[0] >= start]
    proposals = [(row.due_on, row.quantity) for row in own(case.schedule.orders, material_id)]
    receipts = proposals + open_receipts(case, material_id, follow_suggestions=follow_suggestions)
    plan = own(table_of(inputs, "demand_plan"), material_id)
    track, owed = Track(opening=sum(left for _, left in lots)), Fraction(0)
    for offset in range(case.settings.plan.horizon_days):
        today = start + timedelta(offset)
        lots += [[last_day(today), Fraction(size)] for due_on, size in receipts if due_on == today]
        (period,) = (row for row in plan if row.period_start <= today <= row.period_end)
        demand = Fraction(period.quantity) / ((period.period_end - period.period_start).days + 1)
        track.demand.append(float(demand))
        track.proposed.append(sum(size for due_on, size in proposals if due_on == today))
        track.morning.append(float(sum(left for _, left in lots) - owed))
        owed += demand
        for lot in sorted(lots):
            taken = min(lot[1], owed)
            lot[1] -= taken
            owed -= taken
        track.evening.append(float(sum(left for _, left in lots) - owed))
        is_lost = case.settings.safety.unmet_demand == "lost"
        track.lost.append(float(owed * is_lost))
        owed *= not is_lost
        track.expired.append(float(sum(left for until, left in lots if until == today)))
        lots = [lot for lot in lots if lot[0] > today and lot[1] > 0]
    return track
