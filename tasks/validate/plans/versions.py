"""Splits a plan's loads into versions, and puts them in order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from yardplan.batches import grouped
from yardplan.findings import Finding
from yardplan.tables.inputs import PRODUCTION_PLAN, InputTable
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.loads import Load, in_one_series, not_overwritten
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted

# An undated plan is taken to have been made at most this long before its first day.
_UNDATED_LEAD_DAYS = 90
# Up to this many versions all count towards the forecast error; more are thinned out.
MOST_UNTHINNED = 36
_WEEKLY_DAYS = 91
_LOOK_BACK_DAYS = 5 * 366


@dataclass(frozen=True)
class Version:
    """The rows of one load that share an issue day."""

    load: Load
    issued_on: date | None
    # The day from which it was known.
    known_on: date
    first_day: date | None
    last_day: date | None
    row_count: int
    # Its file dates each row by itself, so a gap between its rows says nothing.
    is_row_stamp: bool
    # It skips a week or more for all of its materials, so its gaps leave older plans standing.
    is_patch: bool
    # Not overwritten, so it speaks for the future.
    in_force: bool = False


def read_versions(staging: Staging, table: InputTable, withdrawn: Sequence[Load]) -> list[Version]:
    """Oldest first, without those unknown on the as-of day. A version's position is its rank."""
    as_of = staging.run.as_of
    loads = [load for load in staging.loads_of(table) if load not in withdrawn]
    every = _versions(staging, loads)
    usable = [one for one in every if (one.issued_on <= as_of if one.issued_on else one.load.known)]
    usable = usable or [one for one in every if not one.issued_on]
    usable_ids = {one.load.load_id for one in usable}
    usable_ids |= {load.load_id for load in loads if load.known and not load.row_count}
    usable_loads = [load for load in loads if load.load_id in usable_ids]
    standing = not_overwritten(usable_loads, staging.loads_of(table))
    in_force = {load.load_id for load in standing}
    ranked = _ranked(usable)
    return _thinned([replace(one, in_force=one.load.load_id in in_force) for one in ranked], as_of)


def unused_version_findings(
    staging: Staging, table: InputTable, used: Sequence[Version]
) -> list[Finding]:
    as_of, used_ids = staging.run.as_of, {version.load.load_id for version in used}
    findings = []
    current = [load for load in staging.loads_of(table) if not load.replaced]
    for version in _versions(staging, current):
        if version.issued_on and version.issued_on > as_of:
            message = (
                f"Its {counted(version.row_count, 'row')} issued on {version.issued_on} came "
                f"after {as_of}, and do not count yet."
            )
            findings.append(Finding("warning", "plan_issued_later", message, version.load.file))
        elif not (version.issued_on or version.load.known or version.load.load_id in used_ids):
            findings.append(snapshots.loaded_later(version.load, staging))
    return findings


def order_findings(staging: Staging, versions: Sequence[Version]) -> Iterator[Finding]:
    """Where one plan replaces another for a reason that may not be the user's."""
    for newer_rank, older_rank in staging.execute("plans/superseding_plans").fetchall():
        newer, older = versions[newer_rank], versions[older_rank]
        file = newer.load.file
        if not newer.load.in_inbox and not newer.load.replaced and older.load.in_inbox:
            yield snapshots.still_counts(newer.load)
        if (newer.issued_on is None) != (older.issued_on is None):
            message = (
                f"Taken as newer than {older.load.file}, although only one of the two has "
                "issued_on. Give it in both to settle their order."
            )
            yield Finding("info", "plan_order_assumed", message, file)
        elif (newer.issued_on, newer.load.scan_id) == (older.issued_on, older.load.scan_id):
            message = (
                f"Taken as newer than {older.load.file} by its name alone, and replaces it where "
                "both have demand. If the two should add up, put them in one file."
            )
            is_series = in_one_series(newer.load, older.load)
            yield Finding("info" if is_series else "warning", "plan_order_assumed", message, file)


