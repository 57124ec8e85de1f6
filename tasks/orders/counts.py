"""Stock counts, rolled forward to the start of the plan."""

import numpy as np
import pandas as pd

from yardplan.compiling import compiled
from yardplan.demand import days_after
from yardplan.findings import Finding
from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.layout import DATED, DAY, NEVER, Records, records
from yardplan.tasks.orders.notices import for_materials, names, quantity_of
from yardplan.tasks.orders.parameters import Parameters
from yardplan.tasks.orders.past_use import past_use
from yardplan.tasks.orders.shelf import end_day, receive
from yardplan.text import counted

_OLDEST_COUNT_DAYS = 366


def roll_counts(inputs: Inputs, parameters: Parameters) -> tuple[Records, list[Finding]]:
    """Set each material's opening and blocked stock. Returns its lots by last usable day."""
    materials = parameters.materials
    counted_lots, findings = _current_lots(inputs, parameters)
    blocked = counted_lots[~counted_lots["is_usable"]]
    materials.blocked_stock = np.bincount(
        blocked["row"], blocked["quantity"].clip(0), len(materials)
    )
    count_days = counted_lots.groupby("row")["count_day"].agg(["min", "max"])
    materials.is_counted[count_days.index] = True
    first_count_day, count_day = (
        count_days.reindex(range(len(materials)), fill_value=0).to_numpy(np.int64).T
    )
    use = past_use(inputs, parameters, first_count_day)
    receipts = _receipts_since(inputs, parameters, count_day, use.shape[1])

    usable = counted_lots[counted_lots["is_usable"]].sort_values(
        ["row", "count_day"], kind="stable"
    )
    lots = records(
        DATED, len(usable), row=usable["row"], day=usable["last_day"], quantity=usable["quantity"]
    )
    left = records(DATED, len(lots) + int(np.count_nonzero((receipts > 0) | (use < 0))))
    expired, overdrawn = np.zeros((2, len(materials)))
    days = records(DAY, use.shape[1] + parameters.horizon_days + 1)
    counted_day = np.array(usable["count_day"], np.int64)
    count = _roll(materials, lots, counted_day, use, receipts, days, left, expired, overdrawn)

    findings += _rolled_forward(parameters, first_count_day)
    findings += _expired(parameters, expired) + _overdrawn(parameters, overdrawn, count_day)
    return left[:count], findings


def _current_lots(inputs: Inputs, parameters: Parameters) -> tuple[pd.DataFrame, list[Finding]]:
    stock = parameters.planned_rows(inputs.stock)
    start, rows = parameters.workdays.start, stock["row"].to_numpy()
    count_day = days_after(stock["counted_on"], start)
    # A count dated tomorrow is tonight's, or comes from a time zone further east.
    is_current = (count_day >= -_OLDEST_COUNT_DAYS) & (count_day <= 1)
    unusable_day = dict(
        zip(rows[~is_current].tolist(), count_day[~is_current].tolist(), strict=True)
    )
    findings = for_materials(
        parameters,
        np.unique(rows[~is_current]),
        "warning",
        "stock_count_unusable",
        lambda row: (
            f"Its count of {parameters.workdays.text(unusable_day[row])} is "
            f"{'after the first day of the plan' if unusable_day[row] > 0 else 'over a year old'}"
            " and was not used. Give a current count."
        ),
    )
    count_day = np.minimum(count_day, 0)
    # A lot of unknown age is given the most that it can have left.
    last_day = np.where(
        stock["expires_on"].isna(),
        count_day + parameters.materials.shelf_life_days[rows] - 1,
        days_after(stock["expires_on"], start),
    )
    return stock.assign(count_day=count_day, last_day=last_day)[is_current], findings


def _receipts_since(
    inputs: Inputs, parameters: Parameters, count_day: Ints, past_days: int
) -> Floats:
    """By material and day. One from before a material's latest count may be in that count."""
    receipts = np.zeros((len(count_day), past_days))
    is_recent = inputs.lead_times["received_on"] >= parameters.workdays.start - past_days
    recorded = recorded_receipts(inputs.lead_times[is_recent], parameters)
    recent = recorded[recorded["day"] >= count_day[recorded["row"]]]
    np.add.at(
        receipts,
        (recent["row"].to_numpy(), recent["day"].to_numpy()),
        recent["quantity"].to_numpy(),
    )
    return receipts


def recorded_receipts(history: pd.DataFrame, parameters: Parameters) -> pd.DataFrame:
    """The rows of `lead_times` that say how much arrived, with the `day` on which it did."""
    is_known = (history["received_on"] < parameters.workdays.start) & history["quantity"].notna()
    receipts = parameters.planned_rows(history[is_known])
    return receipts.assign(day=days_after(receipts["received_on"], parameters.workdays.start))


