"""Which of our columns a header may be. The names are in headers.toml."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.resources import files

from yardplan.settings.inputs import HELPER_COLUMNS
from yardplan.tables.inputs import INPUT_TABLES, InputTable, Kind
from yardplan.tasks.ingest.values.date_spellings import simplified

_NAMES = tomllib.loads(
    files("yardplan.tasks.ingest.layout").joinpath("headers.toml").read_text("utf-8")
)
# The general names of a column rank behind those that one system's export has for it.
_FIRST_GENERAL_RANK = 1000
_NO_COLUMNS = ("signs", "never", "only")

# By header key: the columns that it may be, each with the name's rank. Our own name has rank 0.
KnownHeaders = dict[str, dict[str, int]]


def _names(text: str) -> list[str]:
    while "{" in text:
        text = text.format_map(_NAMES["lists"])
    return [name.strip() for name in text.split(",") if name.strip()]


_ABBREVIATIONS = {
    short: word for word, shorts in _NAMES["abbreviations"].items() for short in _names(shorts)
}
_LINKING_WORDS = frozenset(_names(_NAMES["linking_words"]))


def readable_columns(table: InputTable) -> dict[str, Kind]:
    """The table's own columns, and those that only change how they are read."""
    return {column.name: column.kind for column in table.columns} | HELPER_COLUMNS[table.name]


@lru_cache(maxsize=20_000)
def header_key(header: str) -> str:
    """The same for `Material No.`, `materialNumber` and `MATERIAL_NUMBER`."""
    # SAP heads the price unit with a lone stroke.
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", "per" if header == "/" else header)
    words = re.findall(r"[^\W_]+|#", simplified(spaced))
    words[1:-1] = [word for word in words[1:-1] if word not in _LINKING_WORDS]
    return "".join(_ABBREVIATIONS.get(word, word) for word in words)


@cache
def _keys(text: str) -> tuple[str, ...]:
    """Each name also counts with its words run together, as in UNITOFMEASURE."""
    spellings = ((name, re.sub(r"[\W_]", "", name)) for name in _names(text))
    return tuple(dict.fromkeys(header_key(each) for pair in spellings for each in pair))


def is_listed(header: str, list_name: str) -> bool:
    """Whether the header is in this list of headers.toml."""
    return header_key(without_path(header)[0]) in _listed_keys(list_name)


@cache
def _listed_keys(list_name: str) -> frozenset[str]:
    return frozenset(_keys(_NAMES["lists"][list_name]))


def without_path(header: str) -> tuple[str, bool]:
    """`Order Lines/Product/Name` is `Product`, and a column of a document's lines."""
    parts = header.split("/")
    is_of_line = len(parts) > 1 and header_key(parts[0]) in _keys(_NAMES["line_prefixes"])
    parts = parts[is_of_line:]
    has_label = len(parts) > 1 and header_key(parts[-1]) in _keys(_NAMES["label_suffixes"])
    return "/".join(parts[:-1] if has_label else parts), is_of_line


def exports_with(headers: Iterable[str]) -> tuple[str, ...]:
    """The standard exports whose signs stand among these headers."""
    keys = {header_key(name) for header in headers for name in (header, without_path(header)[0])}
    return tuple(
        name
        for name, export in _NAMES["exports"].items()
        if any(keys >= _sign(sign) for sign in export["signs"])
    )


@cache
def _sign(text: str) -> frozenset[str]:
    return frozenset(map(header_key, _names(text)))


def _is_for(export: str, table_name: str) -> bool:
    """Most exports are about materials, of which a list of suppliers says nothing."""
    only = _NAMES["exports"][export].get("only")
    return bool(only == table_name if only else table_name != "suppliers")


@cache
def known_headers(table_name: str, exports: tuple[str, ...] = ()) -> KnownHeaders:
    """Every name of the table's columns, in a file that is one of these exports."""
    columns = readable_columns(INPUT_TABLES[table_name])
    general = _NAMES["shared"] | _NAMES["tables"][table_name]
    known: KnownHeaders = {}
    for name in columns:
        ranks = dict.fromkeys(_keys(name), 0)
        ranks |= {
            key: rank for rank, key in enumerate(_keys(general.get(name, "")), _FIRST_GENERAL_RANK)
        }
        for key, rank in ranks.items():
            known.setdefault(key, {})[name] = rank
    special: KnownHeaders = {}
    for export in (export for export in exports if _is_for(export, table_name)):
        for name, names in _NAMES["exports"][export].items():
            for rank, key in enumerate(() if name in _NO_COLUMNS else _keys(names), 1):
                # A name that means something else here loses its general meaning.
                general_ranks = known[key] if name in known.get(key, ()) else {}
                ranks = special.setdefault(key, general_ranks)
                ranks |= {name: rank} if name in columns else {}
        for name, names in _NAMES["exports"][export].get("never", {}).items():
            for key in _keys(names):
                known.get(key, {}).pop(name, None)
    return known | special
