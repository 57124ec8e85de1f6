"""Published tables: suppliers, money, and what became of the buyer's decisions.

Values are in the project's currency, and leave out the lines that have no price.
"""

from yardplan.tables.output import MATERIAL_ID, SITE_ID, OutputTable, count, day, number, text

_SUPPLIER_ID = text("supplier_id", "The supplier; empty for the materials that have none.")
_UNPRICED_LINES = count("unpriced_lines", "Lines without a price, which the values leave out.")

DELIVERIES = OutputTable(
    "deliveries",
    "This run's proposals as they arrive: one row per supplier, site and due day.",
    ("due_on", "supplier_id", "site_id"),
    (
        _SUPPLIER_ID,
        SITE_ID,
        day("due_on", "The day it is planned to arrive."),
        day("release_on", "The day to place the first of its orders."),
        count("lines", "Number of orders."),
        number("value", "Their value; empty if none has a price."),
        _UNPRICED_LINES,
        number("space", "Their quantities times `space_per_unit`."),
        count(
            "loads",
            "The loads that they add to those of that day's open orders. Empty if the supplier "
            "has neither a `delivery_cost` nor a `load_capacity`.",
        ),
        number("delivery_cost", "What these loads cost."),
        number(
            "missing_value",
            "What they and that day's open orders lack of the supplier's `min_order_value`. Empty "
            "if it has none, or if a line has no price.",
        ),
    ),
)

SPEND = OutputTable(
    "spend",
    "The value of what is due over the horizon: one row per month, supplier and site.",
    ("month", "supplier_id", "site_id"),
    (
        day("month", "The first day of the month."),
        _SUPPLIER_ID,
        SITE_ID,
        number("on_order_value", "Of the open orders, on the days that the projection counts on."),
        number("proposed_value", "Of the proposals."),
        _UNPRICED_LINES,
    ),
)

SUPPLIER_PERFORMANCE = OutputTable(
    "supplier_performance",
    "One row per supplier. Past figures are of the orders that arrived in the last 365 days.",
    ("supplier_id",),
    (
        text("supplier_id", "The supplier."),
        text("name", "Its name in `suppliers`."),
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
    "The buyer's decisions that count, or ended within 30 days: one row per decision.",
    ("decided_on", "material_id", "site_id", "proposal_id"),
    (
        MATERIAL_ID,
        SITE_ID,
        text("proposal_id", "The proposal that it is about, if any."),
        text("decision", "`placed`, `fixed` or `refused`."),
        day("decided_on", "The day it was decided."),
        number("quantity", "Quantity of the order, in the material's unit."),
        day("due_on", "The day it is due."),
        text("supplier_id", "The supplier."),
        text("order_id", "Its number in the ERP system, as given or as it was found."),
        day("until", "The day on which a refusal ends."),
        text(
            "state",
            "`in_force`; `in_erp` once the exports show the order; `missing` if they should have "
            "by now; or `ended`.",
        ),
        text("from_site_id", "For a transfer: the site that sends it."),
    ),
    network_columns=("from_site_id",),
)
