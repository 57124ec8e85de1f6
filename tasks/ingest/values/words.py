"""What cells say in other systems' words and languages. The words are in words.toml."""

import re
import tomllib
from functools import cache
from importlib.resources import files

import numpy as np

from yardplan.tasks.ingest.formats.sheet import Mask
from yardplan.tasks.ingest.values.cells import Field, codes_of
from yardplan.tasks.ingest.values.date_spellings import simplified

_WORDS = tomllib.loads(files(__package__).joinpath("words.toml").read_text("utf-8"))
# The kinds of goods movement, in the order in which a type is tried.
MOVEMENTS = ("receipt_reversal", "not_use", "receipt", "use_reversal", "use")
# Odoo's locations that are not the plant's own stores.
LOCATIONS = ("supplier_location", "customer_location", "production_location", "virtual_location")


@cache
def _pattern(meaning: str) -> re.Pattern[str]:
    group, _, name = meaning.rpartition(".")
    return re.compile(re.sub(r"(^|\n) *", "", (_WORDS[group] if group else _WORDS)[name]))


def means(text: str, *meanings: str) -> bool:
    """Whether the text fits any of these entries of words.toml."""
    return meaning_of(text, *meanings) is not None


def meaning_of(text: str, *meanings: str) -> str | None:
    """The first of these entries of words.toml that the text fits."""
    plain = simplified(text)
    return next((meaning for meaning in meanings if _pattern(meaning).search(plain)), None)


def rows_by_meaning(field: Field, *meanings: str) -> dict[str, Mask]:
    """For each meaning, the rows whose text has it and none before it."""
    found = [meaning_of(text, *meanings) for text in field.values.dictionary.to_pylist()]
    codes = codes_of(field.values)
    return {name: np.array([each == name for each in [*found, None]])[codes] for name in meanings}


def rows_meaning(field: Field, meaning: str) -> Mask:
    """The rows whose text fits this entry of words.toml."""
    return rows_by_meaning(field, meaning)[meaning]
