"""From a sheet to typed columns with one entry for each data row."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from yardplan.tasks.ingest.context import Context, UnreadableError, listed, quoted, quoted_list
from yardplan.tasks.ingest.formats.sheet import Body, Mask, Sheet
from yardplan.tasks.ingest.layout.aliases import is_listed, readable_columns
from yardplan.tasks.ingest.layout.columns import choose_columns, says_either
from yardplan.tasks.ingest.layout.contents import columns_by_content
from yardplan.tasks.ingest.layout.data_rows import Rows
from yardplan.tasks.ingest.layout.documents import (
    with_codes_from_labels,
    with_documents_filled_down,
    with_ids_from_headings,
)
from yardplan.tasks.ingest.layout.header import Header, best_header, quantity_among
from yardplan.tasks.ingest.layout.other_rows import Listing, OtherRows, find_other_rows
from yardplan.tasks.ingest.layout.period_headers import (
    in_years_of_rows,
    is_summary,
    note_possible_weeks,
    period_named_by,
    read_periods,
    remark_of,
    weeks_ending,
    with_years,
)
from yardplan.tasks.ingest.layout.repeated_ids import (
    note_pasted_twice,
    note_repeated_ids,
    with_ids_filled_down,
)
from yardplan.tasks.ingest.layout.titles import dates_of_list
from yardplan.tasks.ingest.layout.totals import subtotals_by_id
from yardplan.tasks.ingest.layout.unread import find_unread
from yardplan.tasks.ingest.layout.where import rows_wanted
from yardplan.tasks.ingest.layout.wide import WideQuantities, common_remark
from yardplan.tasks.ingest.tables.measures import is_measure
from yardplan.tasks.ingest.tables.quantity_units import is_note_on_units
from yardplan.tasks.ingest.values.cells import (
    Field,
    Indices,
    matches,
    or_else,
    shown_rows,
    text_where,
)
from yardplan.tasks.ingest.values.dates import read_dates
from yardplan.tasks.ingest.values.decimal_marks import Surroundings, read_numbers
from yardplan.tasks.ingest.values.flags import are_flags, read_flags
from yardplan.tasks.ingest.values.texts import read_texts
from yardplan.tasks.ingest.values.words import rows_meaning

_MAY_BE_FLAGS = {"blocked_quantity", "quarantined_quantity", "consigned_quantity"}
_Columns = dict[str, pa.ChunkedArray]
# Doubt about these costs the column, which is then reported, and not the file.
_DISPENSABLE = {
    *("stock_value", "price_unit", "moving_price", "units_per_order_unit", "unit_factor", "yield"),
    *("posting_unit_factor", "cancelled_quantity", "rejected_quantity", "returned_quantity"),
    *("sku_quantity", "valid_to", "scrap_factor", "loss_percent", "numerator", "denominator"),
}

# With this many unreadable cells and no readable one, the fault lies with the column.
_HOPELESS_CELLS = 20
_NO_ID = re.compile(r"(?i)^$|^[-(\[]|^(text|string|units?|id)$")
_VALUE = re.compile(r"\d|^#")
_MISFIT = (
    "The row's cells do not line up with the header. Either a value holds the separator, as in "
    "13,75, and needs quotes, or the row was cut short."
)


class SheetReader:
    def __init__(self, sheet: Sheet, header: Header, context: Context) -> None:
        self.sheet, self.header, self.context = sheet, header, context
        self.chosen = choose_columns(header, sheet, context)
        self.kinds = readable_columns(context.table)
        self.id_name = context.id_name
        self.titles = shown_rows(sheet.head[: header.index])
        self.header_row = sheet.first_row_number + header.index
        self.first_row = self.header_row + 1
        self.body = sheet.body_below(header.index)
        self.below_header = self._skip_second_header_line()
        self.body = with_documents_filled_down(self.body, header, self.chosen, self.id_name)
        self.body = with_ids_from_headings(self.body, self.chosen, context)
        # Under a header such as Blocked, a column may also say yes or no of the whole row.
        for name in self.chosen.keys() & _MAY_BE_FLAGS:
            if are_flags(self.body.columns[self.chosen[name].position]):
                self.kinds[name] = "flag"
        self.chosen |= columns_by_content(header, self.chosen, self.body, context)
        for name, match in self.chosen.items():
            context.headers[name] = header.cells[match.position]
            if header.cells[match.position] != name:
                context.detected[f"column {name}"] = quoted(header.cells[match.position])

    def row_of(self, index: int) -> int:
        # Columns of periods are read as one, each below the other.
        return self.first_row + index % max(self.body.height, 1)

    def _skip_second_header_line(self) -> list[str]:
        """A row without digits right below the header holds units, or names in other words."""
        index = self.header.index + 1
        if index >= len(self.sheet.head):
            return []
        cells = shown_rows([self.sheet.head[index]])[0] + [""] * len(self.header.cells)
        typed = [m.position for name, m in self.chosen.items() if self.kinds[name] != "text"]
        words = [cells[position] for position in (*typed, *self.header.periods)]
        own_id = cells[self.chosen[self.id_name].position]
        names_id = (
            _NO_ID.search(own_id) or self.id_name in best_header([cells], self.context).matches
        )
        has_values = any(
            _VALUE.search(word) and not is_measure(word.strip("()[]")) for word in words
        )
        if not names_id or has_values or not any(words):
            return []
        misfits = self.body.misfits
        self.body = Body(
            [column[1:] for column in self.body.columns], None if misfits is None else misfits[1:]
        )
        self.first_row += 1
        self.context.detected["second header line"] = f"row {self.first_row - 1}"
        return cells

    def _columns(self, kind: str) -> _Columns:
        return {
            name: self.body.columns[match.position]
            for name, match in self.chosen.items()
            if self.kinds[name] == kind
        }

    def _remark(self, position: int, in_header: str) -> tuple[str, str]:
        """A line below the header is all units if it has no name for the ids."""
        below = self.below_header[position] if self.below_header else ""
        is_unit = bool(below) and (
            below[0] in "(["
            or is_measure(below)
            or not (
                self.below_header[self.chosen[self.id_name].position]
                or quantity_among([below], self.context) is not None
            )
        )
        return self.header.cells[position], in_header or (below.strip("()[]") if is_unit else "")

    def _surroundings(self, date_texts: list[pa.ChunkedArray]) -> Surroundings:
        used = self.header.positions_used(self.chosen)
        dotted = any(
            column.type == pa.string() and matches(column[:100], r"^\s*\d\d?\.\d\d?\.\d").any()
            for column in date_texts
        )
        unused = [column for at, column in enumerate(self.body.columns) if at not in used]
        is_wide = bool(self.header.periods)
        return Surroundings(self.row_of, self.sheet.separator, dotted, unused, is_wide)

    def rows(self) -> Rows:
        fields = {name: self._texts(name, cells) for name, cells in self._columns("text").items()}
        fields |= {name: read_flags(cells) for name, cells in self._columns("flag").items()}
        for name in fields.keys() & {"material_id", "product_id"}:
            if self.chosen[name].rank > 0:
                fields |= with_codes_from_labels(name, fields, self.context)
        fields |= self._dates(fields.get("year"))
        return self._unpivoted(fields) if self.header.periods else self._listed(fields)

    def _texts(self, name: str, cells: pa.ChunkedArray) -> Field:
        is_mark = says_either(name, self.context)
        for other in self.header.matches.get(name, [])[1:]:
            column = self.body.columns[other.position]
            if is_mark:
                is_set = rows_meaning(read_texts(column, name), "flag_is_set")
                cells = or_else(pa.chunked_array([text_where(is_set, "x").cast("string")]), cells)
            # Odoo names the variant only where a price is not for all of a product's.
            elif name == "material_id" and is_listed(self.header.cells[other.position], "template"):
                cells = or_else(cells, column)
        return read_texts(cells, name)

    def _dates(self, years: Field | None) -> dict[str, Field]:
        columns = self._columns("date")
        label = self.context.headers.get("period_start", "")
        self.context.period_in_header = period = period_named_by(label)
        if period and years:
            columns["period_start"] = with_years(columns["period_start"], period, years)
        # Until a supplier confirms a date, the one that was asked for stands. So does the day of
        # an order's creation, where that of its sending is not known.
        for name in self.chosen.keys() & {"due_on", "ordered_on"}:
            for other in self.header.matches[name][1:] if self.chosen[name].rank > 0 else ():
                if name == "due_on" or is_listed(self.context.headers[name], "sent"):
                    columns[name] = or_else(columns[name], self.body.columns[other.position])
        in_workbook = self.sheet.name is not None
        read = partial(
            read_dates, row_of=self.row_of, context=self.context, in_workbook=in_workbook
        )
        dates = self._typed(read, columns)
        if self.context.table.name == "lead_times" and "due_on" in dates:
            # An order gives its lead time without this day, so a word in its place costs no row.
            dates["due_on"] = Field(dates["due_on"].values)
        if is_listed(label, "week_ending"):
            dates["period_start"] = weeks_ending(dates["period_start"])
        return dates

    def _typed(
        self, read: Callable[[_Columns], dict[str, Field]], columns: _Columns
    ) -> dict[str, Field]:
        # Without any of its columns, an offer would have another price.
        minor = set() if self.context.table.name == "offers" else _DISPENSABLE
        dispensable = minor | {"due_on" * (self.context.table.name == "lead_times")}
        try:
            fields = read(columns)
            name = next((n for n in fields if n in minor and _is_hopeless(fields[n])), None)
        except UnreadableError as error:
            if (name := error.column) not in dispensable:
                raise
            message = f"The column {self.context.header_of(name)} is not used. {error}"
            self.context.note("warning", "column_not_used", message, column=name)
        else:
            if name is None:
                return fields
            del self.chosen[name], self.context.headers[name]
        return self._typed(read, {other: columns[other] for other in columns if other != name})

    def _listed(self, fields: dict[str, Field]) -> Rows:
        around = self._surroundings(list(self._columns("date").values()))
        read = partial(read_numbers, around=around, context=self.context)
        numbers = self._typed(read, self._columns("number"))
        fields |= numbers
        self._refuse_hopeless_columns(fields)
        if "period_start" in fields:
            fields[self.id_name] = with_ids_filled_down(fields, self.context)
        summed = numbers.get("quantity") or next(iter(numbers.values()), None)
        amounts = summed.numbers() if summed else np.full(self.body.height, np.nan)
        others = self._other_rows(fields, list(numbers.values()), amounts)
        if self.header.is_dated_by_title:
            fields |= self._dates_from_titles()
        remarks = {
            name: self._remark(self.chosen[name].position, self.chosen[name].remark)
            for name in numbers
        }
        row_numbers = np.arange(self.first_row, self.first_row + self.body.height, dtype=np.int32)
        fields = self._without_misfits(fields, slice(None))
        rows = Rows(fields, row_numbers, remarks, *self._titles_and_headings(others))
        rows = rows if others.is_data.all() else rows.take(np.flatnonzero(others.is_data))
        if self.context.table.versioning == "history":
            note_pasted_twice(self.body, rows, self.first_row, self.context)
        return self._accounted_for(rows, others, self._wanted(others), [])

    def _wanted(self, others: OtherRows) -> Mask:
        return rows_wanted(self.header, self.chosen, self.body, others.is_data, self.context)

    def _accounted_for(self, rows: Rows, others: OtherRows, wanted: Mask, used: list[int]) -> Rows:
        """The wanted rows, with the totals of all. `used` are further columns that were read."""
        context, positions = self.context, self.header.positions_used(self.chosen) | set(used)
        context.unread = find_unread(self.header, positions, self.body, wanted, context)
        rows.count(~rows.none(), None)
        rows.count_others(len(others.reasons), "totals, headings and the like")
        rows.count_others(self.sheet.rows_lost_in_sql, "dropped or merged by `sql`")
        if not context.source.where:
            return rows
        return rows.without(~wanted[rows.row_numbers - self.first_row], "not kept by `where`")

    def _dates_from_titles(self) -> dict[str, Field]:
        context = self.context
        dates = dates_of_list([[self.sheet.name or ""], *self.titles], context)
        assert dates is not None
        texts = {"period_start": dates.first, "period_end": dates.last}
        columns = {name: pa.chunked_array([[text]]) for name, text in texts.items()}
        fields = read_dates(columns, lambda _: self.header_row, context, in_workbook=False)
        first, last = (field.values[0].as_py() for field in fields.values())
        if context.table.name == "stock":
            # A stock list for this month shows the month so far.
            is_this_month = dates.first == dates.last and first <= context.today <= last
            day = context.today if is_this_month else last
            fields = {"counted_on": Field(pa.array([day], pa.date32()))}
            fact = f"The stock was taken as counted on {day}"
        else:
            fields = fields if first != last else {"period_start": fields["period_start"]}
            fact = f"Every row was taken as the use from {first} to {last}"
        if dates.origin == "run":
            message = (
                f"{fact}, the day on which the list was first read, since nothing dates it. Add a "
                "column counted_on, or put the day in the file's name: stock 2027-01-31.csv."
            )
            context.note("warning", "date_assumed", message, column="counted_on")
        else:
            name = next(iter(fields))
            message = f"{fact}, from the {dates.origin}. If that is wrong, add a {name} column."
            context.note("info", "date_from_title", message, column=name)
        everywhere = np.zeros(self.body.height, dtype=np.int32)
        return {name: field.take(everywhere) for name, field in fields.items()}

    def _titles_and_headings(self, others: OtherRows) -> tuple[list[str], list[str]]:
        titles = [" ".join(filter(None, cells)) for cells in self.titles]
        titles += [self.sheet.name or "", self.context.headers[self.id_name]]
        notes = others.notes()
        if not notes or not others.is_data.any():
            return titles, []
        first, last = np.flatnonzero(others.is_data)[[0, -1]]
        titles += [text for at, text in notes.items() if at > last and is_note_on_units(text)]
        headings = [text for at, text in notes.items() if at < last]
        has_sections = any(first < at < last for at in notes)
        return (titles, headings) if has_sections else (titles + headings, [])

    def _refuse_hopeless_columns(self, fields: dict[str, Field]) -> None:
        for column in self.context.table.columns:
            field = fields.get(column.name)
            if not column.required or field is None or field.problems is None:
                continue
            if _is_hopeless(field) and field.has_problem.sum() >= _HOPELESS_CELLS:
                index = int(field.has_problem.argmax())
                settings = self.context.setting("columns, date_order and decimal")
                raise UnreadableError(
                    f"No cell of the column can be read. {field.problems[index].as_py()} Check "
                    f"the {settings}.",
                    row=self.row_of(index),
                    column=column.name,
                )

    def _without_misfits(self, fields: dict[str, Field], rows: Indices | slice) -> dict[str, Field]:
        """Of a row whose cells may have shifted, no number can be trusted."""
        misfits = self.body.misfits
        if misfits is None or not misfits.any():
            return fields
        problems = text_where(misfits[rows], _MISFIT)
        typed = [name for name in fields if self.kinds[name] == "number"]
        typed = typed or [name for name in ("received_on", "yard_group", "unit") if name in fields]
        return fields | {name: fields[name].refusing(problems) for name in typed}

    def _other_rows(
        self, fields: dict[str, Field], numbers: list[Field], amounts: np.ndarray
    ) -> OtherRows:
        anchors = [
            fields[column.name]
            for column in self.context.table.columns
            if column.name in fields and not column.may_be_blank
            if (column.required and column.kind == "date")
            or (column.name == "yard_group" and self.id_name == "material_id")
            or (column.name == "site_id" and column.required)
        ]
        # Most goods movements have no order, but all have a material. Few lanes have one.
        has_materials = "material_id" in fields and self.context.table.name != "lanes"
        id_name = "material_id" if has_materials else self.id_name
        listing = Listing(
            self.body,
            self.header.cells,
            self.titles,
            self.row_of,
            self.chosen[id_name].position,
            fields[id_name],
            anchors,
            numbers,
            amounts,
            fields.get("unit"),
            is_wide=bool(self.header.periods),
        )
        others = find_other_rows(listing, self.context)
        if self.header.is_dated_by_title:
            for index in subtotals_by_id(self.body, listing.ids, amounts).tolist():
                others.is_data[index] = False
                others.reasons[index] = "total", f"{amounts[index]:g}"
        self._note_other_rows(others)
        return others

    def _note_other_rows(self, others: OtherRows) -> None:
        described = {
            index: f"row {self.row_of(index)} ({reason}: {quoted(text)})"
            for index, (reason, text) in others.reasons.items()
            if reason != "rule"
        }
        if described:
            count = "1 row is" if len(described) == 1 else f"{len(described):,} rows are"
            self.context.note(
                "info",
                "rows_passed_over",
                f"{count} not data: {listed(list(described.values()))}.",
                row=self.row_of(next(iter(described))),
            )

    def _quantity_column(self, position: int) -> int:
        """A period may stand over several columns, which the second header line names."""
        cells, below = self.header.cells, self.below_header
        end = position + 1
        while below and end < len(cells) and not cells[end] and below[end]:
            end += 1
        if end == position + 1:
            return position
        offset = quantity_among(below[position:end], self.context)
        if offset is None:
            cure = self.context.setting(f'columns = {{ quantity = "{below[position]}" }}')
            raise UnreadableError(
                f"Under {quoted(cells[position])} stand "
                f"{quoted_list(below[position:end])}. Say which is the "
                f"quantity, as with {cure}.",
                "ambiguous_column",
                row=self.header_row + 1,
                column="quantity",
            )
        return position + offset

    def _unpivoted(self, fields: dict[str, Field]) -> Rows:
        header, context, height = self.header, self.context, self.body.height
        positions, periods = read_periods(header.periods, header.cells, self.header_row, context)
        context.detected["layout"] = f"{len(positions)} periods across the top"
        note_possible_weeks(header.periods, [[self.sheet.name or ""], *self.titles], context)
        labels = pa.chunked_array([list(header.periods.values())], pa.string())
        sources = [self._quantity_column(position) for position in positions]
        columns = [self.body.columns[position] for position in sources]
        quantities = WideQuantities(columns, self._surroundings([labels]), context)
        sums = quantities.row_sums()
        others = self._other_rows(fields, [sums], sums.numbers())
        kept, wanted = np.flatnonzero(others.is_data), self._wanted(others)
        headers = [header.cells[at] for at in positions]
        planned = quantities.planned_periods(np.flatnonzero(wanted), headers)
        note_repeated_ids(fields, replace(others, is_data=wanted), self.row_of, context)

        sheet_rows, period_of_row = np.repeat(kept, len(planned)), np.tile(planned, len(kept))
        long = {name: field.take(sheet_rows) for name, field in fields.items()}
        long["period_start"] = in_years_of_rows(
            periods.take(period_of_row), long.get("year"), lambda _: self.header_row, context
        )
        long["quantity"] = quantities.field.take(period_of_row * height + sheet_rows)
        remarks = [
            self._remark(source, remark_of(header.cells[at]))
            for at, source in zip(positions, sources, strict=True)
        ]
        row_numbers = (self.first_row + sheet_rows).astype(np.int32)
        rows = Rows(
            self._without_misfits(long, sheet_rows),
            row_numbers,
            {"quantity": common_remark(remarks)},
            *self._titles_and_headings(others),
        )
        summaries = [at for at, cell in enumerate(header.cells) if is_summary(cell)]
        return self._accounted_for(rows, others, wanted, [*sources, *summaries])


def _is_hopeless(field: Field) -> bool:
    return bool(field.is_null.all() and field.has_problem.any())
