"""Synthetic runs, with a value of its type in every declared column."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from yardplan.records.results import RunResult
from yardplan.settings.storage import HistorySettings
from yardplan.tables.published import RUN_TABLES
from yardplan.tasks.publish import publish

AWKWARD_TEXT = 'O\'Brien; "x",\\N\n\\.\n<b>鉄鉱石</b>'


def _values_by_type(cost, age_days):
    """Two rows: a value, and a missing one."""
    now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    return {
        "VARCHAR": pd.Series([AWKWARD_TEXT, None], dtype="str"),
        "DOUBLE": pd.Series([cost, np.nan]),
        "BIGINT": pd.Series([7, None], dtype="Int64"),
        "BOOLEAN": pd.Series([True, False]),
        "DATE": pd.Series(["2027-03-04", None], dtype="datetime64[s]"),
        "TIMESTAMP": pd.Series([now - timedelta(age_days), None], dtype="datetime64[us]"),
        "FLOAT[]": pd.Series([np.array([0.5, 2], "float32"), np.array([], "float32")]),
    }


def made_up_run(run_id, cost=0.1, age_days=0, advice=None):
    """Runs with the same `advice` repeat one another."""
    values = _values_by_type(cost, age_days)
    tables = {
        name: pd.DataFrame({c.name: values[c.sql_type] for c in table.columns})
        for name, table in RUN_TABLES.items()
    }
    tables["plan"]["master_data"] = pd.Series([advice or run_id, None], dtype="str")
    return RunResult(run_id, tables | {"runs": tables["runs"].head(1)})


def write_run_id(result, file):
    file.write_text(result.run_id)


DOCUMENTS = dict.fromkeys(("report.html", "plan.xlsx", "erp_import.csv"), write_run_id)


def publish_runs(warehouse, project, *run_ids, **retention):
    for run_id in run_ids:
        publish(warehouse, project, made_up_run(run_id), DOCUMENTS, HistorySettings(**retention))
