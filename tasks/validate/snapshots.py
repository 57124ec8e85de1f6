"""Chooses the loads of a snapshot table that count: the newest for each site."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from yardplan.findings import Finding, Severity
from yardplan.tables.inputs import OPEN_ORDERS, STOCK, InputTable
from yardplan.tasks.validate.loads import Load, in_one_series, not_overwritten, series_of
from yardplan.tasks.validate.sites import MASTER_DATA, is_named_for
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted, some

_FEWEST_LOST_ROWS = 2
# The lists of several sites seldom come on the very same day.
_LONGEST_LAG_DAYS = 7


def candidates(staging: Staging, table: InputTable) -> list[Load]:
    """The loads that could be the snapshot, oldest first."""
    every = staging.loads_of(table)
    known = [load for load in every if load.known]
    if table.name in MASTER_DATA and not any(load.row_count for load in known):
        known = every
    if table is STOCK:
        known = _by_count_day(staging, known)
    standing = not_overwritten(known, every)
    return [
        load
        for load in standing
        if load.row_count
        or (
            (load.site_ids or load is standing[-1])
            and _means_none(table, load, _of_same_sites(staging, known, load))
        )
    ]


def newest_of_each_site(staging: Staging, loads: Sequence[Load]) -> list[Load]:
    """Of the candidates, those that count, each for the sites that no newer one has.

    A series of files that has had two sites in one file is one list of both, in which a site
    without rows has none.
    """
    sites, chosen, taken = staging.sites, list[Load](), set[str]()
    beside: dict[tuple[str, str], set[str]] = {}
    for name, own in {(series_of(load), sites.of_load(load)) for load in loads}:
        for site in own:
            beside.setdefault((name, site), set()).update(own)
    replaced: set[tuple[str, str]] = set()
    for load in reversed(loads):
        own, name = sites.of_load(load), series_of(load)
        if chosen and any(_replaces_whole(staging, load, newer) for newer in chosen):
            continue
        if free := {site for site in own - taken if (name, site) not in replaced}:
            written = load.site_ids if load.kept_site_ids is None else load.kept_site_ids
            kept = tuple(one for one in written or () if sites.plant(one) in free)
            chosen.append(load if free == own else replace(load, kept_site_ids=kept))
        taken |= own
        replaced |= {(name, other) for site in own for other in beside[name, site]}
    return chosen[::-1]


def _replaces_whole(staging: Staging, one: Load, other: Load) -> bool:
    """A list without sites is for all. Only master data for all may stand beside a site's own."""
    is_for_all = any(staging.sites.of_load(load) == {""} for load in (one, other))
    is_beside = one.scan_id == other.scan_id or not in_one_series(one, other)
    return is_for_all and not (one.table_name in MASTER_DATA and is_beside)


def _of_same_sites(staging: Staging, loads: Sequence[Load], snapshot: Load) -> list[Load]:
    own = staging.sites.of_load(snapshot)
    return [
        load
        for load in loads
        if staging.sites.of_load(load) & own or _replaces_whole(staging, load, snapshot)
    ]


def earlier_snapshots(staging: Staging, table: InputTable, snapshot: Load) -> list[Load]:
    loads = _of_same_sites(staging, staging.loads_of(table), snapshot)
    return [load for load in loads if load.row_count and load.order < snapshot.order]


def _means_none(table: InputTable, empty: Load, known: Sequence[Load]) -> bool:
    """Whether a file without rows is an export of nothing, rather than an unused template."""
    filled = [load for load in known if load.row_count]
    if not filled or filled[-1].scan_id >= empty.scan_id:
        return False
    # Orders that have all arrived must not go on counting as supply.
    return table is OPEN_ORDERS or filled[-1].file == empty.file


def _by_count_day(staging: Staging, loads: list[Load]) -> list[Load]:
    """Counts made after the as-of day give way; within a scan, the later count is the newer."""
    counts = staging.rows("stock/count_days", {"load_ids": [load.load_id for load in loads]})
    later = {count["load_id"] for count in counts if count["is_later"]}
    if len(later) < len(counts):
        message = f"It was counted after {staging.run.as_of}, so an earlier count is used."
        passed_over = [load for load in loads if load.load_id in later]
        staging.report.findings += [
            Finding("warning", "counted_after_as_of", message, load.file)
            for load in passed_over[-1:]
        ]
        loads = [load for load in loads if load.load_id not in later]
    last_count = {count["load_id"]: count["last_count"] for count in counts}
    return sorted(loads, key=lambda load: (load.scan_id, last_count.get(load.load_id) or date.min))


def describe_choice(staging: Staging, table: InputTable, chosen: Sequence[Load]) -> None:
    """Say whatever about the choice would surprise someone who looks at the inbox."""
    _describe_replay(staging, table, chosen[-1] if chosen else None)
    for snapshot in chosen:
        _describe_part(staging, table, snapshot, chosen)


