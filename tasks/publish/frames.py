"""A run's published tables as DataFrames, for a caller who wants no files."""

import pandas as pd

from yardplan.records.results import RunResult
from yardplan.tasks.publish.history import record_publication, store_run
from yardplan.tasks.publish.tables import REPORTING_TABLES, published_query
from yardplan.warehouse import Connection, transaction


def published_frames(warehouse: Connection, result: RunResult) -> dict[str, pd.DataFrame]:
    """Stores the run in a throwaway warehouse, so that each table is what a reader would get."""
    with transaction(warehouse):
        record_publication(warehouse, result.run_id)
        store_run(warehouse, result)
    return {
        name: warehouse.sql(published_query(table)).df() for name, table in REPORTING_TABLES.items()
    }
