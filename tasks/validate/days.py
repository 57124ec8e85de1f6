"""The dates that each load of a plan or history holds, in the temporary table TABLE_days."""

from dataclasses import dataclass

from yardplan.tables.inputs import CONSUMPTION, DEMAND_PLAN, LEAD_TIMES, InputTable
from yardplan.tasks.validate.checks.rules import LONGEST_PERIOD_DAYS
from yardplan.tasks.validate.staging import Staging
from yardplan.warehouse import transaction


@dataclass(frozen=True)
class _Dates:
    start: str
    end: str
    # A wrong year stretches a file with zeros. More rows than this so far out are taken as real.
    stray_share: float
    issued_on: str = "NULL::DATE"


_DATES = {
    DEMAND_PLAN.name: _Dates("period_start", "period_end", 0.1, "issued_on"),
    CONSUMPTION.name: _Dates("period_start", "period_end", 0.02),
    LEAD_TIMES.name: _Dates("ordered_on", "received_on", 0.02),
}


def stage_days(staging: Staging, table: InputTable) -> None:
    dates = _DATES[table.name]
    loads = [load for load in staging.loads_of(table) if load.row_count]
    staging.put(
        "load_identities",
        load_id=("INTEGER", [load.load_id for load in loads]),
        identity=("VARCHAR", [load.identity for load in loads]),
    )
    with transaction(staging.db):
        staging.execute(
            "days_stored",
            table=table.name,
            start=dates.start,
            end=dates.end,
            issued_on=dates.issued_on,
            longest_days=str(LONGEST_PERIOD_DAYS),
        )
    staging.execute("days", {"stray_share": dates.stray_share}, table=table.name)
