"""Published tables: the plan, and the record of its run."""

from yardplan.tables.output import (
    MATERIAL_ID,
    NAME,
    POSITION,
    SITE_ID,
    STATUS,
    UNIT,
    YARD_GROUP,
    OutputTable,
    count,
    day,
    moment,
    number,
    text,
)

PLAN = OutputTable(
    "plan",
    "The standing policy: one row per material. Costs are over the horizon.",
    ("material_id", "site_id"),
    (
        MATERIAL_ID,
        NAME,
        YARD_GROUP,
        UNIT,
        text("supplier_id", "Its main supplier."),
        STATUS,
        day("planned_as_of", "The day for which this row was computed."),
        number(
            "demand_per_day", "Mean of the demand plan or forecast, over the days that it covers."
        ),
        count("orders", "Number of orders over the horizon."),
        number("interval_days", "Days between orders; empty without orders."),
        number("order_quantity", "Quantity of one order."),
        number("safety_stock", "Safety stock at the mean demand."),
        text(
            "safety_stock_rule",
            "What set it: `demand_quantile`, `shortage_cost`, `min_safety_stock`, "
            "`emergency_purchase`, `override` or `no_demand`; or the limit `peak_use` or "
            "`shelf_life`.",
        ),
        number("demand_buffer", "The safety stock needed for the variation of demand alone."),
        number("exposure_days", "Days of demand that `demand_buffer` covers."),
        number("early_stock", "Mean stock of goods that came early, if they are stored."),
        number("max_stock", "Peak stock: safety stock, early stock and one order."),
        number(
            "reorder_point", "Order when stock plus open orders is below this, at the mean demand."
        ),
        number("order_up_to", "Stock plus open orders just after ordering."),
        number("space_per_unit", "Yard capacity that a unit takes."),
        number("mean_lead_time_days", "Expected days from order to receipt."),
        number("safety_lead_time_days", "Days by which orders are released early."),
        text(
            "safety_lead_time_rule",
            "What set it: `lead_time_quantile`, `shortage_cost` or `alternative_purchase`.",
        ),
        number("planned_lead_time_days", "Mean plus safety lead time."),
        number(
            "demand_risk",
            "Chance that demand exceeds the safety stock: as you set it, or as `shortage_cost` or "
            "a limit makes it.",
        ),
        number(
            "lead_time_risk",
            "Chance that an order is late: as you set it, or as `shortage_cost` makes it.",
        ),
        number("ordering_cost", "Order cost times orders."),
        number("holding_cost", "Cost of holding the mean stock."),
        number("total_cost", "Ordering plus holding cost."),
        text(
            "limited_by",
            "What keeps it from its cheapest interval: `none`, `yard`, `shelf_life`, "
            "`min_order_quantity`, `max_order_quantity`, `min_interval`, `horizon` or `no_demand`.",
        ),
        text("master_data", "The row of `materials` that was used, as JSON."),
        SITE_ID,
        number(
            "service_time_days",
            "In a network: days that the sites and products it supplies must wait.",
        ),
        number("net_lead_time_days", "In a network: days of lead time that its stock covers."),
    ),
    network_columns=("service_time_days", "net_lead_time_days"),
)

PLAN_HISTORY = OutputTable(
    "plan_history",
    "The plans of all kept runs: one row per run and material, with the columns of `plan`.",
    ("run_id", "material_id", "site_id"),
    PLAN.columns,
)

YARD_GROUPS = OutputTable(
    "yard_groups",
    "The standing policy's totals: one row per yard group.",
    ("yard_group", "site_id"),
    (
        YARD_GROUP,
        text("status", "`planned`, `stale`, or `unplanned` if it failed and has no earlier plan."),
        text("reason", "Why it could not be planned, and what to do."),
        count("materials", "Number of materials."),
        number("capacity", "Sum of its yards' capacities."),
        number("peak_stock", "Space taken if all its materials peak together."),
        number("shortfall", "Space that is missing for any policy to fit."),
        number("shadow_price", "What one more unit of capacity saves the standing policy a year."),
        number("cost", "Ordering plus holding cost over the horizon."),
        number("lower_bound", "No policy for this group costs less."),
        number("gap", "(cost - lower_bound) / lower_bound."),
        text("solver_status", "How the solver ended."),
        number("overflow_risk", "Simulated share of days over capacity under the standing policy."),
        SITE_ID,
    ),
)

PLAN_CHANGES = OutputTable(
    "plan_changes",
    "Changes of policy: one row per material that is new, removed or in another yard group, or "
    "whose demand, interval, order quantity or safety stock moved by 5%, or lead time by 5% and a "
    "day.",
    ("material_id", "site_id"),
    (
        MATERIAL_ID,
        YARD_GROUP,
        text("previous_run_id", "The run compared with."),
        text(
            "cause",
            "The main cause: `demand`, `lead_time`, `master_data`, `settings`, `network`, or "
            "`neighbour` for another material in its yard.",
        ),
        text("explanation", "Every cause, in words and figures."),
        *(
            kind(f"{name}_{side}", "As in `plan`, last run and now.")
            for name, kind in (
                ("demand_per_day", number),
                ("orders", count),
                ("interval_days", number),
                ("order_quantity", number),
                ("safety_stock", number),
                ("planned_lead_time_days", number),
                ("total_cost", number),
            )
            for side in ("before", "after")
        ),
        SITE_ID,
    ),
)

FINDINGS = OutputTable(
    "findings",
    "Errors, warnings and notes about the data and the plan, worst first.",
    ("position",),
    (
        POSITION,
        text("severity", "`error`, `warning` or `info`."),
        text("code", "The kind of finding."),
        text("message", "What is wrong, and what to do."),
        text("file", "The file in the inbox."),
        count("row", "The row in that file, counting from its first line."),
        text("column", "The column."),
        MATERIAL_ID,
        YARD_GROUP,
        SITE_ID,
    ),
)

RECONCILIATION = OutputTable(
    "reconciliation",
    "What became of each file's rows: one row per file, outcome, reason and unit.",
    ("position",),
    (
        POSITION,
        text("file", "The file in the inbox."),
        text("sheet", "Its sheet, if the file gave several tables."),
        text("table_name", "The input table."),
        text("outcome", "`read`, `used` or `left_out`. The last two add up to the first."),
        text("reason", "Why the rows were left out or are listed apart."),
        text("unit", "The unit that the rows name."),
        count("row_count", "Number of rows."),
        number("quantity", "Their total quantity, if the table has one."),
    ),
)

RUNS = OutputTable(
    "runs",
    "One row per kept run.",
    ("run_id",),
    (
        day("as_of", "The first day of the plan."),
        moment("started_at", "When the run began, in UTC."),
        text(
            "status",
            "`complete`, or `partial` if something could not be planned or an input is too old.",
        ),
        count("horizon_days", "Days that the plan looks ahead."),
        number("cost", "Cost of the standing policy over the horizon, stale groups included."),
        number("lower_bound", "Sum of the lower bounds of the groups planned in this run."),
        number("gap", "How far those groups' cost is above that bound, as a share."),
        text("previous_run_id", "The run that was published when this one began."),
        day("previous_as_of", "That run's first day."),
        number("previous_cost", "That run's cost."),
        text("settings", "The settings that shape the plan, as JSON."),
        text("input_hashes", "The content hash of each file used, as JSON."),
        text("yardplan_version", "The release that made the run."),
        text("currency", "The project's currency, if one is named."),
        number("placement_gap", "In a network: the proven gap of the placement of safety stocks."),
        text("network_fingerprint", "Equal in two runs of one day if the network was the same."),
    ),
)
