"""Works out the settings that read a folder of exports, for `init --from`."""

import glob
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from yardplan.settings.inputs import InputSettings
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tasks.ingest.context import Context, UnreadableError
from yardplan.tasks.ingest.discovery.recognition import Find, recognise
from yardplan.tasks.ingest.layout.aliases import is_listed
from yardplan.tasks.ingest.reading import Reading
from yardplan.tasks.ingest.sources.files import read_file
from yardplan.tasks.ingest.sources.inbox import InboxFile, table_by_prefix
from yardplan.tasks.ingest.sources.joins import with_joins
from yardplan.tasks.ingest.values.date_spellings import month_number, simplified
from yardplan.tasks.ingest.values.words import means

# Dates, counters and the like. The 51 of MB51 is none.
_ANY_NUMBER = re.compile(r"[\W_]*(?:(?<![^\W_])\d+|(?<=[a-z]{4})\d+|\d{4,})[\W_\d]*")
_DATE = re.compile(r"[\W_]*(?:\d{6,}|\d{1,4}[-_.]\d\d?[-_.]\d{2,4}(?!\d))[\W_\d]*")
_ORDER_STATES = {"open_quantity", "received_quantity", "status", "delivery_completed"}


@dataclass
class Export:
    """One file of the folder, and what became of it."""

    file: InboxFile
    finds: list[Find]
    has_several_sheets: bool
    # Why it holds no table.
    reason: str
    # As in `Recognition`.
    order_heads: dict[str, str]
    # The table whose `sql` joins it.
    joined_to: str | None = None
    # How a run will read it, or why a run will refuse it.
    outcome: list[Reading] | UnreadableError = field(default_factory=list)

    @property
    def tables(self) -> list[str]:
        return list(dict.fromkeys(find.table for find in self.finds))


@dataclass(frozen=True)
class Survey:
    exports: list[Export]
    # By table: the keys of its [inputs.TABLE] section.
    sections: dict[str, dict[str, Any]]

    def finds(self, table: str) -> list[Find]:
        return [find for export in self.exports for find in export.finds if find.table == table]

    def ids(self, *tables: str, column: str = "material_id") -> set[object]:
        """The distinct ids in these tables."""
        return {
            each for name in tables for find in self.finds(name) for each in find.values(column)
        }


def survey_files(files: list[InboxFile], today: date) -> Survey:
    """Recognise each file, settle what only the files together tell, and read them so."""
    exports = []
    for file in files:
        found = recognise(file.path, today)
        exports.append(
            Export(file, found.finds, found.has_several_sheets, found.reason, found.order_heads)
        )
    survey = Survey(exports, {})
    _choose_among_related_tables(survey)
    _drop_guesses(survey)
    join = _join_of_order_heads(survey)
    for table in filter(survey.finds, INPUT_TABLES):
        survey.sections[table] = _where_to_find(table, survey) | _notation(table, survey)
    if join:
        survey.sections["purchase_orders"] |= join
    _hide_misleading_master_data(survey)
    settings = InputSettings.model_validate(survey.sections)

    def new_context(name: str) -> Context:
        context = Context(INPUT_TABLES[name], settings.of(name), settings.limits, today)
        return with_joins(context, files)

    for export in (export for export in exports if export.finds):
        path, tables = export.file.path, export.tables
        try:
            export.outcome = read_file(path, tables, settings, new_context, other_sheets=False)
        except UnreadableError as error:
            export.outcome = error
    return survey


def _choose_among_related_tables(survey: Survey) -> None:
    products = survey.ids("recipes", column="product_id")
    orders, received = (survey.ids(n, column="order_id") for n in ("purchase_orders", "receipts"))
    has_receipts = bool(orders & received)
    for export in survey.exports:
        for find in export.finds:
            if find.table == table_by_prefix(find.sheet or export.file.path.name):
                continue
            if find.table == "demand_plan" and "production_plan" in find.fits:
                if products and products >= set(find.values("material_id")):
                    find.table, find.is_sure = "production_plan", True
            # Without receipts, only its absence from tomorrow's list can close an order.
            elif (
                find.table == "purchase_orders" and "open_orders" in find.fits and not has_receipts
            ):
                tells_what_is_open = find.contexts[-1].headers.keys() & _ORDER_STATES
                if tells_what_is_open or means(export.file.name, "file_names.open_orders"):
                    find.table = "open_orders"


def _drop_guesses(survey: Survey) -> None:
    """A guess must not replace a sure find, nor a partial list of materials hide the others."""
    sure = {table for table in INPUT_TABLES if any(f.is_sure for f in survey.finds(table))}
    used = survey.ids("consumption", "demand_plan")
    for export in survey.exports:
        for find in [find for find in export.finds if not find.is_sure]:
            ids = set(find.values("material_id"))
            # A stock list leaves out what has run out, and has a row for each location.
            is_whole = used <= ids and len(ids) == find.row_count
            is_most = "stock" not in export.tables and 2 * len(used & ids) >= len(used)
            if find.table in sure:
                export.reason = f"It could be {find.table}, but another file surely is."
            elif not find.reading:
                export.reason = "Its headers do not tell what it is a list of."
            elif find.table == "materials" and not is_whole and not is_most:
                export.reason = "It could be materials, but lacks many that are used."
            else:
                continue
            export.finds.remove(find)


