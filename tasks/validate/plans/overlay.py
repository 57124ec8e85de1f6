"""Lays the versions of the demand plan over each other, the newest on top."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.batches import grouped
from yardplan.records.periods import Periods, day_number
from yardplan.tasks.validate.plans.versions import Version


@dataclass(frozen=True)
class Overlay:
    """From the as-of day on. Labels are version ranks, except in `exposed`."""

    # In order, without overlaps; the zeros below included.
    plan: Periods
    # Days between a material's rows.
    gaps: Periods
    # Days before or after the rows of a material whose file leaves zeros out.
    padding: Periods
    # Older versions' demand on the days of newer ones' gaps.
    zeroed: Periods
    # Older versions' demand that stands between the rows of a newer patch.
    unpatched: Periods
    # Rows that share days with a different period of their version.
    overlapping: Periods
    # The parts of rejected rows that no newer version covers, with their own labels.
    exposed: Periods


def by_version(rows: pd.DataFrame) -> dict[int, Periods]:
    """A query's periods by version_rank, labelled with their positions in `rows`."""
    item, first_day, last_day = rows[["item", "first_day", "last_day"]].to_numpy().T
    quantity = rows["quantity"].to_numpy() if "quantity" in rows else 0.0
    periods = Periods.of(item, first_day, last_day, quantity, np.arange(len(rows)))
    return periods.split_by(rows["version_rank"].to_numpy())


def overlay(
    versions: Sequence[Version],
    rows: dict[int, Periods],
    rejected: dict[int, Periods],
    as_of_day: int,
    *,
    pads_all: bool = False,
) -> Overlay:
    """`rows` and `rejected` are by version rank. A rejected row's days never become zeros.

    With `pads_all`, every material is taken to leave zeros out, and not only one that has gaps.
    """
    nothing = Periods.joined()
    covered = gaps = patch_gaps = nothing
    plan, zeroed, unpatched, overlapping, exposed = ([nothing] for _ in range(5))
    for rank in sorted({*rows, *rejected}, reverse=True):
        given, unusable = rows.get(rank, nothing), rejected.get(rank, nothing)
        exposed.append(unusable.between(as_of_day).without(covered))
        overlapping.append(given[given.overlapping()].between(as_of_day).without(covered))
        own = given.added_up().between(as_of_day).labelled(rank)
        own_gaps = nothing if versions[rank].is_row_stamp else _gaps(given, unusable)
        own_gaps = own_gaps.between(as_of_day).without(covered).labelled(rank)
        plan.append(own.without(covered))
        zeroed.append(own[own.quantity > 0].within(gaps))
        unpatched.append(plan[-1][plan[-1].quantity > 0].within(patch_gaps))
        if versions[rank].is_patch:
            patch_gaps = Periods.joined(patch_gaps, own_gaps.without(patch_gaps)).in_order()
            own_gaps = nothing
        gaps = Periods.joined(gaps, own_gaps).in_order()
        covered = Periods.joined(covered, own, own_gaps).union()
    gaps = Periods.joined(gaps, patch_gaps.without(covered)).in_order()
    covered = Periods.joined(covered, gaps).union()
    padding = [nothing]
    for ranks in _sources(versions, sorted(rows, reverse=True)):
        zeros = (
            _padding(versions, ranks, rows, rejected, pads_all).between(as_of_day).without(covered)
        )
        padding.append(zeros.labelled(ranks[0]))
        covered = Periods.joined(covered, zeros).union() if len(zeros) else covered
    return Overlay(
        plan=Periods.joined(*plan, gaps, *padding).in_order(),
        gaps=gaps,
        padding=Periods.joined(*padding).in_order(),
        zeroed=Periods.joined(*zeroed).in_order(),
        unpatched=Periods.joined(*unpatched),
        overlapping=Periods.joined(*overlapping),
        exposed=Periods.joined(*exposed),
    )


def _gaps(given: Periods, unusable: Periods) -> Periods:
    return given.hull().without(Periods.joined(given, unusable).union())


def _sources(versions: Sequence[Version], ranks: list[int]) -> list[list[int]]:
    """Each version by itself, except that rows stamped one by one make up one plan together."""

    def source(rank: int) -> tuple[int, int]:
        return versions[rank].load.load_id, -1 if versions[rank].is_row_stamp else rank

    return list(grouped(ranks, source).values())


def _padding(
    versions: Sequence[Version],
    ranks: list[int],
    rows: dict[int, Periods],
    rejected: dict[int, Periods],
    pads_all: bool,
) -> Periods:
    """The plan's whole span, for each material whose gaps show that zeros are left out."""
    load = versions[ranks[0]].load
    parts = [one for one in versions if one.load is load] if versions[ranks[0]].is_row_stamp else []
    # Rows stamped after the as-of day leave gaps that are not zeros.
    if parts and sum(one.row_count for one in parts) < load.row_count:
        return Periods.joined()
    given = Periods.joined(*(rows[rank] for rank in ranks))
    unusable = Periods.joined(*(rejected[rank] for rank in ranks if rank in rejected))
    sparse = np.unique((given if pads_all else _gaps(given, unusable)).item)
    parts = parts or [versions[ranks[0]]]
    first_day = min(day_number(one.first_day) for one in parts if one.first_day)
    last_day = max(day_number(one.last_day) for one in parts if one.last_day)
    return Periods.of(sparse, first_day, last_day).without(unusable.union())
