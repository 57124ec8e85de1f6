"""The dates that each load of a plan or history holds, in the temporary table TABLE_days."""

from yardplan.tables.checks import LONGEST_PERIOD_DAYS
from yardplan.tables.inputs import (
    CONSUMPTION,
    DEMAND_PLAN,
    LEAD_TIMES,
    PRODUCTION_PLAN,
    PURCHASE_ORDERS,
    RECEIPTS,
    InputTable,
)
from yardplan.tasks.validate.staging import Staging
from yardplan.warehouse import transaction

# By table: a row's first day, last day and issue day, and the share of a file's rows up to which
# dates far from the rest are taken for a wrong year, which would stretch the file with zeros.
_DATES = {
    DEMAND_PLAN.name: ("period_start", "period_end", "issued_on", 0.1),
    PRODUCTION_PLAN.name: ("period_start", "period_end", "issued_on", 0.1),
    CONSUMPTION.name: ("period_start", "period_end", "NULL::DATE", 0.02),
    LEAD_TIMES.name: ("ordered_on", "received_on", "NULL::DATE", 0.02),
    PURCHASE_ORDERS.name: ("ordered_on", "ordered_on", "NULL::DATE", 0.02),
    RECEIPTS.name: ("received_on", "received_on", "NULL::DATE", 0.02),
}


def stage_days(staging: Staging, table: InputTable) -> None:
    start, end, issued_on, stray_share = _DATES[table.name]
    staging.put_identities([load for load in staging.loads_of(table) if load.row_count])
    dates = {"start": start, "end": end, "issued_on": issued_on, "table": table.name}
    with transaction(staging.db):
        staging.execute("loads/cache_days", None, longest_days=LONGEST_PERIOD_DAYS, **dates)
    staging.execute("loads/days", {"stray_share": stray_share}, table=table.name)
