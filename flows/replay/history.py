"""What really happened over the replayed days, and how much of it was known on each."""

from copy import copy
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from yardplan.demand import days_after, spread_over_days
from yardplan.errors import InputError, SettingsError
from yardplan.flows.replay.routes import Routes
from yardplan.records.arrays import Bools, Floats, Ints, filled
from yardplan.records.consumption import Consumption
from yardplan.records.inputs import Inputs
from yardplan.records.network import own_use_share
from yardplan.records.periods import Periods, day_number, to_date
from yardplan.records.rows import Rows
from yardplan.tasks.orders.buying import terms

_USUAL_DAYS = 365
_SOURCE = ["item", "supplier_id"]


class History:
    """The days from `start` to `end`, both included, of inputs that were read after them.

    Days are counted from `start`, and matrices have a row a day and a column an item. The
    default is the last year of recorded use, or its second half if there are under two years.
    Items whose inputs are refused are left out, and so are those without any recorded use that
    nothing draws on.
    """

    def __init__(self, inputs: Inputs, start: date | None = None, end: date | None = None) -> None:
        is_held = inputs.items["yard_group"].isin(list(inputs.held_groups)).to_numpy()
        is_replayed = (inputs.consumption.row_count > 0) & ~is_held
        if not is_replayed.any():
            raise InputError(
                "A replay needs past use of a material that can be planned. Add a `consumption` "
                "file, or see what `yardplan check` says."
            )
        is_replayed = _with_givers(inputs.arcs, is_replayed, ~is_held)
        self.left_out: list[str] = [*inputs.items["label"][~is_replayed], *inputs.held_material_ids]
        inputs = inputs.only(is_replayed)
        # Every method must order for itself, also what a supplier manages today.
        inputs = replace(inputs, items=inputs.items.assign(managed_by="us"))
        is_planned = (inputs.items["demand_source"] == "plan").to_numpy()
        plans = inputs.past_plans[is_planned[inputs.past_plans["item"]]]
        self.inputs, self.consumption = replace(inputs, past_plans=plans), inputs.consumption.read()
        self.start, self.end = _window(self.consumption, start, end, inputs.consumption)
        self.days = (self.end - self.start).days + 1
        self.items = self.inputs.items
        self.size = len(self.items)
        self._issue_days, self._plans = _plans_in_force(plans, self.start)
        # By item: the part of its recorded use that is not drawn by the replay's own make orders.
        self.own_share = own_use_share(inputs) * (inputs.consumption.row_count > 0)

    @cached_property
    def routes(self) -> Routes | None:
        """None without a network."""
        is_inside = len(self.inputs.arcs) or self.items["kind"].isin(["transfer", "make"]).any()
        return Routes(self.inputs, self.start, self.days) if is_inside else None

    @cached_property
    def use(self) -> Floats:
        """Each period's own use, spread evenly over its days."""
        return self.use_between(0, self.days) * self.own_share

    @property
    def gross_use(self) -> Rows:
        """Own use, and what the use further down the network takes of each item."""
        use = self.consumption
        if self.routes is None:
            return use
        return self.routes.pooled(replace(use, quantity=use.quantity * self.own_share[use.item]))

    @cached_property
    def has_terms(self) -> bool:
        """Whether deliveries and prices are charged."""
        return terms.has_terms(replace(self.inputs, as_of=self.start), self.days + _USUAL_DAYS)

    @cached_property
    def possible_prices(self) -> pd.DataFrame:
        """Those of the replayed days."""
        return terms.possible_prices(replace(self.inputs, as_of=self.start), self.days)

    @cached_property
    def lowest_prices(self) -> Floats:
        """By item, over the replayed days; NaN for none."""
        return terms.lowest_prices(replace(self.inputs, as_of=self.start), self.days)

    @cached_property
    def sources(self) -> pd.DataFrame:
        """item and supplier_id: the `source_lines`, items first, and then former suppliers."""
        inputs = self.inputs
        others = (inputs.sources, inputs.lead_times) if self.has_terms else ()
        rows = [self.items[_SOURCE], *(table[_SOURCE].dropna() for table in others)]
        return pd.concat(rows).drop_duplicates(ignore_index=True)

    def source_of(self, rows: pd.DataFrame) -> Ints:
        """For each row's item and supplier_id, the row of `sources`, or else the main one's."""
        if len(self.sources) == self.size:
            return item_rows(rows)
        usual = self.inputs.fallback_suppliers.take(item_rows(rows)).set_axis(rows.index)
        rows = rows.assign(supplier_id=rows["supplier_id"].fillna(usual))
        known, wanted = (pd.MultiIndex.from_frame(one[_SOURCE]) for one in (self.sources, rows))
        source = known.get_indexer(wanted)
        return np.where(source < 0, item_rows(rows), source)

    def buying_from(self, source: Ints) -> Self:
        """For lead times and lot rules: a copy whose main suppliers are these rows of `sources`."""
        other = copy(self)
        other.inputs = self.inputs.with_main_sources(self.sources.take(source))
        other.items = other.inputs.items
        return other

    def use_between(self, first_day: int, end_day: int) -> Floats:
        """As recorded, with the issues to production."""
        first, days = self.start + timedelta(first_day), end_day - first_day
        return spread_over_days(self.consumption, first, days, np.zeros(self.size)).T.copy()

    def day_numbers(self, dates: pd.Series) -> Ints:
        return days_after(dates, np.datetime64(self.start, "D"))

    def dates(self, days: ArrayLike) -> NDArray[np.datetime64]:
        return np.asarray(np.datetime64(self.start, "D") + np.asarray(days), "datetime64[s]")

    def column(self, name: str, blank: float = np.nan) -> Floats:
        """A column of `materials`."""
        return filled(self.items, name, blank)

    def known_on(self, day: int) -> Inputs:
        """The inputs on the morning of `day`, without stock and open orders."""
        known = self.inputs.known_on(self.start + timedelta(day))
        today, versions = day_number(known.as_of), known.past_plans
        plan = self._plans[np.searchsorted(self._issue_days, today, "right")].between(today)
        is_unplanned = np.bincount(plan.item, minlength=self.size) == 0
        source = self.items["demand_source"].mask(is_unplanned, "forecast")
        return replace(
            known,
            items=self.items.assign(demand_source=source),
            demand_plan=Rows.of_periods(plan).table(),
            past_plans=versions[versions["period_start"] < self.dates(day)],
        )


