"""Published tables: suppliers, money, and what became of the buyer's decisions.

Values are in the project's currency, and leave out the lines that have no price.
"""

from yardplan.tables.output import (
    FROM_SITE_ID,
    MATERIAL_ID,
    PROPOSAL_ID,
    SITE_ID,
    SUPPLIER_ID,
    OutputTable,
    count,
    day,
    number,
    text,
)

_UNPRICED_LINES = count("unpriced_lines", "Lines without a price, which the values leave out.")

DELIVERIES = OutputTable(
    "deliveries",
    "The proposed purchases: one row per supplier, site and due day.",
    ("due_on", "supplier_id", "site_id"),
    (
        SUPPLIER_ID,
        SITE_ID,
        day("due_on", "The day it is planned to arrive."),
        day("release_on", "The day to place the first of its orders."),
        count("lines", "Number of orders."),
        number("value", "Their value; empty if none has a price."),
        _UNPRICED_LINES,
        number("space", "Their quantities times `space_per_unit`."),
        count(
            "loads",
            "Loads needed beyond those of that day's open orders. Empty if the supplier has no "
            "`delivery_cost` or `load_capacity`.",
        ),
        number("delivery_cost", "What these loads cost."),
        number(
            "missing_value",
            "What the delivery, with open orders, lacks of the supplier's `min_order_value`. "
            "Empty without that, or without prices.",
        ),
    ),
)

SPEND = OutputTable(
    "spend",
    "The value of what is due over the horizon: one row per month, supplier and site.",
    ("month", "supplier_id", "site_id"),
    (
        day("month", "The first day of the month."),
        SUPPLIER_ID,
        SITE_ID,
        number("on_order_value", "Value of the open orders, on their projected days."),
        number("proposed_value", "Value of the proposals."),
        _UNPRICED_LINES,
    ),
)

SUPPLIER_PERFORMANCE = OutputTable(
    "supplier_performance",
    "One row per supplier. Past figures cover the last 365 days.",
    ("supplier_id",),
    (
        text("supplier_id", "The supplier."),
        text("name", "Its name."),
        count("materials", "Number of materials that can be bought from it now."),
        number("spend", "Value of what it delivered, at today's prices."),
        number("planned_spend", "Value of its open orders and proposals over the horizon."),
        _UNPRICED_LINES,
        count("deliveries", "Order lines that it delivered."),
        count("dated_deliveries", "Lines with a due day that it delivered, or that are overdue."),
        number("on_time_share", "The share of these that was complete by the day first agreed."),
        number(
            "promised_lead_time_days",
            "Mean days from order to the day first agreed, or else the stated lead time.",
        ),
        number("achieved_lead_time_days", "Mean days from order to the last receipt."),
    ),
)

DECISIONS = OutputTable(
    "decisions",
    "One row per decision of the buyer that is in force, or ended within 30 days.",
    ("decided_on", "material_id", "site_id", "proposal_id"),
    (
        MATERIAL_ID,
        SITE_ID,
        PROPOSAL_ID,
        text("decision", "`placed`, `fixed` or `refused`."),
        day("decided_on", "The day it was decided."),
        number("quantity", "Quantity of the order."),
        day("due_on", "The day it is due."),
        SUPPLIER_ID,
        text("order_id", "Its number in the ERP system, as given or found."),
        day("until", "The day on which a refusal ends."),
        text(
            "state",
            "`in_force`; `in_erp` once the exports show the order; `missing` if they should have "
            "by now; or `ended`.",
        ),
        FROM_SITE_ID,
    ),
    network_columns=("from_site_id",),
)
