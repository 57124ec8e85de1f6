"""The warehouse's loads, in the order that says which is newer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import PurePath
from typing import Any

from yardplan.records.run import Run
from yardplan.sql import query
from yardplan.text import matches
from yardplan.warehouse import Connection


@dataclass(frozen=True)
class Load:
    load_id: int
    scan_id: int
    table_name: str
    file: str
    content_hash: str
    # Differs whenever the stored rows may differ.
    identity: str
    loaded_as_of: date
    row_count: int
    replaced: bool
    in_inbox: bool
    # Only where the file gave several loads.
    sheet: str | None = None
    # As the file writes them, with "" for rows without a site. None without a site column.
    site_ids: tuple[str, ...] | None = None
    # Those that the setting `where` chose.
    picked_site_ids: tuple[str, ...] | None = None
    has_site_names: bool = False
    # Those of `site_ids` whose rows count. None if all do.
    kept_site_ids: tuple[str, ...] | None = field(default=None, compare=False)
    # False where a past night is replayed that had not seen this load.
    known: bool = True

    @property
    def order(self) -> tuple[int, list[str | int], int]:
        """By scan, then by name as people count: `plan_9` comes before `plan_10`."""
        parts = re.split(r"([0-9]+)", PurePath(self.file).stem.casefold())
        name = [int(part) if index % 2 else part for index, part in enumerate(parts)]
        return self.scan_id, name, self.load_id


def read_loads(warehouse: Connection, run: Run) -> list[Load]:
    """Oldest first, without those that the settings withdraw."""
    policy = run.settings.validation
    stored = []
    for row in warehouse.execute(query("staging/loads/loads")).fetchall():
        cells: list[Any] = [tuple(cell) if isinstance(cell, list) else cell for cell in row]
        stored.append(Load(*cells))
    loads = sorted(
        (load for load in stored if not matches(load.file, policy.ignore_files)),
        key=lambda load: load.order,
    )
    # Today's run sees everything, even what was loaded while trying out a later day. So does a
    # day before the project's first, for which there is nothing to replay.
    today = Run.start(run.project, run.settings, None).as_of
    had_begun = any(load.loaded_as_of <= run.as_of for load in loads)
    if not policy.replay_loads or run.as_of == today or not had_begun:
        return loads
    return [replace(load, known=load.loaded_as_of <= run.as_of) for load in loads]


def series_of(load: Load) -> str:
    return re.sub("[0-9]+", "", load.file)


def in_one_series(one: Load, other: Load) -> bool:
    """Names that differ in more than a date or a number suggest parts, not versions."""
    return series_of(one) == series_of(other)


def not_overwritten(usable: Sequence[Load], every: Sequence[Load]) -> list[Load]:
    """Of one table's usable loads, those that no other usable one replaces under the same name."""
    last_usable_scan = {load.file: load.scan_id for load in usable}
    last_scan = {load.file: load.scan_id for load in every}
    return [
        load
        for load in usable
        if load.scan_id == last_usable_scan[load.file]
        # Replaced without a successor: the file no longer holds this table.
        and not (load.replaced and load.scan_id == last_scan[load.file])
    ]