def _with_givers(arcs: pd.DataFrame, is_chosen: Bools, is_allowed: Bools) -> Bools:
    """The chosen items, and all that they draw on."""
    item, giver, is_chosen = item_rows(arcs), arcs["from_item"].to_numpy(), is_chosen.copy()
    while (is_new := is_chosen[item] & ~is_chosen[giver] & is_allowed[giver]).any():
        is_chosen[giver[is_new]] = True
    return is_chosen


def _plans_in_force(versions: pd.DataFrame, start: date) -> tuple[list[int], list[Periods]]:
    """The days of issue, and the newest demand for each day: before the first, and after each."""
    issue_days = days_after(versions["issued_on"], np.datetime64(0, "D"))
    issues = Periods.from_table(versions).split_by(issue_days)
    plans = [Periods.joined()]
    for rows in issues.values():
        older = plans[-1].without(rows.union())
        plans.append(Periods.joined(older, rows).between(day_number(start)).in_order())
    return list(issues), plans


def item_rows(table: pd.DataFrame) -> Ints:
    return table["item"].to_numpy(np.int64)


def _window(
    use: Rows, start: date | None, end: date | None, records: Consumption
) -> tuple[date, date]:
    first, last = to_date(use.first_day.min()), to_date(use.end_day.max() - 1)
    recorded = f"Use is recorded from {first} to {last}."
    if start and end and start > end:
        raise SettingsError(f"--start {start} is after --end {end}.")
    for flag, day in (("--start", start), ("--end", end)):
        if day and (day < first or (flag == "--start" and day > last)):
            raise SettingsError(f"{flag} {day} lies outside the history. {recorded}")
    # By default, as far as the records of every site reach.
    common_last = to_date(records.recorded_days()[1][records.row_count > 0].min() - 1)
    end = min(end or (last if start and start > common_last else common_last), last)
    if start is None:
        start = end - timedelta(min(_USUAL_DAYS, ((end - first).days + 2) // 2) - 1)
        # Where use is recorded by week or month, begin with a whole period.
        start = to_date(use.first_day[use.first_day <= day_number(start)].max())
    return start, end