@compiled
def _roll(
    materials: Records,
    lots: Records,
    counted_day: Ints,
    use: Floats,
    receipts: Floats,
    days: Records,
    left: Records,
    expired: Floats,
    overdrawn: Floats,
) -> int:
    """Play the days since the counts. Returns how many lots it wrote to `left`.

    `days` is room to work in, and begins with the oldest count.
    """
    past_days, lot, count = use.shape[1], 0, 0
    for row in range(len(materials)):
        material, backlog = materials[row], 0.0
        material.on_hand, material.first_lot, material.last_lot = 0.0, NEVER, -1
        for day in range(past_days + 1):
            while lot < len(lots) and lots[lot].row == row and counted_day[lot] + past_days == day:
                # Use from before a lot was counted is not in its count.
                material.on_hand = max(material.on_hand, 0.0)
                backlog = min(lots[lot].quantity, 0.0)
                if lots[lot].day < counted_day[lot] and not backlog:
                    expired[row] += lots[lot].quantity
                else:
                    receive(material, days, lots[lot].quantity, lots[lot].day + past_days)
                lot += 1
            if day < past_days:
                # A reversed receipt counts as use, and a return to stock as a receipt.
                arriving = max(receipts[row, day], 0.0) - min(use[row, day], 0.0)
                if arriving > 0:
                    receive(material, days, arriving, day + material.shelf_life_days - 1)
                taken = max(use[row, day], 0.0) - min(receipts[row, day], 0.0)
                expired[row] += end_day(material, days, day, taken)
        # A backlog is believed only if it was counted. Any other shows that receipts are missing.
        material.opening_stock = material.on_hand if backlog else max(material.on_hand, 0.0)
        overdrawn[row] = material.opening_stock - material.on_hand
        for day in range(material.first_lot, material.last_lot + 1):
            if days[day].lot > 0:
                left[count].row, left[count].day = row, day - past_days
                left[count].quantity, days[day].lot = days[day].lot, 0.0
                count += 1
    return count


def _rolled_forward(parameters: Parameters, count_day: Ints) -> list[Finding]:
    rows = np.flatnonzero(count_day < 0)
    if not len(rows):
        return []
    message = (
        f"The stock of {counted(len(rows), 'material')} ({names(parameters, rows)}) was counted "
        f"before today, the oldest on {parameters.workdays.text(count_day.min())}. It was rolled "
        "forward by recorded consumption, or else by the plan, and by the receipts that "
        "`lead_times` gives with a quantity. An open order's `received_quantity` is taken to be "
        "in the count."
    )
    return [Finding("info", "stock_rolled_forward", message)]


def _expired(parameters: Parameters, expired: Floats) -> list[Finding]:
    return for_materials(
        parameters,
        np.flatnonzero(expired > parameters.materials.noise),
        "warning",
        "stock_expired",
        lambda row: (
            f"{quantity_of(parameters, row, expired[row])} of its stock expired before "
            f"{parameters.workdays.text(0)}, and is left out of the projection. Clear it from the "
            "yard."
        ),
    )


def _overdrawn(parameters: Parameters, overdrawn: Floats, count_day: Ints) -> list[Finding]:
    return for_materials(
        parameters,
        np.flatnonzero(overdrawn > parameters.materials.noise + 1e-9),
        "warning",
        "stock_count_used_up",
        lambda row: (
            f"Use since its count of {parameters.workdays.text(count_day[row])} exceeds the count "
            f"and the known receipts by {quantity_of(parameters, row, overdrawn[row])}, so its "
            "stock is taken as 0. Receipts may be missing: count it again before you order."
        ),
    )


def assumed_stock(inputs: Inputs, parameters: Parameters) -> list[Finding]:
    """Says what was assumed for the materials without a count."""
    materials = parameters.materials
    if inputs.stock.empty and len(materials):
        message = (
            "There is no stock table, or no usable count in it. Each material is assumed to hold "
            "its safety stock, and to have just enough more, in stock or on its way, to last until "
            "an order placed today can arrive; open orders count towards that. So no order shows "
            "as late, and real stock may be far off. Add a `stock` file before you place these "
            "orders. The table `outlook` gives the assumed quantities."
        )
        return [Finding("info", "stock_assumed", message)]

    def message_for(row: int) -> str:
        material = materials[row]
        stock, more = quantity_of(parameters, row, material.opening_stock), ""
        if material.assumed:
            more = f", with {quantity_of(parameters, row, material.assumed)} on its way"
        return (
            f"It has no usable row in `stock`, so {stock} is assumed to be in stock{more}: just "
            "enough to keep the safety stock until a new order can arrive on "
            f"{parameters.workdays.text(material.earliest_day)}. If it has none, it is short "
            "today. Add a row for it, with 0 if need be."
        )

    matters = (materials.demand > 0) | (materials.opening_stock > 0)
    rows = np.flatnonzero(~materials.is_counted & matters)
    return for_materials(
        parameters, rows, "warning", "stock_assumed", message_for, listed_in="outlook"
    )
