"""The list of published tables."""

from yardplan.tables.buying import DECISIONS, DELIVERIES, SPEND, SUPPLIER_PERFORMANCE
from yardplan.tables.network import NETWORK, PEGGING, SUPPLIER_SCHEDULES
from yardplan.tables.orders import (
    ORDER_CHANGES,
    ORDERS,
    OUTLOOK,
    PROJECTION,
    RUN_CHANGES,
    SCHEDULES,
)
from yardplan.tables.plan import (
    FINDINGS,
    PLAN,
    PLAN_CHANGES,
    PLAN_HISTORY,
    RECONCILIATION,
    RUNS,
    YARD_GROUPS,
)
from yardplan.tables.risk import FIT_HISTOGRAMS, FITS, FORECAST, SERVICE

# What one run produces, and the warehouse keeps for each run.
RUN_TABLES = {
    table.name: table
    for table in (
        PLAN,
        YARD_GROUPS,
        ORDERS,
        ORDER_CHANGES,
        SCHEDULES,
        PROJECTION,
        OUTLOOK,
        DELIVERIES,
        SPEND,
        SUPPLIER_PERFORMANCE,
        SUPPLIER_SCHEDULES,
        NETWORK,
        PEGGING,
        DECISIONS,
        RUN_CHANGES,
        PLAN_CHANGES,
        SERVICE,
        FORECAST,
        FITS,
        FIT_HISTOGRAMS,
        FINDINGS,
        RECONCILIATION,
        RUNS,
    )
}

PUBLISHED_TABLES = {**RUN_TABLES, PLAN_HISTORY.name: PLAN_HISTORY}
