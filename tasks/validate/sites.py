"""Which sites are planned, and under which id, given the ways in which the files write them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from yardplan.batches import grouped
from yardplan.tables import inputs as tables
from yardplan.tasks.validate.loads import Load
from yardplan.text import plain_value

MASTER_DATA = (
    *(tables.MATERIALS.name, tables.YARDS.name, tables.RECIPES.name),
    *(tables.SUPPLIERS.name, tables.OFFERS.name, tables.LANES.name),
)
# A site that only these name is not planned.
_NOT_CALLING = (tables.YARDS.name, tables.LEAD_TIMES.name, tables.RECEIPTS.name, tables.OFFERS.name)
_DEMAND = (tables.CONSUMPTION.name, tables.DEMAND_PLAN.name, tables.PRODUCTION_PLAN.name)


@dataclass(frozen=True)
class Sites:
    # By the `plain_value` of a site in a file: the site that it is planned as, or "" for none. One
    # that is not planned has no entry.
    _planned_as: dict[str, str]
    # Each way in which a site is written.
    spellings: frozenset[str]
    # Those that the quantities, or else the materials, may be planned at.
    ids: list[str]
    # Those of them that `where` has made of several.
    merged_ids: frozenset[str]

    def planned_as(self, written: str | None) -> str | None:
        """An empty text where it names no site, and None where the site is not planned."""
        return self._planned_as.get(plain_value(written)) if written else ""

    @property
    def only_id(self) -> str | None:
        return self.ids[0] if len(self.ids) == 1 else None

    def of_load(self, load: Load) -> frozenset[str]:
        """The sites whose rows it replaces in an older load: each plant of a merged site apart."""
        return frozenset(self.plant(one) for one in load.site_ids or ("",))

    def plant(self, written: str) -> str:
        return "" if self.planned_as(written) == "" else plain_value(written)


def read_sites(loads: Sequence[Load]) -> Sites:
    """`loads` come oldest first."""
    current = [load for load in loads if not load.replaced]
    spellings = {
        one for load in loads for one in (*(load.site_ids or ()), *(load.picked_site_ids or ()))
    } - {""}
    # A spreadsheet drops leading zeros, so the longest spelling is the ERP system's.
    by_value = grouped(sorted(spellings, key=lambda one: (-len(one), one)), plain_value)
    planned_as = {value: written[0] for value, written in by_value.items()}
    planned_as |= dict.fromkeys(no_sites := _not_sites(current), "")

    newest = {load.table_name: load for load in current if load.row_count or load.picked_site_ids}
    picks = {name: _values(load.picked_site_ids) - no_sites for name, load in newest.items()}
    if kept := set().union(*picks.values()):
        with_demand = [one for one in current if one.table_name in _DEMAND]
        kept |= no_sites | _named(one for one in with_demand if not picks.get(one.table_name))
        planned_as = {value: site for value, site in planned_as.items() if value in kept}
    merged_ids = set()
    for together in _joined(pick for pick in picks.values() if len(pick) > 1):
        merged_ids.add(site_id := "+".join(by_value[value][0] for value in sorted(together)))
        planned_as |= dict.fromkeys([*together, plain_value(site_id)], site_id)

    values = _named(load for load in current if load.table_name not in _NOT_CALLING)
    ids = sorted({planned_as.get(value, "") for value in values} - {""})
    return Sites(planned_as, frozenset(spellings | merged_ids), ids, frozenset(merged_ids))


def _values(written: Iterable[str] | None) -> set[str]:
    return set(map(plain_value, written or ())) - {""}


def _named(loads: Iterable[Load]) -> set[str]:
    return _values({one for load in loads for one in load.site_ids or ()})


def _not_sites(loads: Sequence[Load]) -> set[str]:
    """What a site column holds without telling sites apart: the name of the one company, or in
    master data something that no other table knows, such as a division or a side of the works.
    """
    names = _named(load for load in loads if load.has_site_names)
    by_table = grouped(loads, lambda load: load.table_name)
    codes = _named(load for load in loads if not load.has_site_names)
    found = names - codes if len(names) == 1 else set()
    known = _named(load for load in loads if load.table_name not in MASTER_DATA) - found
    known |= _named(by_table.get(tables.LANES.name, []))
    known |= {value for load in loads for value in _values(load.picked_site_ids)} - found
    for name in MASTER_DATA:
        own = _named(by_table.get(name, [])) - found
        if not own & known and (known or name == tables.YARDS.name):
            found |= own
        known = known or own - found
    return found


def _joined(sets: Iterable[set[str]]) -> list[set[str]]:
    """The unions of those that share a member."""
    joined: list[set[str]] = []
    for members in sets:
        meeting = [other for other in joined if other & members]
        joined = [other for other in joined if not other & members] + [members.union(*meeting)]
    return joined


def with_kept_sites(loads: Sequence[Load], sites: Sites) -> list[Load]:
    """Without the rows of sites that are not planned, but for lead times, which are pooled."""
    kept = []
    for load in _with_sites_of_empty_files(loads):
        planned = tuple(one for one in load.site_ids or () if sites.planned_as(one) is not None)
        is_whole = planned == (load.site_ids or ()) or load.table_name == tables.LEAD_TIMES.name
        kept.append(load if is_whole else replace(load, kept_site_ids=planned))
    return kept


def is_named_for(load: Load, written: str) -> bool:
    """Whether the file's name has the site in it, as `stock_1000.csv` does."""
    return bool(written and re.search(rf"(?i)(?<![^\W_]){re.escape(written)}(?![^\W_])", load.file))


def _with_sites_of_empty_files(loads: Sequence[Load]) -> Iterable[Load]:
    """A list without rows is for the sites that it had before, or that it is named for."""
    last_with: dict[tuple[str, str], tuple[str, ...] | None] = {}
    in_names: set[tuple[str, str]] = set()
    for load in loads:
        table = load.table_name
        if load.row_count:
            last_with[table, load.file] = load.site_ids
            if load.site_ids and len(load.site_ids) == 1 and is_named_for(load, load.site_ids[0]):
                in_names.add((table, load.site_ids[0]))
            yield load
        else:
            named = sorted(
                one for name, one in in_names if name == table and is_named_for(load, one)
            )
            yield replace(load, site_ids=last_with.get((table, load.file), tuple(named)) or None)


def exported_together(loads: Sequence[Load], sites: Sites) -> dict[str, int]:
    """By site: one number for those that share the newest load of any of them.

    Their records of use end on the same day. A site with a file of its own ends where that does.
    """
    newest: dict[str, set[str]] = {}
    for load in loads:
        named = {sites.planned_as(one) for one in load.site_ids or ("",)}
        together = {sites.only_id or one for one in named if one is not None}
        newest |= dict.fromkeys(together, together)
    return {site: number for number, one in enumerate(_joined(newest.values())) for site in one}
