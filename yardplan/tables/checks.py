"""What makes a single row bad, and how each fault is put into words.

Validation and `yardplan inspect` apply the same checks. A run has Great Expectations carry out
those that have an `expectation`; `inspect`, which must start quickly, uses their SQL.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from yardplan.tables.inputs import MATERIALS, ZERO_MEANS_NONE, InputColumn, InputTable
from yardplan.tables.weekdays import WEEKDAYS_PATTERN

# An end date such as 9999-12-31 would spread a quantity so thin that it vanishes.
LONGEST_PERIOD_DAYS = 3700
# Beyond any real quantity or price, and far enough from overflow for later sums and squares.
_LARGEST = 1e18
_DATES_IN_ORDER = (
    ("period_start", "period_end"),
    ("ordered_on", "received_on"),
    ("valid_from", "valid_to"),
)


@dataclass(frozen=True)
class Check:
    code: str
    # None: the column that the reader blamed, if any.
    column: str | None
    # What is wrong with a row and what would be right. A text has the row's cells filled in.
    wording: str | Callable[[Mapping[str, Any]], str]
    # SQL that is true of a bad row of TABLE_rows.
    condition: str | None = None
    # The name of the GX expectation that good rows meet, and its arguments.
    expectation: str | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        """Those that its expectation tests."""
        return [name for key, name in self.arguments.items() if key.startswith("column")]

    def explain(self, row: Mapping[str, Any]) -> str:
        wording = self.wording
        return sentence(wording.format_map(row) if isinstance(wording, str) else wording(row))


def shown(value: object) -> str:
    if value is None:
        return "blank"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def sentence(text: str) -> str:
    text = text.strip()
    return text if text.endswith((".", "?", "!")) else f"{text}."


INCONVERTIBLE = Check(
    "unit_not_convertible",
    "unit",
    "There is no known factor from `{unit}` to the material's unit `{own_unit}`; give the "
    "quantity in `{own_unit}`.",
)
NO_ORDER_COST = Check(
    "missing_value",
    "order_cost",
    "order_cost is blank; fill it in, or set `defaults.order_cost`.",
    "order_cost IS NULL AND problem IS NULL",
)
NO_HOLDING_COST = Check(
    "no_holding_cost",
    "holding_cost_per_year",
    "There is no holding cost; give holding_cost_per_year or unit_cost, here or under [defaults], "
    "or an offer with a price.",
    "holding_cost_per_year IS NULL AND unit_cost IS NULL AND problem IS NULL",
)
STRAY_DATE = Check(
    "stray_date",
    "period_start",
    "period_start {period_start} is more than a year from the file's other dates; check the year.",
)


def row_checks(table: InputTable) -> Iterator[Check]:
    """The checks that follow from a table's definition."""
    yield Check("unreadable_value", None, "{problem}", "problem IS NOT NULL")
    if "period_end" in table.column_names:
        blank = "period_end IS NULL AND period_start IS NOT NULL AND problem IS NULL"
        yield Check("missing_value", "period_end", "period_end is blank; give the last day.", blank)
        yield Check(
            "period_too_long",
            "period_end",
            "The period from {period_start} to {period_end} is longer than ten years; give the "
            "days over which this quantity is used.",
            f"period_end - period_start > {LONGEST_PERIOD_DAYS}",
        )
    if table is MATERIALS:
        yield NO_ORDER_COST
        yield NO_HOLDING_COST
    if "delivery_days" in table.column_names:
        yield Check(
            "out_of_range",
            "delivery_days",
            "delivery_days is `{delivery_days}`, but must be weekdays such as tue,fri or mon-fri.",
            f"NOT regexp_full_match(lower(delivery_days), '{WEEKDAYS_PATTERN}')",
        )
    for column in table.columns:
        name = column.name
        if column.required and not column.may_be_blank:
            # A cell that could not be read is null too, and its row has a better explanation.
            wording, blank = f"{name} is blank; fill it in.", f"{name} IS NULL AND problem IS NULL"
            yield Check(
                "missing_value", name, wording, blank, "values_to_not_be_null", {"column": name}
            )
        if column.kind == "number":
            yield _range_check(column)
        if column.choices:
            yield Check(
                "out_of_range",
                name,
                f"{name} is `{{{name}}}`, but must be {' or '.join(column.choices)}.",
                f"{name} NOT IN {list(column.choices)}",
                "values_to_be_in_set",
                {"column": name, "value_set": list(column.choices)},
            )
    for name in table.key[:1]:
        wording, key = f"`{{{name}}}` is in more than one row; keep one.", key_cell(table)
        repeated = f"{key} IN (SELECT {key} FROM {table.name}_rows GROUP BY 1 HAVING count(*) > 1)"
        yield Check(
            "duplicate_key", name, wording, repeated, "values_to_be_unique", {"column": name}
        )
    for earlier, later in _DATES_IN_ORDER:
        if earlier in table.column_names and later in table.column_names:
            yield Check(
                "dates_out_of_order",
                later,
                f"{later} {{{later}}} is before {earlier} {{{earlier}}}; check both dates.",
                f"{later} < {earlier}",
                "pair_values_a_to_be_greater_than_b",
                {"column_A": later, "column_B": earlier, "or_equal": True}
                | {"ignore_row_if": "either_value_is_missing"},
            )


