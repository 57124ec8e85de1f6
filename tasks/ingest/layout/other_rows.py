"""Tells data from what else a list holds: totals, headings, rules, footers, repeated headers.

When in doubt a row is kept. It then lacks something, and is reported as a bad row.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yardplan.tasks.ingest.context import Context, UnreadableError
from yardplan.tasks.ingest.formats.sheet import Body, Mask
from yardplan.tasks.ingest.layout.totals import TOTAL_LABEL, Sums, filled_cells, total_label
from yardplan.tasks.ingest.values.cells import Field, RowOf, codes_of, mask_of, matches, shown_texts

_RULE = re.compile(r"[-=_+~─═━┼:|*. ]*")
_COMMENT = re.compile(r"(#(?= )|--|//|\*\*)")
_FOOTER_LABEL = re.compile(
    r"(?i):$|^(printed|created|generated|exported|prepared|updated|run|erstellt) "
    r"(on|at|by|am|von)$|^(page|user|date|source|notes?|records|rows|count|"
    r"(row|record) count|number of \w+)$"
)
_GROUP_LABEL = r"\S \(\d+\)$"
_BATCH_ROWS = 50_000
_IDS_SAMPLED = 5000


@dataclass(frozen=True)
class Listing:
    """A sheet's rows below the header, both as cells and typed."""

    body: Body
    header: list[str]
    titles: list[list[str]]
    row_of: RowOf
    # Of the id column.
    id_position: int
    ids: Field
    # Besides the id, what no data row lacks: required dates, and a material's yard group.
    anchors: list[Field]
    numbers: list[Field]
    # What a total would add up, with NaN for nothing, and in which unit.
    amounts: np.ndarray
    units: Field | None
    is_wide: bool = False


@dataclass(frozen=True)
class OtherRows:
    is_data: Mask
    # By index, for rows that are not simply blank: what the row is, and its text.
    reasons: dict[int, tuple[str, str]]

    def notes(self) -> dict[int, str]:
        """By index: the text of headings, footers and the like."""
        wordy = ("heading or note", "page title", "footer")
        return {index: text for index, (reason, text) in self.reasons.items() if reason in wordy}


def find_other_rows(listing: Listing, context: Context) -> OtherRows:
    suspect = _suspects(listing)
    is_data = ~suspect
    if not suspect.any():
        return OtherRows(is_data, {})
    classifier = _RowClassifier(listing, suspect, context)
    reasons = {}
    indices = np.flatnonzero(suspect)
    for start in range(0, len(indices), _BATCH_ROWS):
        batch = indices[start : start + _BATCH_ROWS]
        columns = [shown_texts(column.take(batch)) for column in listing.body.columns]
        for index, cells in zip(batch.tolist(), zip(*columns, strict=True), strict=True):
            if not any(cells):
                continue
            if reason := classifier.reason(index, list(cells)):
                reasons[index] = reason, " ".join(cell for cell in cells if cell)
            else:
                is_data[index] = True
    return OtherRows(is_data, reasons)


def _suspects(listing: Listing) -> Mask:
    """The rows that are worth a look one by one. A clean file has none."""
    ids = listing.ids.values
    suspect = listing.ids.is_null
    odd_ids = matches(ids.dictionary, TOTAL_LABEL) | matches(ids.dictionary, _FOOTER_LABEL.pattern)
    odd_ids |= mask_of(pc.equal(ids.dictionary, listing.header[listing.id_position]))
    if odd_ids.any():
        suspect |= np.append(odd_ids, False)[codes_of(ids)]
    for anchor in listing.anchors:
        suspect |= anchor.is_null
    if listing.numbers and (not listing.anchors or _is_master(listing)):
        suspect |= np.logical_and.reduce([field.is_null for field in listing.numbers])
    suspect |= _group_headings(listing.body)
    # SAP marks subtotals with stars, in a column of their own.
    for position, column in enumerate(listing.body.columns[:2]):
        if column.type == pa.string() and not listing.header[position]:
            suspect |= mask_of(pc.match_substring(column, "*"))
    return suspect


