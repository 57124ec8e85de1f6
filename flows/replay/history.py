"""What really happened over the replayed days, and how much of it was known on each."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from yardplan.demand import days_after, spread_over_days
from yardplan.errors import InputError, SettingsError
from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.records.periods import Periods, as_dates, day_number

_USUAL_DAYS = 365


class History:
    """The days from `start` to `end`, both included, of inputs that were read after them.

    Days are counted from `start`, and matrices have a row a day and a column a material. The
    default is the last year of recorded use, or its second half if there are under two years.
    Materials without any recorded use, or whose inputs are refused, are left out.
    """

    def __init__(self, inputs: Inputs, start: date | None = None, end: date | None = None) -> None:
        ids = inputs.materials["material_id"]
        is_held = inputs.materials["yard_group"].isin(list(inputs.held_groups))
        is_replayed = ids.isin(inputs.consumption["material_id"].unique()) & ~is_held
        if not is_replayed.any():
            raise InputError(
                "A replay needs past use of a material that can be planned. Add a `consumption` "
                "file, or see what `yardplan check` says."
            )
        self.left_out: list[str] = [*ids[~is_replayed], *inputs.held_material_ids]
        self.inputs = inputs.only(is_replayed.to_numpy())
        self.start, self.end = _window(self.inputs.consumption, start, end)
        self.days = (self.end - self.start).days + 1
        self.materials = self.inputs.materials
        self.size = len(self.materials)
        plans = self.inputs.past_plans
        is_planned = (self.materials["demand_source"] == "plan").to_numpy()
        self._versions = plans[is_planned[material_rows(plans)]]
        self._issue_days, self._plans = _plans_in_force(self._versions, self.start)

    @cached_property
    def use(self) -> Floats:
        """Each period's use, spread evenly over its days."""
        return self.use_between(0, self.days)

    def use_between(self, first_day: int, end_day: int) -> Floats:
        first = self.start + timedelta(first_day)
        return spread_over_days(self.inputs.consumption, first, end_day - first_day).T.copy()

    def day_numbers(self, dates: pd.Series) -> Ints:
        return days_after(dates, np.datetime64(self.start, "D"))

    def dates(self, days: ArrayLike) -> NDArray[np.datetime64]:
        return np.asarray(np.datetime64(self.start, "D") + np.asarray(days), "datetime64[s]")

    def ids(self, rows: Ints) -> "pd.Categorical[str]":
        """The `material_id` column of a table of `Inputs`."""
        return pd.Categorical.from_codes(
            rows, self.inputs.consumption["material_id"].cat.categories
        )

    def column(self, name: str, blank: float = np.nan) -> Floats:
        """A column of `materials`."""
        values = self.materials[name].to_numpy(float)
        return np.where(np.isnan(values), blank, values)

    def known_on(self, day: int) -> Inputs:
        """The inputs on the morning of `day`, without stock and open orders."""
        inputs, as_of, today = self.inputs, self.start + timedelta(day), self.dates(day)
        in_force = self._plans[np.searchsorted(self._issue_days, day_number(as_of), "right")]
        plan = in_force.between(day_number(as_of))
        is_unplanned = np.bincount(plan.material, minlength=self.size) == 0
        source = self.materials["demand_source"].mask(is_unplanned, "forecast")
        versions, use = self._versions, inputs.consumption
        is_past = (versions["period_start"] < today) & (versions["issued_on"] < today)
        orders = inputs.lead_times[inputs.lead_times["ordered_on"] < today]
        has_arrived = orders["received_on"] < today
        orders = orders.assign(received_on=orders["received_on"].where(has_arrived))
        return replace(
            inputs,
            as_of=as_of,
            materials=self.materials.assign(demand_source=source),
            demand_plan=pd.DataFrame(
                {
                    "material_id": self.ids(plan.material),
                    "period_start": as_dates(plan.first_day),
                    "period_end": as_dates(plan.last_day),
                    "quantity": plan.quantity,
                }
            ),
            past_plans=versions[is_past].reset_index(drop=True),
            # A reversal that is yet to come is not an open order.
            lead_times=orders[has_arrived | ~(orders["quantity"] < 0)].reset_index(drop=True),
            consumption=use[use["period_end"] < today].reset_index(drop=True),
            stock=inputs.stock[:0],
            past_stock=inputs.past_stock[:0],
            open_orders=inputs.open_orders[:0],
            findings=[],
        )


def _plans_in_force(versions: pd.DataFrame, start: date) -> tuple[list[int], list[Periods]]:
    """The days of issue, and the newest demand for each day: before the first, and after each."""
    issue_days = days_after(versions["issued_on"], np.datetime64(0, "D"))
    issues = Periods.from_table(versions).split_by(issue_days)
    plans = [Periods.joined()]
    for rows in issues.values():
        older = plans[-1].without(rows.union())
        plans.append(Periods.joined(older, rows).between(day_number(start)).in_order())
    return list(issues), plans


def material_rows(table: pd.DataFrame) -> Ints:
    return np.asarray(table["material_id"].cat.codes, dtype=np.int64)


def _window(use: pd.DataFrame, start: date | None, end: date | None) -> tuple[date, date]:
    first, last = use["period_start"].min().date(), use["period_end"].max().date()
    recorded = f"Use is recorded from {first} to {last}."
    if start and end and start > end:
        raise SettingsError(f"--start {start} is after --end {end}.")
    for flag, day in (("--start", start), ("--end", end)):
        if day and (day < first or (flag == "--start" and day > last)):
            raise SettingsError(f"{flag} {day} lies outside the history. {recorded}")
    end = min(end or last, last)
    if start is None:
        start = end - timedelta(min(_USUAL_DAYS, ((end - first).days + 2) // 2) - 1)
        # Where use is recorded by week or month, begin with a whole period.
        start = use["period_start"][use["period_start"] <= pd.Timestamp(start)].max().date()
    return start, end
