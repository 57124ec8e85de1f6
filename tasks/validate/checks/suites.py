"""The GX suite that follows from a table's definition."""

from collections.abc import Iterator
from dataclasses import dataclass

from great_expectations.expectations.core.expect_column_pair_values_a_to_be_greater_than_b import (
    ExpectColumnPairValuesAToBeGreaterThanB,
)
from great_expectations.expectations.core.expect_column_values_to_be_between import (
    ExpectColumnValuesToBeBetween,
)
from great_expectations.expectations.core.expect_column_values_to_be_unique import (
    ExpectColumnValuesToBeUnique,
)
from great_expectations.expectations.core.expect_column_values_to_not_be_null import (
    ExpectColumnValuesToNotBeNull,
)
from great_expectations.expectations.expectation import Expectation

from yardplan.tables.inputs import InputColumn, InputTable
from yardplan.tasks.validate.checks.rules import Check, shown
from yardplan.tasks.validate.staging import Row

# Beyond any real quantity or price, and far enough from overflow for later sums and squares.
_LARGEST = 1e18
_DATES_IN_ORDER = (("period_start", "period_end"), ("ordered_on", "received_on"))


@dataclass(frozen=True)
class Test:
    check: Check
    expectation: Expectation
    columns: tuple[str, ...]
    # Most tests pass over blank cells, and need not run on a blank column.
    tests_blanks: bool = False


def suite_of(table: InputTable) -> list[Test]:
    return list(_tests(table))


def _tests(table: InputTable) -> Iterator[Test]:
    for column in table.columns:
        if column.required and not column.may_be_blank:
            yield _is_filled(column.name)
        if column.kind == "number":
            yield _is_in_range(column)
    for name in table.key:
        yield _is_unique(name)
    for earlier, later in _DATES_IN_ORDER:
        if later in table.column_names:
            yield _are_in_order(earlier, later)


def _is_filled(name: str) -> Test:
    return Test(
        Check("missing_value", name, lambda _: f"{name} is blank; fill it in."),
        ExpectColumnValuesToNotBeNull(column=name),
        (name,),
        tests_blanks=True,
    )


def _is_in_range(column: InputColumn) -> Test:
    limits = {"at least": column.at_least, "above": column.above, "at most": column.at_most}
    wanted = " and ".join(
        f"{words} {limit:g}" for words, limit in limits.items() if limit is not None
    )

    def explain(row: Row) -> str:
        value = row[column.name]
        if abs(value) > _LARGEST:
            return f"{column.name} is {shown(value)}, which is too large to be meant."
        return f"{column.name} is {shown(value)}, but must be {wanted}."

    lowest = next(
        limit for limit in (column.above, column.at_least, -_LARGEST) if limit is not None
    )
    expectation = ExpectColumnValuesToBeBetween(
        column=column.name,
        min_value=lowest,
        strict_min=column.above is not None,
        max_value=_LARGEST if column.at_most is None else column.at_most,
    )
    return Test(Check("out_of_range", column.name, explain), expectation, (column.name,))


def _is_unique(name: str) -> Test:
    return Test(
        Check(
            "duplicate_key", name, lambda row: f"`{row[name]}` is in more than one row; keep one."
        ),
        ExpectColumnValuesToBeUnique(column=name),
        (name,),
    )


def _are_in_order(earlier: str, later: str) -> Test:
    def explain(row: Row) -> str:
        return f"{later} {row[later]} is before {earlier} {row[earlier]}; check both dates."

    expectation = ExpectColumnPairValuesAToBeGreaterThanB(
        column_A=later, column_B=earlier, or_equal=True, ignore_row_if="either_value_is_missing"
    )
    return Test(Check("dates_out_of_order", later, explain), expectation, (earlier, later))
