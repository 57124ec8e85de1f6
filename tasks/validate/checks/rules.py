"""What makes a row bad, and how each fault is put into words."""

from collections.abc import Callable
from dataclasses import dataclass

from yardplan.tables.inputs import CONSUMPTION, DEMAND_PLAN, MATERIALS, InputTable
from yardplan.tasks.validate.staging import Row

# An end date such as 9999-12-31 would spread a quantity so thin that it vanishes.
LONGEST_PERIOD_DAYS = 3700


@dataclass(frozen=True)
class Check:
    code: str
    # None: the column that the reader blamed, if any.
    column: str | None
    # Says what is wrong with a row, and what would be right.
    explain: Callable[[Row], str]


@dataclass(frozen=True)
class SqlRule:
    check: Check
    # True of a bad row of TABLE_rows.
    condition: str


def shown(value: object) -> str:
    if value is None:
        return "blank"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def sentence(text: str) -> str:
    text = text.strip()
    return text if text.endswith((".", "?", "!")) else f"{text}."


_UNREADABLE = SqlRule(
    Check("unreadable_value", None, lambda row: sentence(row["problem"])), "problem IS NOT NULL"
)
_PERIOD_RULES = (
    SqlRule(
        Check("missing_value", "period_end", lambda _: "period_end is blank; give the last day."),
        "period_end IS NULL AND period_start IS NOT NULL AND problem IS NULL",
    ),
    SqlRule(
        Check(
            "period_too_long",
            "period_end",
            lambda row: (
                f"The period from {row['period_start']} to {row['period_end']} is longer than "
                "ten years; give the days over which this quantity is used."
            ),
        ),
        f"period_end - period_start > {LONGEST_PERIOD_DAYS}",
    ),
)
_NO_HOLDING_COST = SqlRule(
    Check(
        "no_holding_cost",
        "holding_cost_per_year",
        lambda _: "There is no holding cost; give holding_cost_per_year or unit_cost.",
    ),
    "holding_cost_per_year IS NULL AND unit_cost IS NULL AND problem IS NULL",
)
_NO_ISSUE_DAY = SqlRule(
    Check(
        "missing_value",
        "issued_on",
        lambda _: "issued_on is blank in a file with several versions; say which this row is in.",
    ),
    "issued_on IS NULL AND has_versions AND problem IS NULL",
)
INCONVERTIBLE = Check(
    "unit_not_convertible",
    "unit",
    lambda row: (
        f"There is no known factor from `{row['unit']}` to the material's unit "
        f"`{row['own_unit']}`; give the quantity in `{row['own_unit']}`."
    ),
)
STRAY_DATE = Check(
    "stray_date",
    "period_start",
    lambda row: (
        f"period_start {row['period_start']} is more than a year from the file's other dates; "
        "check the year."
    ),
)


def sql_rules(table: InputTable) -> list[SqlRule]:
    further = {
        MATERIALS.name: (_NO_HOLDING_COST,),
        DEMAND_PLAN.name: (*_PERIOD_RULES, _NO_ISSUE_DAY),
        CONSUMPTION.name: _PERIOD_RULES,
    }
    return [_UNREADABLE, *further.get(table.name, ())]