def _describe_part(
    staging: Staging, table: InputTable, snapshot: Load, chosen: Sequence[Load]
) -> None:
    def say(severity: Severity, code: str, message: str, load: Load = snapshot) -> None:
        staging.report.add(Finding(severity, code, message, load.file))

    sites = [one for one in snapshot.kept_site_ids or snapshot.site_ids or () if one]
    lag_days = (chosen[-1].loaded_as_of - snapshot.loaded_as_of).days
    # Unless its name says whose it is, the newer list may be for all sites, with no order for this.
    may_be_done = table is OPEN_ORDERS and not any(is_named_for(snapshot, one) for one in sites)
    if table.name not in MASTER_DATA and lag_days > _LONGEST_LAG_DAYS * (not may_be_done):
        message = (
            f"It was loaded for {snapshot.loaded_as_of} and still counts for {some(sites)}, since "
            f"the newer {chosen[-1].file} has only other sites. Export it again, or list it in "
            "`validation.ignore_files`."
        )
        say("warning", "site_list_older", message)

    others = [load for load in staging.loads_of(table) if load not in chosen and load.known]
    others = _of_same_sites(staging, others, snapshot)
    for load in others:
        if not load.row_count and load.in_inbox and load.order > snapshot.order:
            message = f"It has no rows, so {snapshot.file} still counts. Fill it or remove it."
            say("warning", "snapshot_empty", message, load)
    together = [load for load in others if load.scan_id == snapshot.scan_id and load.row_count]
    if together and snapshot.in_inbox:
        is_series = all(in_one_series(load, snapshot) for load in together)
        names = some([load.file for load in together])
        say(
            "info" if is_series else "warning",
            "snapshot_chosen",
            f"Taken as the newest {table.name} table. It came with, and replaces, "
            f"{names}. If they are parts of one table, put them in one file or sheet.",
        )
    if not snapshot.in_inbox and not snapshot.replaced and any(load.in_inbox for load in others):
        staging.report.add(still_counts(snapshot))
    earlier = [load for load in earlier_snapshots(staging, table, snapshot) if load not in chosen]
    if earlier and _lost_many_rows(staging, table, earlier[-1], snapshot):
        say(
            "warning",
            "snapshot_shrank",
            f"It has {counted(snapshot.row_count, 'row')} and replaces the whole of "
            f"{earlier[-1].file} as loaded for {earlier[-1].loaded_as_of}, which had "
            f"{earlier[-1].row_count:,}. If it is cut off or filtered, export it again.",
        )


def _lost_many_rows(staging: Staging, table: InputTable, before: Load, after: Load) -> bool:
    lost = before.row_count - after.row_count
    # One lot used up, or one order received, is an ordinary day.
    is_notable = lost >= _FEWEST_LOST_ROWS or table.name in MASTER_DATA or not after.row_count
    return is_notable and lost > staging.policy.max_lost_share * before.row_count


def _describe_replay(staging: Staging, table: InputTable, snapshot: Load | None) -> None:
    later = [
        load
        for load in staging.loads_of(table)
        if not load.known and load.row_count and (snapshot is None or load.order > snapshot.order)
    ]
    if later:
        staging.report.add(loaded_later(later[-1], staging))
    # Stock carries its own dates.
    if snapshot and table is not STOCK and _is_from_later_day(staging, snapshot):
        severity: Severity = "warning" if table is OPEN_ORDERS else "info"
        message = (
            f"It was loaded for {snapshot.loaded_as_of}, and is taken to hold for "
            f"{staging.run.as_of} too."
        )
        staging.report.add(Finding(severity, "snapshot_from_later_day", message, snapshot.file))


def _is_from_later_day(staging: Staging, load: Load) -> bool:
    return load.loaded_as_of > staging.run.as_of and load.row_count > 0


def loaded_later(load: Load, staging: Staging) -> Finding:
    return Finding(
        "warning",
        "loaded_after_as_of",
        f"What it holds now was loaded for {load.loaded_as_of}, so this replay of "
        f"{staging.run.as_of} does not use it. To use it, set `validation.replay_loads = false`.",
        load.file,
    )


def still_counts(load: Load) -> Finding:
    return Finding(
        "info",
        "file_still_counts",
        "It has left the inbox but is still the newest, so it counts. To go back to the one "
        "before, list it in `validation.ignore_files`.",
        load.file,
    )


def withdrawn(load: Load) -> Finding:
    return Finding(
        "warning",
        "file_withdrawn",
        "It had bad rows and has left the inbox, so none of its rows count.",
        load.file,
    )


def is_unreadable(staging: Staging, table: InputTable) -> bool:
    """Whether a file of the table has stopped the run, which says more than that it is missing."""
    files = {load.file for load in staging.loads_of(table)}
    stopping = [stop.file for stop in staging.report.stops if stop.file]
    return any(file in files or file.casefold().startswith(table.name) for file in stopping)


def stop_for_missing(staging: Staging, table: InputTable, why: str) -> None:
    """Stop the run for want of a table. `why` is a sentence that says what needs it."""
    if is_unreadable(staging, table):
        return
    empty = [load for load in staging.loads_of(table) if load.in_inbox and not load.row_count]
    required = ", ".join(column.name for column in table.columns if column.required)
    missing = (
        f"There is no {table.name} table. {why} Put a readable {table.name}.csv or "
        f"{table.name}.xlsx in the inbox, with the columns {required}."
    )
    staging.report.stop(
        Finding("error", "table_empty", f"It has no rows. {why} Fill it in.", empty[-1].file)
        if empty
        else Finding("error", "table_missing", missing)
    )
