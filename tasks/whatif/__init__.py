"""Overrides for a what-if, and its comparison with the published plan."""

from yardplan.tasks.whatif.comparison import key_figures
from yardplan.tasks.whatif.export import write_csv_tables
from yardplan.tasks.whatif.overrides import (
    Overrides,
    apply_edits,
    check_edited_ids,
    parse_overrides,
    scale_demand,
)

__all__ = [
    "Overrides",
    "apply_edits",
    "check_edited_ids",
    "key_figures",
    "parse_overrides",
    "scale_demand",
    "write_csv_tables",
]
