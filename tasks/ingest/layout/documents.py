"""Rows that do not name their own material or order, and ids that stand within labels."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yardplan.tasks.ingest.context import Context
from yardplan.tasks.ingest.formats.sheet import Body, Mask
from yardplan.tasks.ingest.layout.aliases import is_listed, without_path
from yardplan.tasks.ingest.layout.header import Header, Match
from yardplan.tasks.ingest.values.cells import (
    NO_TEXT,
    Distinct,
    Field,
    first_text,
    is_among,
    matches,
)

_FIRST_ROWS = 100
_LABEL = r"^\[([^\]]+)\] +(.+)$"


def _is_blank(body: Body, position: int) -> Mask:
    cells = Distinct.of(body.columns[position])
    return is_among(cells.texts, [""])[cells.codes]


def with_ids_from_headings(body: Body, chosen: dict[str, Match], context: Context) -> Body:
    """NetSuite's reports name a material in a heading, above its dated rows and their total."""
    dates = [c.name for c in context.table.columns if c.required and c.kind == "date"]
    if "material_id" not in chosen or not dates or dates[0] not in chosen:
        return body
    positions = chosen["material_id"].position, chosen[dates[0]].position
    for part in (Body([column[:_FIRST_ROWS] for column in body.columns]), body):
        has_id, has_date = (~_is_blank(part, position) for position in positions)
        if (has_id & has_date).any() or not has_date.any() or not has_id[: has_date.argmax()].any():
            return body
    rows = np.arange(body.height)
    headings = np.maximum.accumulate(np.where(has_id, rows, 0))
    # A heading's own figure is an opening balance.
    columns = [column.take(pa.array(rows, mask=has_id)) for column in body.columns]
    columns[positions[0]] = body.columns[positions[0]].take(pa.array(headings, mask=~has_date))
    message = f"{has_date.sum():,} rows were given the id in the heading above them."
    context.note("info", "ids_filled_down", message, column="material_id")
    return Body(columns, body.misfits)


def with_documents_filled_down(
    body: Body, header: Header, chosen: dict[str, Match], id_name: str
) -> Body:
    """Odoo gives the cells of an order or a recipe on its first line only."""
    of_lines = [without_path(cell)[1] for cell in header.cells]
    of_document = [match.position for match in chosen.values() if not of_lines[match.position]]
    id_position = chosen.get("material_id", chosen[id_name]).position
    if not of_lines[id_position] or not of_document:
        return body

    continues = np.logical_and.reduce([_is_blank(body, at) for at in of_document])
    rows = np.arange(body.height)
    firsts = np.maximum.accumulate(np.where(continues, 0, rows))
    sources = np.where(_is_blank(body, id_position), rows, firsts)
    columns = [
        column if is_of_line else column.take(sources)
        for column, is_of_line in zip(body.columns, of_lines, strict=False)
    ]
    return Body(columns, body.misfits)


def with_codes_from_labels(
    name: str, fields: dict[str, Field], context: Context
) -> dict[str, Field]:
    """`[RM-1] Iron ore` is the material RM-1, unless the material list has that whole label."""
    ids = fields[name]
    # A product without a reference goes by its name.
    described = fields.get("name") or fields.get("description")
    if described and is_listed(context.headers[name], "internal_reference"):
        fields[name] = ids = Field(first_text([ids.values, described.values]), ids.problems)
    labels = Distinct(ids.values.dictionary, ids.values.indices)
    is_label = matches(labels.texts, _LABEL)
    if not is_label.any() or context.precedent.material_ids & set(
        labels.texts.filter(is_label).to_pylist()
    ):
        return {}

    def part(group: str, otherwise: pa.Array | pa.Scalar) -> pa.DictionaryArray:
        texts = pc.replace_substring_regex(labels.texts, _LABEL, group)
        return pc.if_else(is_label, texts, otherwise).dictionary_encode().take(labels.codes)

    context.detected[f"ids in {name}"] = "the code in brackets"
    parts = {name: Field(part(r"\1", labels.texts), ids.problems)}
    described_by = "name" if context.table.name == "materials" else "description"
    if name == "material_id" and described_by not in fields:
        parts[described_by] = Field(part(r"\2", NO_TEXT))
    return parts
