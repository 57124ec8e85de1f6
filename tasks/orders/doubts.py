"""Orders that someone should look at first: those far beyond all that was used or bought."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.demand import days_after
from yardplan.findings import Finding
from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.layout import Records
from yardplan.tasks.orders.notices import for_materials, quantity_of
from yardplan.tasks.orders.parameters import Parameters
from yardplan.text import amount, counted

# A delivery is in doubt above this many times the most that was used or bought in the days that it
# has to cover. What a stated minimum order or safety stock explains may be further beyond.
_TIMES_USUAL, _TIMES_USUAL_IF_STATED = 4, 20
# One period that is this many times each of several others may be in another unit.
_TIMES_OTHERS, _FEWEST_OTHERS = 25, 3


@dataclass(frozen=True)
class _Record:
    """Dated quantities of all materials. Those of one lie between two `bounds`."""

    dates: np.ndarray
    quantity: Floats
    bounds: Ints

    @classmethod
    def of(cls, table: pd.DataFrame, date_column: str, count: int) -> "_Record":
        codes = table["material_id"].cat.codes.to_numpy()
        # Of the codes' own type, or numpy would copy the largest table's column to compare them.
        bounds = codes.searchsorted(np.arange(count, dtype=codes.dtype))
        return cls(
            table[date_column].to_numpy(),
            table["quantity"].to_numpy(float),
            np.append(bounds, len(codes)),
        )

    def mean_without_largest(self, days: Ints, end: np.datetime64) -> Floats:
        """By material, over so many days: a quick figure that is never above `most_within`."""
        mean, rows = np.zeros(len(days)), np.flatnonzero(np.diff(self.bounds))
        if len(rows):
            first = self.bounds[rows]
            total = np.add.reduceat(self.quantity, first)
            total -= np.maximum.reduceat(self.quantity, first)
            span = days_after(pd.Series(self.dates[first]), end)
            mean[rows] = total / np.ceil((1 - span) / days[rows])
        return mean

    def most_within(self, material: int, days: int, *, trusts_all: bool) -> tuple[float, float]:
        """The largest sum over so many days; and the one quantity that was left out, or 0."""
        own = slice(self.bounds[material], self.bounds[material + 1])
        dates, quantity, freak = self.dates[own], self.quantity[own].clip(0), 0.0
        largest = np.sort(quantity)[::-1]
        has_others = not trusts_all and np.count_nonzero(quantity) > _FEWEST_OTHERS
        if has_others and largest[0] > _TIMES_OTHERS * largest[1]:
            freak, quantity = largest[0], quantity * (quantity < largest[0])
        before = np.append(0, quantity.cumsum())
        sums = before[dates.searchsorted(dates + np.timedelta64(days, "D"))] - before[:-1]
        return float(sums.max(initial=0)), freak


def doubts(inputs: Inputs, parameters: Parameters, deliveries: Records) -> pd.Series:
    """For each delivery, why it is in doubt; else missing. Without any records there is none."""
    materials, count = parameters.materials, len(inputs.materials)
    days = np.ones(count, np.int64)
    days[parameters.master_rows] = (
        materials.lead_days + parameters.workdays.review_days + np.ceil(materials.interval_days)
    )
    use = _Record.of(inputs.consumption, "period_start", count)
    bought = _Record.of(inputs.lead_times.dropna(subset="quantity"), "ordered_on", count)
    at_hand = np.zeros(count)
    for table in (inputs.stock, inputs.open_orders):
        np.maximum.at(at_hand, table["material_id"].cat.codes, table["quantity"].to_numpy(float))

    material = parameters.master_rows[deliveries.row]
    least = np.maximum(use.mean_without_largest(days, parameters.workdays.start), at_hand)
    has_records = np.diff(use.bounds) + np.diff(bought.bounds) > 0
    suspects = np.flatnonzero(
        has_records[material] & (deliveries.quantity > _TIMES_USUAL * least[material])
    )
    texts = {}
    for own in np.split(suspects, np.flatnonzero(np.diff(material[suspects])) + 1):
        if not len(own):
            continue
        code, row = material[own[0]], deliveries.row[own[0]]
        used, freak = use.most_within(code, days[code], trusts_all=False)
        usual = max(used, bought.most_within(code, days[code], trusts_all=True)[0], at_hand[code])
        stated = materials.smallest[row] + materials.stated_safety_stock[row]
        limit = min(stated + _TIMES_USUAL * usual, _TIMES_USUAL_IF_STATED * usual)
        for delivery in own[(deliveries.quantity[own] > limit) & (usual > 0)]:
            quantity = deliveries.quantity[delivery]
            texts[delivery] = (
                f"{quantity_of(parameters, row, quantity)} is {amount(round(quantity / usual))} "
                f"times the most that was used or bought in any {counted(days[code], 'day')} "
                f"({quantity_of(parameters, row, usual)}). "
                + _likely_cause(inputs, parameters, row, quantity, freak, use)
            )
    return pd.Series(texts, dtype="str").reindex(range(len(deliveries)))


def _likely_cause(
    inputs: Inputs, parameters: Parameters, row: int, quantity: float, freak: float, use: _Record
) -> str:
    material, code = parameters.materials[row], parameters.master_rows[row]
    if quantity <= 2 * material.smallest and material.smallest > 1:
        return "Check its minimum order and multiple, and their unit."
    if quantity <= 2 * material.stated_safety_stock:
        return "Check the safety stock that `materials` states, and its unit."
    if freak:
        return (
            f"That leaves out one period's use of {quantity_of(parameters, row, freak)}, which is "
            "far above all others. Check that figure and its unit."
        )
    if material.opening_stock < -quantity / 2:
        return "It makes up a negative stock. Check the count."
    if inputs.materials["demand_source"].iat[code] == "plan":
        return "Check the figures and the unit of its demand plan."
    first_day = use.dates[use.bounds[code] : use.bounds[code + 1]][:1].astype("datetime64[D]")
    since = f" since {first_day[0]}" if len(first_day) else ""
    return f"It rests on a forecast from its use{since}. Check that this use will go on."


def doubt_findings(parameters: Parameters, deliveries: Records, texts: pd.Series) -> list[Finding]:
    """One for each material, about its first delivery that is in doubt."""
    doubtful = np.flatnonzero(texts.notna())
    rows, first = np.unique(deliveries.row[doubtful], return_index=True)
    delivery = dict(zip(rows.tolist(), doubtful[first], strict=True))

    def message(row: int) -> str:
        due_on = parameters.workdays.text(deliveries.day[delivery[row]])
        return f"Look at the order due on {due_on} before you place it. {texts[delivery[row]]}"

    soonest = rows[np.argsort(deliveries.day[doubtful[first]], kind="stable")]
    return for_materials(
        parameters, soonest, "warning", "order_in_doubt", message, listed_in="orders"
    )
