"""Published tables: dated orders, and the stock that follows from them."""

from yardplan.tables.output import (
    FROM_SITE_ID,
    KIND,
    MATERIAL_ID,
    NAME,
    POSITION,
    PROPOSAL_ID,
    SITE_ID,
    STATUS,
    SUPPLIER_ID,
    UNIT,
    YARD_GROUP,
    OutputTable,
    count,
    day,
    flag,
    number,
    series,
    text,
)

# The columns of `outlook` that the next run needs to say why an order has changed.
POSITION_SERIES = ("weekly_demand", "open_order_days", "open_order_quantities")
# By table: the columns that the stage leaves out where suppliers have no terms.
TERM_COLUMNS = {
    "orders": ("supplier_reason", "day_reason", "other_supplier_id", "other_unit_price"),
    "schedules": ("delivery_cost", "price_premium", "cost_alone", "solved_with"),
    "outlook": ("supplier_terms",),
    "deliveries": ("space", "loads", "delivery_cost", "missing_value"),
}

ORDERS = OutputTable(
    "orders",
    "The proposals: one row per order to place within the horizon.",
    ("release_on", "material_id", "site_id", "due_on"),
    (
        MATERIAL_ID,
        YARD_GROUP,
        STATUS,
        day("release_on", "The day to place it."),
        day("due_on", "The day it is planned to arrive."),
        day("needed_on", "The day stock would fall below the safety stock without it."),
        number("quantity", "Quantity to order."),
        flag("is_late", "It should already have been placed."),
        number(
            "expected_shortfall",
            "Demand still unmet when it arrives. Orders due together show it once.",
        ),
        number("value", "Quantity times `unit_price`; empty without a price."),
        text("doubt", "Why someone should check it before placing it; usually empty."),
        SITE_ID,
        PROPOSAL_ID,
        KIND,
        SUPPLIER_ID,
        number("unit_price", "Price of the material's unit. Only purchases have a price."),
        text("order_unit", "The unit in which it is bought, such as a box."),
        number("order_unit_quantity", "The quantity in that unit."),
        number("order_unit_price", "Price of that unit, in `currency`."),
        text("currency", "The supplier's currency, if one is named."),
        flag("is_fixed", "The buyer has fixed it. `needed_on` and `expected_shortfall` are empty."),
        text("supplier_reason", "Where suppliers have terms: why it goes to this one."),
        text("day_reason", "Where suppliers have terms: why it is due on this day."),
        text("other_supplier_id", "The cheapest of the material's other suppliers, if any."),
        number(
            "other_unit_price",
            "That supplier's price for this quantity, or for its minimum if larger.",
        ),
        FROM_SITE_ID,
    ),
    network_columns=("from_site_id",),
)

ORDER_CHANGES = OutputTable(
    "order_changes",
    "Suggested changes to open orders: one row per order line.",
    ("material_id", "site_id", "due_on", "order_id"),
    (
        MATERIAL_ID,
        YARD_GROUP,
        STATUS,
        text("order_id", "The open order."),
        text("action", "`pull_in`, `push_out`, or `chase` if it is overdue."),
        day("due_on", "The day it is due now."),
        day("suggested_due_on", "The day to ask for; empty if it is not needed in the horizon."),
        day("projected_due_on", "The day the projection counts on it; empty if it does not."),
        number("quantity", "Quantity still to come."),
        text("reason", "Why it should change."),
        SITE_ID,
        SUPPLIER_ID,
        FROM_SITE_ID,
    ),
    network_columns=("from_site_id",),
)

PROJECTION = OutputTable(
    "projection",
    "The use of space if the proposals are placed: one row per yard group and day.",
    ("yard_group", "site_id", "day"),
    (
        YARD_GROUP,
        STATUS,
        day("day", "The day."),
        number(
            "stock",
            "Space taken after the day's receipts and before its use, stored early goods "
            "included. Several deliveries of one material are spread over the day.",
        ),
        number("capacity", "The group's capacity; empty where there is no limit."),
        number("headroom", "Capacity that the orders try to leave free."),
        number("space_price", "About what one more unit of space on this day would save."),
        SITE_ID,
    ),
)

SCHEDULES = OutputTable(
    "schedules",
    "What the proposals cost over the horizon: one row per yard group.",
    ("yard_group", "site_id"),
    (
        YARD_GROUP,
        STATUS,
        text("method", "The `orders.method` used: `optimised` or `policy`."),
        number("cost", "Ordering and holding cost, plus `delivery_cost` and `price_premium`."),
        number(
            "lower_bound",
            "No orders that keep the same safety stock and headroom cost less. Empty for `policy`.",
        ),
        number("gap", "(cost - lower_bound) / lower_bound."),
        number("policy_cost", "The cost of ordering at the standing policy's intervals."),
        count("policy_overflow_days", "Days on which those intervals would overfill the yard."),
        number("safety_stock_given_up", "The most safety stock given up on one day, as space."),
        text("fingerprint", "Equal in two runs of one day if the group's problem was the same."),
        SITE_ID,
        number("extra_space", "About a tenth of the capacity, if space limits optimised orders."),
        number(
            "extra_space_saving",
            "What `extra_space` would take off `cost`, in all groups solved together. Negative if "
            "it would hold safety stock that is now given up.",
        ),
        text(
            "policy_cheaper_reason",
            "Why `policy_cost` is below `cost`, if it is by 0.1%: `overflow`, `headroom`, "
            "`published_orders`, `horizon`, `suppliers`, `other_groups` or `search`.",
        ),
        number("delivery_cost", "The cost of its deliveries, shared equally among their orders."),
        number("price_premium", "What its proposals pay above each material's lowest price."),
        number(
            "cost_alone",
            "`cost` if each material were planned alone, from its main supplier, ignoring minimum "
            "values and shares. Empty if nothing is coordinated.",
        ),
        text(
            "solved_with",
            "The first of the yard groups solved together with it. `lower_bound` then holds only "
            "for their sum.",
        ),
        number(
            "network_gap",
            "The part of `cost` less `lower_bound` that is due to transfers and make orders.",
        ),
    ),
    network_columns=("network_gap",),
)

