"""Moves stock that one site will not need to a site that would otherwise buy."""

import heapq

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats, filled
from yardplan.records.inputs import ANY_DAY
from yardplan.records.network import YEAR_DAYS
from yardplan.tasks.orders.network.echelons import LEAST_HOLDING_SHARE
from yardplan.tasks.orders.network.links import Links, surplus_lanes
from yardplan.tasks.orders.parameters.terms import first_releases, rounded, whole_above, whole_below
from yardplan.tasks.orders.records import NEVER
from yardplan.units import is_indivisible

COLUMNS = {
    **dict.fromkeys(("row", "day", "release_day", "needed_day", "from_item"), "int64"),
    **dict.fromkeys(("quantity", "order_cost", "shortfall"), "float64"),
    "is_late": "bool",
}


def surplus_transfers(
    links: Links, stock: Floats, safety_stock: Floats, delivery: Floats
) -> pd.DataFrame:
    """`stock` is by member and day, after all draws and without new orders.

    Whoever runs low first gets a usual lot, and so on. Lots that follow each other go as one, where
    holding them at the receiver costs less than another transfer.
    """
    situation = links.situation
    parameters, master = (
        situation.parameters,
        situation.inputs.items.iloc[situation.parameters.item_of_row[links.rows]],
    )
    items, workdays, days = (
        parameters.items[links.rows],
        parameters.workdays,
        parameters.horizon_days,
    )
    need = safety_stock - stock
    beyond = items.demand_per_day * max(YEAR_DAYS - days, 0)
    idle = np.minimum(-need, stock).min(axis=1) - beyond
    idle *= (
        situation.position.stock.is_counted[links.rows] & ~items.is_managed & ~delivery.any(axis=1)
    )
    lanes = _usable_lanes(links, idle > items.noise, need.max(axis=1) > items.noise)
    receipts = workdays.next_receipts(
        lanes["lead_days"].to_numpy(), np.full(len(lanes), ANY_DAY), days
    )
    first_release = first_releases(situation.inputs, workdays)[master["item"].to_numpy()]
    group = parameters.labels["group"].to_numpy()[links.rows]
    is_cramped = np.isfinite(parameters.groups["capacity"].to_numpy(float))[group] & (
        items.space_per_unit > 0
    )
    is_whole, value = (
        master["unit"].map(is_indivisible).to_numpy(),
        filled(master, "unit_cost", np.inf),
    )
    of_member = {member: list(own.itertuples()) for member, own in lanes.groupby("member")}
    transfers: list[dict[str, float]] = []
    latest: dict[int, dict[str, float]] = {}

    def needed_day(member: int) -> int:
        is_low = need[member] > items.noise[member]
        return int(is_low.argmax()) if is_low.any() else NEVER

    waiting = sorted((needed_day(member), member) for member in of_member)
    while waiting and waiting[0][0] < NEVER:
        day, member = heapq.heappop(waiting)
        until = day + max(int(min(items.interval_days[member], items.life_days[member])), 1)
        wanted = need[member, day:until].max()
        for lane in of_member[member]:
            quantity = min(wanted, idle[lane.sender])
            if is_whole[member]:
                quantity = min(
                    whole_above(wanted), whole_below(idle[lane.sender] + items.noise[lane.sender])
                )
            chances = np.unique(receipts[lane.Index, first_release[member] + lane.lead_days :])
            chances = chances[chances < days]
            if quantity <= items.noise[member] or not len(chances):
                continue
            due_day, last = (
                int(chances[max(chances.searchsorted(day, "right") - 1, 0)]),
                latest.get(lane.Index),
            )
            holding = items.holding_cost_per_day[member]
            holding = max(
                holding - items.holding_cost_per_day[lane.sender], LEAST_HOLDING_SHARE * holding
            )
            is_joined = last is not None and (
                last["day"] == due_day
                or (not (is_cramped[member] or items.life_days[member] < NEVER)
                and holding * quantity * (due_day - last["day"]) <= lane.order_cost)
            )
            if last is not None and is_joined:
                last["quantity"] += quantity
            elif (
                lane.order_cost + quantity * lane.cost_per_unit
                <= quantity * value[member] + items.terms.order_cost[member] * (quantity >= wanted)
                and lane.cost_per_unit < value[member]
            ):
                release_day = int(workdays.last_release(np.array([due_day - lane.lead_days]))[0])
                latest[lane.Index] = {
                    "row": links.rows[member],
                    "day": due_day,
                    "release_day": release_day,
                    "needed_day": day,
                    "from_item": lane.from_item,
                    "quantity": quantity,
                    "order_cost": lane.order_cost,
                    "shortfall": max((need - safety_stock)[member, due_day - 1], 0)
                    * (day < due_day),
                    "is_late": day < due_day and release_day == workdays.first_release,
                }
                transfers.append(latest[lane.Index])
            else:
                continue
            idle[lane.sender] -= quantity
            need[member] -= quantity
            heapq.heappush(waiting, (needed_day(member), member))
            break
    rows = pd.DataFrame(transfers, columns=list(COLUMNS)).astype(COLUMNS)
    rows["quantity"] = rounded(rows["quantity"].to_numpy())
    return rows.sort_values(["row", "day"], kind="stable", ignore_index=True)


def _usable_lanes(links: Links, has_idle: Floats, has_need: Floats) -> pd.DataFrame:
    """With the member and the sender of each, the cheapest first."""
    lanes, row_of_item = surplus_lanes(links.situation), links.situation.parameters.row_of_item
    lanes = lanes[(row_of_item[lanes["item"]] >= 0) & (row_of_item[lanes["from_item"]] >= 0)]
    member, sender = (
        links.rows.searchsorted(row_of_item[lanes[end]]) for end in ("item", "from_item")
    )
    lead_days = whole_above(lanes["lead_time_days"].to_numpy(float)).astype(np.int64)
    lanes = lanes.assign(member=member, sender=sender, lead_days=lead_days)[
        has_idle[sender] & has_need[member]
    ]
    return lanes.sort_values(
        ["cost_per_unit", "order_cost", "lead_days"], kind="stable", ignore_index=True
    )