def _group_headings(body: Body) -> Mask:
    """Odoo heads each group of a grouped list with its sums, beside a label such as `Ore (12)`."""
    if body.columns[0].type != pa.string() or not matches(body.columns[0][:1], _GROUP_LABEL).any():
        return np.zeros(body.height, dtype=bool)
    is_labelled = matches(body.columns[0], _GROUP_LABEL)
    filled = filled_cells(body)
    return np.asarray(is_labelled & (filled < np.append(filled[~is_labelled], 0).max()))


def _is_master(listing: Listing) -> bool:
    """Whether this is materials or yards, whose rows have no date."""
    return not listing.is_wide and not any(
        pa.types.is_date(anchor.values.type) for anchor in listing.anchors
    )


def _shape(text: str) -> str:
    """`A-9` for `ORE-710`, `Aa a` for `Iron ore`."""
    kinds = (
        "9" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in text
    )
    return re.sub(r"(.)\1+", r"\1", "".join(kinds))


def _without_digits(cells: list[str]) -> tuple[str, ...]:
    return tuple(re.sub(r"[\d\s]+", "", cell) for cell in cells if cell)


class _RowClassifier:
    def __init__(self, listing: Listing, suspect: Mask, context: Context) -> None:
        self.listing = listing
        self.context = context
        self.plain_rows = np.flatnonzero(~suspect)
        self.id_codes = codes_of(listing.ids.values)
        self.titles = {_without_digits(cells) for cells in listing.titles}
        self.heads_group = _group_headings(listing.body)
        self.lacks_id = listing.ids.is_null
        nothing = np.zeros(len(suspect), dtype=bool)
        self.lacks_anchor = np.logical_or.reduce([nothing, *(a.is_blank for a in listing.anchors)])
        self.has_anchor = np.logical_or.reduce([nothing, *(~a.is_null for a in listing.anchors)])
        self.has_number = np.logical_or.reduce([nothing, *(~n.is_null for n in listing.numbers)])
        typed = (listing.ids, *listing.anchors, *listing.numbers)
        self.says_nothing = np.logical_and.reduce([field.is_blank for field in typed])
        self.sums = Sums(
            listing.amounts,
            suspect,
            codes_of(listing.units.values) if listing.units else None,
            [listing.ids, *listing.anchors],
        )

    @cached_property
    def ids(self) -> set[str]:
        dictionary = self.listing.ids.values.dictionary
        return set(dictionary.take(np.unique(self.id_codes[self.plain_rows])).to_pylist())

    @cached_property
    def shapes(self) -> set[str]:
        return set(map(_shape, sorted(self.ids)[:: len(self.ids) // _IDS_SAMPLED + 1]))

    def is_like_id(self, text: str) -> bool:
        if text in self.ids or text in self.context.precedent.material_ids:
            return True
        shape = _shape(text)
        if not self.ids:
            return bool(text) and " " not in text and not self.listing.is_wide
        # A heading and an id without digits look alike. Only a master row is worth the doubt.
        return shape in self.shapes and ("9" in shape or _is_master(self.listing))

    def reason(self, index: int, cells: list[str]) -> str | None:
        """What the row is; None if it is data."""
        if _RULE.fullmatch("".join(cells)):
            return "rule"
        if self._is_header(index, cells):
            return "repeated header"
        if self.heads_group[index]:
            return "total"
        if self.has_number[index] and self._is_total(index, cells):
            return "total"
        if (
            self.listing.is_wide
            and self.listing.amounts[index] == 0
            and not any(cell.strip("0.,-") for cell in cells)
        ):
            return "empty formulas"
        return self._text_row(index, cells)

    def _is_header(self, index: int, cells: list[str]) -> bool:
        header = [cell.casefold() for cell in self.listing.header]
        folded = [cell.casefold() for cell in cells]
        if header[self.listing.id_position] not in folded:
            return False
        if all(cell in (above, "") for cell, above in zip(folded, header, strict=True)):
            return True
        if self.listing.is_wide or len((set(folded) & set(header)) - {""}) > 1:
            raise UnreadableError(
                "A second table with other columns begins here. Give each table a file or a sheet "
                "of its own.",
                row=self.listing.row_of(index),
            )
        return False

    def _is_total(self, index: int, cells: list[str]) -> bool:
        own_id = cells[self.listing.id_position]
        if total_label(own_id):
            return self._is_total_by_id(index, own_id)
        lacks_id, lacks_anchor = self.lacks_id[index], self.lacks_anchor[index]
        if labels := set(map(total_label, cells)) - {None}:
            if "plain" in labels and (lacks_id or lacks_anchor):
                return True
            return self.sums.adds_up(index, least_rows=1, by_key=True)
        if lacks_id and not self.has_anchor[index]:
            # With no date to lose as well, a row that equals the one above may have lost its id.
            return self.sums.adds_up(index, least_rows=1 if self.listing.anchors else 2)
        is_subtotal = lacks_anchor and self._neighbour_has_same_id(index, -1)
        return bool(is_subtotal) and self.sums.adds_up(index, least_rows=2)

    def _is_total_by_id(self, index: int, own_id: str) -> bool:
        """The id reads like a total, but so may a material's."""
        listing = self.listing
        is_plain = total_label(own_id) == "plain"
        if not listing.anchors:
            is_known = own_id in self.context.precedent.material_ids
            return not is_known and (is_plain or self.sums.adds_up(index, least_rows=1))
        if self.lacks_anchor[index]:
            return is_plain or not self.is_like_id(own_id) or self.sums.adds_up(index, least_rows=1)
        if _is_master(listing) or own_id in self.context.precedent.material_ids:
            return False
        return self.sums.adds_up(index, least_rows=2, by_key=True)

    def _neighbour_has_same_id(self, index: int, step: int) -> bool:
        neighbour = index + step
        return 0 <= neighbour < len(self.id_codes) and bool(
            self.id_codes[neighbour] == self.id_codes[index]
        )

    def _text_row(self, index: int, cells: list[str]) -> str | None:
        """For a row that is not a total. An id, a number or a date makes it data."""
        filled = [cell for cell in cells if cell]
        own_id = cells[self.listing.id_position]
        if self.is_like_id(own_id):
            heads_its_rows = len(filled) == 1 and self._neighbour_has_same_id(index, 1)
            return "heading" if heads_its_rows and not self.listing.is_wide else None
        if len(filled) == 1 and self._is_unsplit_row(filled[0]):
            return None
        if _without_digits(cells) in self.titles and re.search(r"[^\W\d]{3}", "".join(cells)):
            return "page title"
        if self._is_footer(index, own_id):
            return "footer"
        if self.has_number[index] or self.has_anchor[index]:
            return None
        if len(filled) == 1 or _COMMENT.match(filled[0]):
            return "heading or note"
        if total_label(own_id) == "plain":
            return "total"
        return "heading or note" if self.says_nothing[index] else None

    def _is_unsplit_row(self, text: str) -> bool:
        """A row that was typed with another separator than the rest."""
        parts = re.split(r"[;,|]", text)
        if len(parts) == 1:
            parts = text.split()
            return len(parts) > 1 and parts[0] in self.ids and parts[-1][-1].isdigit()
        return self.is_like_id(parts[0].strip('" ')) or (
            len(parts) > 2 and any(part.strip().replace(".", "").isdigit() for part in parts)
        )

    def _is_footer(self, index: int, own_id: str) -> bool:
        """Such as `Printed on, 2027-01-07`, below the last full row."""
        is_below = len(self.plain_rows) > 0 and index > self.plain_rows[-1]
        is_complete = self.has_number[index] and self.has_anchor[index]
        return bool(is_below and _FOOTER_LABEL.search(own_id) and not is_complete)
