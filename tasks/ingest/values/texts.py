"""Ids, names and units."""

import pyarrow as pa
import pyarrow.compute as pc

from yardplan.tables.currencies import canonical_currency
from yardplan.tasks.ingest.values.cells import (
    MISSING_WORDS,
    NO_TEXT,
    NULL_MARKS,
    Distinct,
    Field,
    is_among,
    is_error,
    matches,
    unmarked,
)
from yardplan.tasks.ingest.values.words import meaning_of
from yardplan.units import canonical_unit

# NA may be sodium or North America, and "unknown" a yard group.
_KEYS = ("material_id", "product_id", "yard_id", "yard_group", "site_id", "from_site_id")
_CHOICES = {
    "procurement": ("make", "buy", "blank"),
    "managed_by": ("supplier", "us"),
    "kind": ("supply", "surplus"),
}
_ROUNDED_BY_EXCEL = r"^\d([.,]\d+)?[Ee]\+\d\d$"


def _choice(name: str, text: str) -> str | None:
    """Our word for another system's. One that is not known stays, and makes its row bad."""
    meaning = meaning_of(text, *(f"{name}.{choice}" for choice in _CHOICES[name]))
    choice = meaning.partition(".")[2] if meaning else text
    return None if choice == "blank" else choice


def read_texts(column: pa.ChunkedArray, name: str) -> Field:
    distinct = Distinct.of(column)
    texts = unmarked(distinct.texts)
    bad = is_error(texts)
    if name in ("name", "description"):
        # Nothing rests on a name, so a broken one does not cost its row.
        return Field(distinct.spread_texts(pc.if_else(bad | is_among(texts, [""]), NO_TEXT, texts)))
    bad |= matches(texts, _ROUNDED_BY_EXCEL)
    missing = is_among(texts, NULL_MARKS if name in _KEYS else MISSING_WORDS)
    # pandas writes a column of numeric ids this way once one of them is blank.
    if (missing | matches(texts, r"^\d{3,}\.0$")).all():
        texts = pc.replace_substring(texts, ".0", "")
    if name == "line":
        texts = pc.replace_substring_regex(texts, r"^0*(\d+)(\.0+)?$", r"\1")
    elif name in ("demand_source", "decision"):
        texts = pc.utf8_lower(texts)
    elif name in _CHOICES:
        texts = pa.array([_choice(name, text) for text in texts.to_pylist()], pa.string())
    elif name == "order_id":
        texts = pc.replace_substring_regex(texts, "^Purchase Order #", "")
    elif name == "currency":
        texts = pa.array(map(canonical_currency, texts.to_pylist()), pa.string())
    # An order unit keeps the spelling that its ERP system knows.
    elif name in ("unit", "sku_unit"):
        texts = pa.array(map(canonical_unit, texts.to_pylist()), pa.string())
    return Field(
        distinct.spread_texts(pc.if_else(bad | missing, NO_TEXT, texts)),
        distinct.problems(
            bad, "is a long id that a spreadsheet has rounded. Export the column as text."
        ),
    )
