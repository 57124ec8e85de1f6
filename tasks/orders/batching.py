"""Cuts the materials into batches of whole yard groups, and joins the results again."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from yardplan.batches import MATERIALS_PER_BATCH
from yardplan.demand import days_after
from yardplan.records.arrays import Ints
from yardplan.records.estimates import Estimates
from yardplan.records.results import Policy
from yardplan.settings import Settings
from yardplan.tasks.orders.groups import Batch
from yardplan.tasks.orders.layout import DATED, Records, records
from yardplan.tasks.orders.parameters import Parameters
from yardplan.tasks.orders.yard import DAYS_AFTER, Group, Published

# Materials without a limit on space have nothing to share, so they are planned this many at a time.
_UNLIMITED_PART = 250


@dataclass(frozen=True)
class Parts:
    """Runs of rows that are planned together: each one's position in `groups`, and its bounds."""

    group: Ints
    first_row: Ints
    end_row: Ints

    def split(self, table: Records) -> list[Records]:
        """Records that are sorted by `row`, by part, with rows counted from the part's first."""
        table, ends = table.copy(), np.searchsorted(table.row, self.end_row)
        table.row -= self.first_row.repeat(np.diff(ends, prepend=0))
        return list(np.split(table, ends[:-1]))

    def joined(self, tables: list[Records], dtype: np.dtype[Any]) -> Records:
        """The reverse of `split`."""
        table = np.concatenate([np.zeros(0, dtype), *tables], dtype=dtype).view(np.recarray)
        if "row" in table.dtype.names:
            table.row += self.first_row.repeat([len(one) for one in tables])
        return table


def cut_into_batches(
    parameters: Parameters,
    estimates: Estimates,
    policy: Policy,
    settings: Settings,
    lines: Records,
    lots: Records,
    published_tables: dict[str, pd.DataFrame],
) -> tuple[Parts, list[Batch]]:
    parts, table = _parts(parameters), parameters.groups
    capacity = (table["capacity"] - table["reserved_space"]).clip(lower=0).tolist()
    has_plan, is_optimised = table["has_plan"].tolist(), settings.orders.method == "optimised"
    published = _published(parameters, parts, published_tables)
    groups = [
        Group(
            parameters.materials[first:end],
            own_lines,
            own_lots,
            policy.daily_safety_stock[parameters.master_rows[first:end]],
            capacity[group],
            has_plan[group],
            # Where no policy fits, there is none to follow.
            is_optimised or not has_plan[group],
            own_published,
        )
        for group, first, end, own_lines, own_lots, own_published in zip(
            parts.group,
            parts.first_row,
            parts.end_row,
            parts.split(lines),
            parts.split(lots),
            published,
            strict=False,
        )
    ]

    last_day = parameters.workdays.start + parameters.horizon_days + DAYS_AFTER
    periods = estimates.demand_plan
    rows = parameters.row_of_material[periods["material_id"].cat.codes.to_numpy()]
    rows[periods["period_start"].to_numpy() > last_day] = -1
    order = np.argsort(rows, kind="stable")
    rows, batches = rows[order], []
    _, starts = np.unique(parts.first_row // MATERIALS_PER_BATCH, return_index=True)
    for start, stop in zip(starts, [*starts[1:], len(groups)], strict=False):
        first, end = parts.first_row[start], parts.end_row[stop - 1]
        own = slice(*np.searchsorted(rows, [first, end]))
        material = pd.Categorical.from_codes(rows[own] - first, pd.RangeIndex(end - first))
        batches.append(
            Batch(groups[start:stop], periods.iloc[order[own]].assign(material_id=material))
        )
    return parts, batches


def _parts(parameters: Parameters) -> Parts:
    group_of_row = parameters.labels["group"].to_numpy()
    rank = np.arange(len(group_of_row)) - np.searchsorted(group_of_row, group_of_row)
    is_unlimited = np.isinf(parameters.groups["capacity"].to_numpy(float))[group_of_row]
    first_row = np.flatnonzero(np.where(is_unlimited, rank % _UNLIMITED_PART, rank) == 0)
    end_row = np.append(first_row, len(group_of_row))[1:]
    return Parts(group_of_row[first_row], first_row, end_row)


def _published(
    parameters: Parameters, parts: Parts, tables: dict[str, pd.DataFrame]
) -> list[Published]:
    """By part: the published orders that can still be released, and their proof."""
    start, deliveries = parameters.workdays.start, records(DATED, 0)
    if (orders := tables.get("orders")) is not None and len(orders):
        codes, ids = pd.factorize(orders["material_id"])
        row = pd.Index(parameters.labels["material_id"]).get_indexer(ids)[codes]
        day = days_after(orders["due_on"], start)
        is_open = (row >= 0) & (day < parameters.horizon_days) & (orders["release_on"] >= start)
        chosen = np.flatnonzero(is_open)
        chosen = chosen[np.argsort(row[chosen], kind="stable")]
        quantity = orders["quantity"].to_numpy(float)[chosen]
        deliveries = records(
            DATED, len(chosen), row=row[chosen], day=day[chosen], quantity=quantity
        )
    published = [Published(own) for own in parts.split(deliveries)]

    # Only a run of the same day can have had the same problem.
    if "schedules" not in tables or tables["runs"]["as_of"].iloc[0] != start:
        return published
    schedules = (
        tables["schedules"].query("status == 'planned'").set_index("yard_group").to_dict("index")
    )
    prices = dict(
        iter(tables["projection"].sort_values("day").groupby("yard_group")["space_price"])
    )
    for part, name in enumerate(parameters.groups.index[parts.group]):
        if row := schedules.get(name):
            published[part] = replace(
                published[part],
                fingerprint=row["fingerprint"],
                lower_bound=row["lower_bound"],
                space_price=prices[name].to_numpy(float),
            )
    return published