OUTLOOK = OutputTable(
    "outlook",
    "The stock if the proposals are placed: one row per material.",
    ("material_id", "site_id"),
    (
        MATERIAL_ID,
        YARD_GROUP,
        STATUS,
        day("starts_on", "The first day of the projection."),
        number("opening_stock", "Stock at the start of that day."),
        flag("opening_stock_assumed", "No count was given, so the opening stock is assumed."),
        number(
            "assumed_receipts",
            "Supply assumed to be under way where there is no count, or expected from a supplier "
            "that manages the stock.",
        ),
        number("on_order", "Quantity still to come on open orders, without those long overdue."),
        number("open_order_receipts", "The part of it that arrives within the horizon."),
        number("proposed_receipts", "Quantity of the proposals due within the horizon."),
        number("demand", "Demand over the horizon."),
        number("expiring", "Quantity that expires unused."),
        day("first_expiry_on", "The last usable day of the first lot that expires unused."),
        number("closing_stock", "Stock at the end of the horizon; below zero it is a backlog."),
        day("first_stockout_on", "The first day whose demand is not met, if any."),
        number("largest_backlog", "The most demand that is unmet at one time."),
        series("path_days", "Corners of the stock's curve, in days after `starts_on`."),
        series("path_stock", "Stock at each corner."),
        number("lost_demand", "Demand that is lost, if `safety.unmet_demand` is `lost`."),
        number("blocked_stock", "Stock that takes space but cannot be used."),
        number("safety_stock_given_up", "The most safety stock given up to fit the yard."),
        series(
            "safety_path_days", "Corners of the safety stock's curve, in days after `starts_on`."
        ),
        series("safety_path_stock", "Safety stock at each corner. The curve is exact to 0.5%."),
        NAME,
        UNIT,
        text("supplier_id", "Its main supplier."),
        number("space_per_unit", "Yard capacity that a unit takes."),
        SITE_ID,
        number(
            "stock_value",
            "Value of the counted stock, with blocked lots and without consigned ones.",
        ),
        number("excess_value", "Value of own usable stock beyond a year of use; 0 if it is dead."),
        flag("is_dead", "It has stock, no use in the last year, and no demand ahead."),
        text(
            "stockout_cause",
            "Why it runs out: `lead_time`, `refusal`, `calendar`, `planned`, `sender`, "
            "`not_stocked`, or `open_order` if hurrying one averts it.",
        ),
        day("earliest_due_on", "The first day on which a new order can arrive."),
        day(
            "stockout_unless_hurried_on",
            "The day it runs out if no open order is pulled in or chased, where that is worse.",
        ),
        number(
            "shortfall_unless_hurried", "The largest backlog, or the lost demand, in that case."
        ),
        series("weekly_demand", "Demand in each of up to 26 calendar weeks."),
        series("open_order_days", "Each open order's agreed day, in days after `starts_on`."),
        series("open_order_quantities", "What is still to come on each."),
        text(
            "supplier_terms",
            "Its suppliers' terms, as JSON. Each of `prices` lists `from_quantity`, `valid_from`, "
            "`valid_to` and `unit_price`.",
        ),
        KIND,
        FROM_SITE_ID,
        text("managed_by", "Who decides on its deliveries: `us` or `supplier`."),
        number("dependent_demand", "The part of `demand` that transfers and make orders take."),
        number("consigned_stock", "The part of the counted stock that the supplier owns."),
        day("held_up_until", "The due day of its last order that waits for a sender or a part."),
    ),
    network_columns=(
        *("kind", "from_site_id", "managed_by"),
        *("dependent_demand", "consigned_stock", "held_up_until"),
    ),
)

RUN_CHANGES = OutputTable(
    "run_changes",
    "The stock-outs, and orders to place within 14 days, that changed since the last run, "
    "most pressing first.",
    ("position",),
    (
        POSITION,
        MATERIAL_ID,
        SITE_ID,
        text("subject", "`stockout` or `order`."),
        text(
            "change",
            "`new`, `gone`, `switched` to another supplier, `moved` by three days or more, or "
            "`resized` by over a tenth (a stock-out: a half).",
        ),
        PROPOSAL_ID,
        day("release_on", "The day to place the order."),
        day("day_before", "The order's due day or the stock-out's first day, last run and now."),
        day("day_after", "The order's due day or the stock-out's first day, last run and now."),
        number("quantity_before", "The quantity ordered or short, last run and now."),
        number("quantity_after", "The quantity ordered or short, last run and now."),
        text(
            "cause",
            "The estimated main cause: `demand`, `stock`, `open_orders`, `lead_time`, `decision`, "
            "`master_data`, `supplier_terms`, `yard_capacity`, `settings`, `network`, or "
            "`neighbour` for other materials in its yard or deliveries.",
        ),
        text("explanation", "The causes, in words and figures."),
        text("supplier_id_before", "The order's supplier, last run and now."),
        text("supplier_id_after", "The order's supplier, last run and now."),
        KIND,
    ),
    network_columns=("kind",),
)
