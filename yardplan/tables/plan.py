"""Published tables: the plan, and the record of its run."""

from yardplan.tables.output import (
    MATERIAL_ID,
    SITE_ID,
    STATUS,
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
    "The ordering policy: one row per material. Quantities are in the material's unit, and costs "
    "are over the horizon.",
    ("material_id", "site_id"),
    (
        MATERIAL_ID,
        text("name", "The material's name."),
        YARD_GROUP,
        text("unit", "The unit of its quantities."),
        text("supplier_id", "Its supplier."),
        STATUS,
        day("planned_as_of", "The day for which this row was computed."),
        number(
            "demand_per_day",
            "Mean of the demand plan or forecast over the horizon days that it covers.",
        ),
        count("orders", "Number of orders over the horizon."),
        number("interval_days", "Days between orders; empty without orders."),
        number("order_quantity", "Quantity of one order."),
        number("safety_stock", "Stock kept for chance, at the mean demand."),
        text(
            "safety_stock_rule",
            "What decided it: `demand_quantile`, `shortage_cost`, `min_safety_stock`, "
            "`emergency_purchase`, `override` or `no_demand`; or the limit that it is held to, "
            "`peak_use` or `shelf_life`.",
        ),
        number("demand_buffer", "The safety stock that demand's variation alone asks for."),
        number("exposure_days", "Days of demand that `demand_buffer` covers."),
        number("early_stock", "Mean stock of goods that came early, if they are stored."),
        number("max_stock", "Peak stock: safety stock, early stock and one order."),
        number(
            "reorder_point",
            "An order goes out at a review if stock plus open orders is below this, at the mean "
            "demand.",
        ),
        number("order_up_to", "Stock plus open orders just after an order is released."),
        number("space_per_unit", "Yard capacity that a unit takes."),
        number("mean_lead_time_days", "Expected days from order to receipt."),
        number("safety_lead_time_days", "Days by which orders are released early."),
        text(
            "safety_lead_time_rule",
            "What decided it: `lead_time_quantile`, `shortage_cost` or `alternative_purchase`.",
        ),
        number("planned_lead_time_days", "Mean plus safety lead time."),
        number(
            "demand_risk",
            "Accepted chance that demand outruns the safety stock; or the one that "
            "`shortage_cost` implies, or that a limit on the safety stock leaves.",
        ),
        number(
            "lead_time_risk",
            "Accepted chance that an order is late, or the one that `shortage_cost` implies.",
        ),
        number("ordering_cost", "Order cost times orders."),
        number("holding_cost", "Cost of holding the mean stock."),
        number("total_cost", "Ordering plus holding cost."),
        text(
            "limited_by",
            "What keeps it from its cheapest interval: `none`, `yard`, `shelf_life`, "
            "`min_order_quantity`, `max_order_quantity`, `min_interval`, `horizon` or `no_demand`.",
        ),
        text("master_data", "Its row of `materials` as planned with, in JSON."),
        SITE_ID,
        number("service_time_days", "In a network: the days that what draws on it has to wait."),
        number("net_lead_time_days", "In a network: the days of lead time that its stock covers."),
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
    "The standing policy's figures: one row per yard group.",
    ("yard_group", "site_id"),
    (
        YARD_GROUP,
        text(
            "status",
            "`planned`; `stale` if it could not be planned and keeps its last good plan; "
            "`unplanned` if it has none.",
        ),
        text("reason", "Why it could not be planned, and what would mend it."),
        count("materials", "Number of materials."),
        number("capacity", "Sum of its yards' capacities."),
        number("peak_stock", "Space taken if all its materials peak together."),
        number("shortfall", "Space missing for any plan to fit."),
        number(
            "shadow_price",
            "What one more unit of capacity saves the standing policy a year. For the orders, see "
            "`schedules.extra_space_saving`.",
        ),
        number("cost", "Ordering plus holding cost over the horizon."),
        number("lower_bound", "No plan for this group costs less."),
        number("gap", "Proven distance from the best plan: (cost - lower_bound) / lower_bound."),
        text("solver_status", "How the solver ended."),
        number(
            "overflow_risk",
            "Simulated share of days over capacity under the standing policy. For the orders, see "
            "`projection`.",
        ),
        SITE_ID,
    ),
)

PLAN_CHANGES = OutputTable(
    "plan_changes",
    "How the standing policy moved since the last run: one row per changed material.",
    ("material_id", "site_id"),
    (
        MATERIAL_ID,
        YARD_GROUP,
        text("previous_run_id", "The run compared with."),
        text(
            "cause",
            "The main cause: `demand`, `lead_time`, `master_data`, `settings`, `network` or "
            "`neighbour`.",
        ),
        text("explanation", "Every cause, in words and figures."),
        *(
            kind(f"{name}_{side}", f"`plan.{name}` {side}.")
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
    "What the run has to say about the data and the plan: one row per finding, worst first.",
    ("position",),
    (
        count("position", "Its place in the list."),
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
        count("position", "Its place in the list."),
        text("file", "The file in the inbox."),
        text("sheet", "Its sheet, if the file gave several tables."),
        text("table_name", "The input table."),
        text(
            "outcome",
            "`read`, `used` or `left_out`. The rows of the first are those of the others.",
        ),
        text("reason", "Why the rows were left out, or what sets them apart."),
        text("unit", "The unit that the rows name."),
        count("row_count", "Rows of the file."),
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
        text("status", "`complete`, or `partial` if some yard group could not be planned."),
        count("horizon_days", "Days that the plan looks ahead."),
        number("cost", "Cost of the published plan over the horizon, stale groups included."),
        number("lower_bound", "Sum of the lower bounds of the groups planned in this run."),
        number("gap", "Proven distance of those groups' cost from that bound, as a share of it."),
        text("previous_run_id", "The run that was published when this one began."),
        day("previous_as_of", "That run's first day."),
        number("previous_cost", "That run's cost."),
        text("settings", "The settings that shape the plan, in JSON."),
        text("input_hashes", "The content hash of each file used, in JSON."),
        text("yardplan_version", "The release that made the run."),
        text("currency", "The currency of its costs and values, if any is named."),
        number("placement_gap", "Proven distance from the best placement of safety stocks."),
        text("network_fingerprint", "Equal in two runs of one day if the network was the same."),
    ),
)