def stage_needed_versions(
    staging: Staging, table: InputTable, versions: list[Version]
) -> list[Version]:
    """Stage the versions, but of a long series only those that still matter. Returns those."""
    _stage(staging, table, versions)
    if sum(version.in_force for version in versions) <= MOST_UNTHINNED:
        return versions
    needed = {
        row["version_rank"] for row in staging.rows("plans/needed_versions", table=table.name)
    }
    versions = [one for rank, one in enumerate(versions) if rank in needed or not one.in_force]
    _stage(staging, table, versions)
    return versions


def _stage(staging: Staging, table: InputTable, versions: Sequence[Version]) -> None:
    loads = list({version.load.load_id: version.load for version in versions}.values())
    issues = {row["load_id"]: row for row in staging.select("FROM plan_issue_days")}
    staging.stage(
        table,
        loads,
        cells=", product_id AS material_id" if table is PRODUCTION_PLAN else "",
        has_versions=("BOOLEAN", [issues[load.load_id]["has_versions"] for load in loads]),
        default_issue=("DATE", [issues[load.load_id]["default_issue"] for load in loads]),
    )
    as_of = staging.run.as_of
    staging.put(
        "plan_versions",
        version_rank=("INTEGER", range(len(versions))),
        load_id=("INTEGER", [one.load.load_id for one in versions]),
        issue=("DATE", [one.issued_on or date.min for one in versions]),
        known_on=("DATE", [one.known_on for one in versions]),
        thinning_slot=("INTEGER", [_thinning_slot(one.known_on, as_of) for one in versions]),
        version_first_day=("DATE", [one.first_day for one in versions]),
        version_last_day=("DATE", [one.last_day for one in versions]),
        in_force=("BOOLEAN", [one.in_force for one in versions]),
        is_row_stamp=("BOOLEAN", [one.is_row_stamp for one in versions]),
        is_patch=("BOOLEAN", [one.is_patch for one in versions]),
    )


def _versions(staging: Staging, loads: Sequence[Load]) -> list[Version]:
    """In load order."""
    issues = staging.select("FROM plan_issues ORDER BY issued_on")
    by_load = grouped(issues, lambda row: row.pop("load_id"))
    return [
        Version(load, known_on=row["issued_on"] or min(load.loaded_as_of, staging.run.as_of), **row)
        for load in loads
        for row in by_load.get(load.load_id, [])
    ]


def _ranked(in_load_order: Sequence[Version]) -> list[Version]:
    """By issue day, then load order. An undated plan is newer than all that came before it."""
    days = []
    latest = 0
    for version in in_load_order:
        if version.issued_on:
            day = version.issued_on.toordinal()
        else:
            made_by = min(version.first_day or date.max, version.known_on)
            day = max(latest, made_by.toordinal() - _UNDATED_LEAD_DAYS)
        days.append(day)
        latest = max(latest, day)
    return [in_load_order[index] for index in sorted(range(len(days)), key=days.__getitem__)]


def _thinned(versions: list[Version], as_of: date) -> list[Version]:
    """A file that is overwritten nightly leaves more old contents than are worth reading."""
    overwritten = [version for version in versions if not version.in_force]
    if len(overwritten) <= MOST_UNTHINNED:
        return versions
    first_of_slot = {
        (version.load.file, _thinning_slot(version.known_on, as_of)): version
        for version in reversed(overwritten)
        if (as_of - version.known_on).days <= _LOOK_BACK_DAYS
    }
    # The last is what the present plan is compared with.
    kept = {*first_of_slot.values(), overwritten[-1]}
    return [version for version in versions if version.in_force or version in kept]


def _thinning_slot(day: date, as_of: date) -> int:
    """The week of a recent day, or else its month, as a negative number."""
    if (as_of - day).days <= _WEEKLY_DAYS:
        return (day.toordinal() - 1) // 7
    return -(day.year * 12 + day.month)