def key_cell(table: InputTable) -> str:
    """SQL for a row's id and site in one text, which is null without the id. No id has a tab."""
    return f"{table.key[0]} || chr(9) || coalesce(site_id, '')"


def _range_check(column: InputColumn) -> Check:
    limits = {"at least": column.at_least, "above": column.above, "at most": column.at_most}
    wanted = " and ".join(f"{key} {limit:g}" for key, limit in limits.items() if limit is not None)

    def explain(row: Mapping[str, Any]) -> str:
        value = row[column.name]
        why = "which is too large to be meant" if abs(value) > _LARGEST else f"but must be {wanted}"
        return f"{column.name} is {shown(value)}, {why}."

    name, is_strict = column.name, column.above is not None
    least = next(limit for limit in (column.above, column.at_least, -_LARGEST) if limit is not None)
    most = _LARGEST if column.at_most is None else column.at_most
    condition = f"({name} {'<=' if is_strict else '<'} {least} OR {name} > {most})"
    arguments = {"column": name, "min_value": least, "strict_min": is_strict, "max_value": most}
    return Check("out_of_range", name, explain, condition, "values_to_be_between", arguments)


def filled_cells(defaults: Mapping[str, str | float]) -> dict[str, str]:
    """By column of materials that changes: SQL for its value with `[defaults]` applied."""
    cells = {}
    for name, value in defaults.items():
        literal = "'" + value.replace("'", "''") + "'" if isinstance(value, str) else repr(value)
        if name == "holding_cost_per_year":
            # A material's own price says more than a holding cost for all.
            literal = f"if(unit_cost IS NULL, {literal}, NULL)"
        cells[name] = f"coalesce({name}, {literal})"
    return cells | {name: f"nullif({cells.get(name, name)}, 0)" for name in ZERO_MEANS_NONE}


def lacking_costs(filled: Collection[str]) -> Iterator[tuple[str, str]]:
    """Column and message for each cost that no material has, given the columns with any value."""
    if "order_cost" not in filled:
        yield (
            "order_cost",
            "No material has an order_cost, the fixed cost of placing and receiving one order. Set "
            "`defaults.order_cost` (write order_cost = 100 under [defaults] in yardplan.toml), or "
            "give the column in materials.",
        )
    if "unit_cost" not in filled and "holding_cost_per_year" not in filled:
        yield (
            "holding_cost_per_year",
            "No material has a unit_cost or a holding_cost_per_year. Set `defaults.unit_cost` or "
            "`defaults.holding_cost_per_year` in yardplan.toml, give either in materials, or add "
            "offers.",
        )
