"""Two habits of Odoo's exports: a document named on its first line only, and ids within labels."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yardplan.tasks.ingest.context import Context
from yardplan.tasks.ingest.formats.sheet import Body, Mask
from yardplan.tasks.ingest.layout.aliases import without_path
from yardplan.tasks.ingest.layout.header import Header, Match
from yardplan.tasks.ingest.values.cells import NO_TEXT, Distinct, Field, is_among, matches

_LABEL = r"^\[([^\]]+)\] +(.+)$"


def with_documents_filled_down(
    body: Body, header: Header, chosen: dict[str, Match], id_name: str
) -> Body:
    """Give the further lines of an order or a recipe the cells of its first."""
    of_lines = [without_path(cell)[1] for cell in header.cells]
    of_document = [match.position for match in chosen.values() if not of_lines[match.position]]
    id_position = chosen.get("material_id", chosen[id_name]).position
    if not of_lines[id_position] or not of_document:
        return body

    def is_blank(position: int) -> Mask:
        cells = Distinct.of(body.columns[position])
        return is_among(cells.texts, [""])[cells.codes]

    continues = np.logical_and.reduce(list(map(is_blank, of_document)))
    rows = np.arange(body.height)
    firsts = np.maximum.accumulate(np.where(continues, 0, rows))
    sources = np.where(is_blank(id_position), rows, firsts)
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