def _join_of_order_heads(survey: Survey) -> dict[str, Any]:
    """Settings that give order lines the day and the supplier which another file has."""
    heads = [export for export in survey.exports if export.order_heads and not export.finds]
    lines = survey.finds("open_orders")
    if len(heads) != 1 or len(lines) != 1 or survey.finds("purchase_orders"):
        return {}
    (head,), (find,) = heads, lines
    own = find.contexts[-1].headers
    if "order_id" not in own or "purchase_orders" in find.fits:
        return {}
    find.table, head.joined_to = "purchase_orders", "purchase_orders"

    def cell(table: str, header: str) -> str:
        return f'{table}."' + header.replace('"', '""') + '"'

    added = [cell("head", header) for name, header in head.order_heads.items() if name not in own]
    same = f"{cell('file', own['order_id'])} = {cell('head', head.order_heads['order_id'])}"
    others = [export.file.name for export in survey.exports if export is not head]
    pattern = next(each for each in _patterns(head.file.name) if not _matches_any(each, others))
    sql = f"SELECT file.*, {', '.join(added)} FROM file LEFT JOIN head ON {same}"
    return {"join": {"head": pattern}, "sql": sql}


def _where_to_find(table: str, survey: Survey) -> dict[str, Any]:
    own = [export for export in survey.exports if table in export.tables]
    others = [
        export.file.name
        for export in survey.exports
        if table not in export.tables
        # One month's movements may happen to have no receipt.
        and not (table == "receipts" and any(find.is_of_movements for find in export.finds))
    ]
    patterns = [
        next(each for each in _patterns(export.file.name) if not _matches_any(each, others))
        for export in own
    ]
    section = {"files": list(dict.fromkeys(patterns))}
    if any(export.has_several_sheets for export in own):
        section["sheet"] = list(dict.fromkeys(f.sheet for f in survey.finds(table) if f.sheet))
    return {key: values[0] if len(values) == 1 else values for key, values in section.items()}


def _patterns(name: str) -> Iterator[str]:
    """From the one that fits most names of later exports, to the one that fits only this."""
    path = Path(name)
    folder = "" if path.name == name else glob.escape(f"{path.parent.as_posix()}/")
    ending = path.suffix if path.suffix[1:2].isalpha() else ""
    stem = path.name.removesuffix(ending)
    undated = re.sub(
        r"[^\W\d_]{3,}", lambda w: "-0" if month_number(simplified(w[0])) else w[0], stem
    )
    for changing in (_ANY_NUMBER, _DATE):
        if any(fixed := [glob.escape(part) for part in changing.split(undated)]):
            yield f"{folder}{'*'.join(fixed).rstrip('*')}*{glob.escape(ending)}"
    digits = re.sub(r"\d", "[0-9]", glob.escape(stem))
    yield f"{folder}{digits}{glob.escape(ending)}"
    yield f"{folder}{glob.escape(stem)}*{glob.escape(ending)}"
    yield glob.escape(name)
    yield name


def _matches_any(pattern: str, names: list[str]) -> bool:
    return any(
        name.count("/") == pattern.count("/") and fnmatchcase(name.casefold(), pattern.casefold())
        for name in names
    )


def _notation(table: str, survey: Survey) -> dict[str, Any]:
    """What one file proves holds for the company's others, and for tomorrow's small file."""
    section = {}
    own = survey.finds(table)
    everything = [find for export in survey.exports for find in export.finds]
    for key in ("date_order", "decimal"):
        is_needed = any(getattr(find.contexts[-1].source, key) for find in own)
        for finds in (own, everything if is_needed else []):
            proven = {find.contexts[0].proven.get(key) for find in finds} - {None}
            if len(proven) == 1 and key not in section:
                section[key] = proven.pop()
    return section


def _hide_misleading_master_data(survey: Survey) -> None:
    for find in survey.finds("materials"):
        headers, columns = find.contexts[0].headers, {}
        # Without yards, a Group is a group of products.
        if headers.get("yard_group", "yard_group") != "yard_group" and not survey.finds("yards"):
            columns["yard_group"] = ""
        # ERP systems write 0 where nobody has set a safety stock, which would forbid any.
        if headers.get("safety_stock") != "safety_stock" and 0 in find.values("safety_stock"):
            columns |= {"safety_stock": "", "min_safety_stock": headers["safety_stock"]}
        if columns:
            survey.sections["materials"]["columns"] = columns
        for header in find.headers:
            if is_listed(header, "is_made"):
                survey.sections["materials"]["where"] = {header: ["False", "0"]}
