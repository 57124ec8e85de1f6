"""Runs Great Expectations on data frames: in memory, offline and in silence."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import great_expectations as gx
import numpy as np
import pandas as pd
from great_expectations.core import ExpectationValidationResult
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)
from great_expectations.expectations.expectation import Expectation
from great_expectations.expectations.registry import get_expectation_impl

from yardplan.records.arrays import Ints
from yardplan.tables.checks import Check

_EVERY_BAD_ROW = {
    "result_format": "COMPLETE",
    "partial_unexpected_count": 0,
    "return_unexpected_index_query": False,
}


@dataclass(frozen=True)
class ExpectationResult:
    passed: bool
    # Positions in the frame. Empty for an expectation of the table as a whole.
    failed_rows: Ints
    observed: object
    # Why it could not be evaluated, which GX reports like a failure.
    error: str | None


def failures_of(suite: Sequence[Check], rows: pd.DataFrame) -> list[tuple[Check, Ints]]:
    """The row_key of the rows that fail each check. `rows` also tells which is_readable."""
    # Only the check for blanks has anything to say of a blank column.
    is_filled = rows.notna().any()
    needed = [one for one in suite if one.code == "missing_value" or is_filled[one.columns].all()]
    expectations = [
        get_expectation_impl(f"expect_column_{one.expectation}")(**one.arguments) for one in needed
    ]
    row_keys, is_readable = rows.pop("row_key").to_numpy(), rows.pop("is_readable").to_numpy()
    failures = []
    for check, outcome in zip(needed, evaluate(expectations, rows), strict=True):
        if outcome.error or not (outcome.passed or len(outcome.failed_rows)):
            raise RuntimeError(f"GX could not test {check.column}: {outcome.error}")
        failed = outcome.failed_rows
        failed = failed[is_readable[failed]] if check.code == "missing_value" else failed
        failures.append((check, np.asarray(row_keys[failed], np.int64)))
    return failures


def evaluate(expectations: Sequence[Expectation], frame: pd.DataFrame) -> list[ExpectationResult]:
    """One outcome for each expectation, in their order."""
    # Results come in another order, so each expectation carries its position.
    numbered = [
        expectation.copy(update={"meta": {"position": position}, "id": None})
        for position, expectation in enumerate(expectations)
    ]
    with silenced():
        # Nothing is shared between calls: a batch definition is not safe across threads.
        config = DataContextConfig(
            store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=ProgressBarsConfig(globally=False),
            analytics_enabled=False,
        )
        context = gx.get_context(mode="ephemeral", project_config=config)
        asset = context.data_sources.add_pandas("yardplan").add_dataframe_asset("rows")
        batch = asset.add_batch_definition_whole_dataframe("rows").get_batch({"dataframe": frame})
        suite = gx.ExpectationSuite("rows", numbered)
        results = batch.validate(suite, result_format=dict(_EVERY_BAD_ROW)).results
        # The context lives on in reference cycles, and would keep the rows alive with it.
        context.data_sources.delete("yardplan")
    by_position = {
        result.expectation_config.meta["position"]: _outcome(result)
        for result in results
        if result.expectation_config and result.expectation_config.meta
    }
    return [by_position[position] for position in range(len(expectations))]


def _outcome(result: ExpectationValidationResult) -> ExpectationResult:
    passed = bool(result.success)
    failed_rows = [] if passed else result.result.get("unexpected_index_list") or []
    return ExpectationResult(
        passed,
        np.asarray(failed_rows, np.int64),
        result.result.get("observed_value"),
        _error(result),
    )


def _error(result: ExpectationValidationResult) -> str | None:
    info = result.exception_info or {}
    # One entry for the expectation, or one for each of its metrics.
    for entry in [info] if "raised_exception" in info else info.values():
        if entry["raised_exception"]:
            return str(entry["exception_message"])
    return None


@contextmanager
def silenced() -> Iterator[None]:
    logger = logging.getLogger("great_expectations")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)
