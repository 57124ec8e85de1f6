"""What really happened over the replayed days, and how much of it was known on each."""

from dataclasses import fields, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from yardplan.demand import days_after
from yardplan.errors import InputError, SettingsError
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.inputs import Inputs

_USUAL_DAYS = 365
_PERIOD_COLUMNS = ["material_id", "period_start", "period_end", "quantity"]


class History:
    """The days from `start` to `end`, both included, of inputs that were read after them.

    Days are counted from `start`, and matrices have a row a day and a column a material. The
    default is the last year of recorded use, or its second half if there are under two years.
    Materials without any recorded use, or whose inputs are refused, are left out.
    """

    def __init__(self, inputs: Inputs, start: date | None = None, end: date | None = None) -> None:
        ids = inputs.materials["material_id"]
        is_replayed = (
            ids.isin(inputs.consumption["material_id"].unique())
            & ~ids.isin(list(getattr(inputs, "held_materials", ())))
            & ~inputs.materials["yard_group"].isin(list(inputs.held_groups))
        )
        if not is_replayed.any():
            raise InputError(
                "A replay needs past use of a material that can be planned. Add a `consumption` "
                "file, or see what `yardplan check` says."
            )
        self.left_out: list[str] = ids[~is_replayed].tolist()
        self.inputs = only_materials(inputs, is_replayed.to_numpy())
        self.start, self.end = _window(self.inputs.consumption, start, end)
        self.days = (self.end - self.start).days + 1
        self.materials = self.inputs.materials
        self.size = len(self.materials)
        self._plans = self.inputs.past_plans.sort_values("issued_on", kind="stable")
        self._newest_plan = (-1, self.inputs.demand_plan)

    @cached_property
    def use(self) -> Floats:
        """Each period's use, spread evenly over its days."""
        return self.use_between(0, self.days)

    def use_between(self, first_day: int, end_day: int) -> Floats:
        periods = self.inputs.consumption
        row, day = self._cells(periods, first_day, end_day)
        use = np.zeros((end_day - first_day, self.size))
        use[day - first_day, material_rows(periods)[row]] = _per_day(periods)[row]
        return use

    def day_numbers(self, dates: pd.Series) -> Ints:
        return days_after(dates, np.datetime64(self.start, "D"))

    def dates(self, days: ArrayLike) -> NDArray[np.datetime64]:
        return np.asarray(np.datetime64(self.start, "D") + np.asarray(days), "datetime64[s]")

    def ids(self, rows: Ints) -> pd.Categorical:
        """The `material_id` column of a table of `Inputs`."""
        return pd.Categorical.from_codes(rows, dtype=self.inputs.consumption["material_id"].dtype)  # type: ignore[call-arg]

    def column(self, name: str, blank: float = np.nan) -> Floats:
        """A column of `materials`."""
        return np.nan_to_num(
            self.materials.reindex(columns=[name])[name].to_numpy(float), nan=blank
        )

    def known_on(self, day: int) -> Inputs:
        """The inputs on the morning of `day`, without stock and open orders."""
        inputs, today = self.inputs, self.dates(day)
        versions = self._plans[self._plans["issued_on"] <= today]
        plan = self._plan_from(versions, day)
        past_plans = versions[(versions["period_start"] < today) & (versions["issued_on"] < today)]
        orders = inputs.lead_times[inputs.lead_times["ordered_on"] < today]
        has_arrived = orders["received_on"] < today
        # A reversal that is yet to come is not an open order.
        orders = orders.assign(received_on=orders["received_on"].where(has_arrived))[
            has_arrived | ~(orders["quantity"] < 0)
        ]
        is_unplanned = np.bincount(material_rows(plan), minlength=self.size) == 0
        source = self.materials.get("demand_source", pd.Series("plan", self.materials.index))
        return replace(
            inputs,
            as_of=self.start + timedelta(day),
            materials=self.materials.assign(demand_source=source.mask(is_unplanned, "forecast")),
            demand_plan=plan,
            past_plans=past_plans.sort_values(
                ["material_id", "period_start", "issued_on"], ignore_index=True
            ),
            lead_times=orders.reset_index(drop=True),
            consumption=inputs.consumption[inputs.consumption["period_end"] < today].reset_index(
                drop=True
            ),
            stock=inputs.stock[:0],
            open_orders=inputs.open_orders[:0],
            findings=[],
        )

    def _plan_from(self, versions: pd.DataFrame, day: int) -> pd.DataFrame:
        """The newest version's demand for each day from `day` on."""
        if self._newest_plan[0] != len(versions):
            self._newest_plan = (len(versions), self._overlay(versions))
        plan, today = self._newest_plan[1], self.dates(day)
        plan = plan[plan["period_end"] >= today].reset_index(drop=True)
        rest = plan.assign(period_start=np.maximum(plan["period_start"].to_numpy(), today))
        return rest.assign(quantity=plan["quantity"] * (_lengths(rest) / _lengths(plan)))

    def _overlay(self, versions: pd.DataFrame) -> pd.DataFrame:
        """`versions` are in order of issue, so the highest row on a day is the newest plan."""
        end_day = int(self.day_numbers(versions["period_end"]).max(initial=0)) + 1
        row, day = self._cells(versions, 0, end_day)
        newest = np.full((self.size, end_day + 1), -1)
        np.maximum.at(newest, (material_rows(versions)[row], day), row)
        starts = np.flatnonzero(np.diff(newest.ravel(), prepend=-1))
        row, days = newest.ravel()[starts[:-1]], np.diff(starts)
        first_day = (starts[:-1] % (end_day + 1))[row >= 0]
        row, days = row[row >= 0], days[row >= 0]
        plan = versions.iloc[row][_PERIOD_COLUMNS]
        return plan.assign(
            period_start=self.dates(first_day),
            period_end=self.dates(first_day + days - 1),
            quantity=plan["quantity"] * (days / _lengths(plan)),
        )

    def _cells(self, periods: pd.DataFrame, first_day: int, end_day: int) -> tuple[Ints, Ints]:
        """Row and day of each day that the periods cover within the span."""
        first = self.day_numbers(periods["period_start"]).clip(first_day, end_day)
        days = (self.day_numbers(periods["period_end"]) + 1).clip(first_day, end_day) - first
        row = np.repeat(np.arange(len(periods)), days)
        return row, np.arange(len(row)) + (first + days - days.cumsum())[row]


def material_rows(table: pd.DataFrame) -> Ints:
    return np.asarray(table["material_id"].cat.codes, dtype=np.int64)


def only_materials(inputs: Inputs, is_kept: Bools) -> Inputs:
    """The inputs of some of the materials."""
    if is_kept.all():
        return inputs
    materials = inputs.materials[is_kept].reset_index(drop=True)
    changes: dict[str, Any] = {"materials": materials}
    for name in {field.name for field in fields(inputs)} - {"materials"}:
        table = getattr(inputs, name)
        if isinstance(table, pd.DataFrame) and "material_id" in table and len(table.columns):
            ids = (
                table["material_id"].astype("category").cat.set_categories(materials["material_id"])
            )
            changes[name] = table.assign(material_id=ids)[ids.notna()].reset_index(drop=True)
    return replace(inputs, **changes)


def _lengths(periods: pd.DataFrame) -> Floats:
    return (periods["period_end"] - periods["period_start"]).dt.days.to_numpy(float) + 1


def _per_day(periods: pd.DataFrame) -> Floats:
    return periods["quantity"].to_numpy(float) / _lengths(periods)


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
