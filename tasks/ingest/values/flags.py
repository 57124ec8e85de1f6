"""Columns that say yes or no."""

import numpy as np
import pyarrow as pa

from yardplan.tasks.ingest.values.cells import MISSING_WORDS, Distinct, Field, is_among, unmarked
from yardplan.tasks.ingest.values.words import meaning_of


def _flag(text: str) -> bool | None:
    if meaning := meaning_of(text, "yes", "no"):
        return meaning == "yes"
    # Under In stock, a quantity says as much.
    try:
        return float(text.replace(",", "")) > 0
    except ValueError:
        return None


def read_flags(column: pa.ChunkedArray) -> Field:
    distinct = Distinct.of(column)
    texts = unmarked(distinct.texts)
    is_blank = is_among(texts, MISSING_WORDS)
    flags = [_flag(text) for text in texts.to_pylist()]
    bad = np.array([flag is None for flag in flags], dtype=bool) & ~is_blank
    values = distinct.spread(pa.array(flags, pa.bool_(), mask=is_blank))
    return Field(values, distinct.problems(bad, "is neither yes nor no. Write true or false."))


def are_flags(column: pa.ChunkedArray) -> bool:
    """Whether the cells say yes or no in words, rather than give numbers."""
    texts = set(Distinct.of(column).texts.to_pylist()) - {""}
    return bool(texts) and all(
        meaning_of(text, "yes", "no") and not text.isdigit() for text in texts
    )
