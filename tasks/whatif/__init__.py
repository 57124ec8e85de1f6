"""Overrides for a what-if, and its comparison with the published plan."""

from yardplan.tasks.whatif.comparison import key_figures
from yardplan.tasks.whatif.export import write_csv_tables
from yardplan.tasks.whatif.overrides import Overrides, apply_edits, overridden, parse_overrides

__all__ = [
    "Overrides",
    "apply_edits",
    "key_figures",
    "overridden",
    "parse_overrides",
    "write_csv_tables",
]
