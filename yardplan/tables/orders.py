"""Published tables: dated orders, and the stock that follows from them."""

from yardplan.tables.output import (
    MATERIAL_ID,
    SITE_ID,
    STATUS,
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
    "Proposed orders over the horizon: one row per order.",
    ("release_on", "material_id", "site_id", "due_on"),
    (
        MATERIAL_ID,
        YARD_GROUP,
        STATUS,
        day("release_on", "The day to place it."),
        day("due_on", "The day it is planned to arrive."),
        day("needed_on", "The day on which stock would fall below the safety stock without it."),
        number("quantity", "Quantity, in the material's unit."),
        flag("is_late", "It should already have been placed."),
        number(
            "expected_shortfall",
            "Demand still unmet when it arrives. Of several orders due together, the first has it.",
        ),
        number("value", "Quantity times `unit_price`; empty without a price."),
        text("doubt", "Why someone should look before placing it; else empty."),
        SITE_ID,
        text("proposal_id", "Names the proposal from night to night, and in `decisions`."),
        text(
            "kind", "`buy`, `transfer` or `make`. Only what is bought has a supplier and a price."
        ),
        text("supplier_id", "The supplier."),
        number("unit_price", "Price of the material's unit, in the project's currency."),
        text("order_unit", "The unit in which it is bought: the material's own, or such as a box."),
        number("order_unit_quantity", "The quantity in that unit."),
        number("order_unit_price", "Price of that unit, in the supplier's `currency`."),
        text("currency", "The currency in which it is bought, if one is named."),
        flag("is_fixed", "The buyer has fixed it. `needed_on` and `expected_shortfall` are empty."),
        text("supplier_reason", "Why it goes to this supplier. Empty without suppliers' terms."),
        text("day_reason", "Why it is due on this day. Empty without suppliers' terms."),
        text("other_supplier_id", "The cheapest of the material's other suppliers, if any."),
        number("other_unit_price", "Its price for this quantity, or for its minimum if larger."),
        text("from_site_id", "For a transfer: the site that it leaves on `release_on`."),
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
        day(
            "projected_due_on",
            "The day that the projection counts on; empty if it does not count on the order.",
        ),
        number("quantity", "Quantity still to come."),
        text("reason", "Why, in plain words."),
        SITE_ID,
        text("supplier_id", "Who has the order."),
        text("from_site_id", "For a transfer: the site that has sent it."),
    ),
    network_columns=("from_site_id",),
)

PROJECTION = OutputTable(
    "projection",
    "Projected use of space if the proposals are followed: one row per yard group and day.",
    ("yard_group", "site_id", "day"),
    (
        YARD_GROUP,
        STATUS,
        day("day", "The day."),
        number(
            "stock",
            "Space taken after the day's receipts and before its use, stored early goods "
            "included. Several deliveries a day of one material are spread over the day.",
        ),
        number("capacity", "The group's capacity; empty where there is no limit."),
        number("headroom", "The part of the capacity that the orders try to leave free."),
        number(
            "space_price",
            "What one more unit of space on this day would save, about: its Lagrangian multiplier.",
        ),
        SITE_ID,
    ),
)

SCHEDULES = OutputTable(
    "schedules",
    "What the proposed orders cost over the horizon: one row per yard group.",
    ("yard_group", "site_id"),
    (
        YARD_GROUP,
        STATUS,
        text("method", "How the orders were chosen: `optimised` or `policy`."),
        number(
            "cost",
            "Ordering cost of the proposals, plus holding cost of the projected stock, "
            "`delivery_cost` and `price_premium`.",
        ),
        number(
            "lower_bound",
            "No orders that keep the same safety stock and headroom cost less. Empty for `policy`.",
        ),
        number("gap", "Proven distance from the best orders: (cost - lower_bound) / lower_bound."),
        number("policy_cost", "The cost of following the intervals of `plan` by rule."),
        count(
            "policy_overflow_days", "The days on which the rule's orders would overfill the yard."
        ),
        number("safety_stock_given_up", "The most space of safety stock given up on one day."),
        text("fingerprint", "Equal in two runs of one day if the group's problem was the same."),
        SITE_ID,
        number("extra_space", "About a tenth of the capacity, if space limits optimised orders."),
        number(
            "extra_space_saving",
            "What that much more space takes off `cost`, found by planning again. It is below "
            "zero where the space goes to safety stock that is now given up. With `solved_with` "
            "it is that of all those groups.",
        ),
        text(
            "policy_cheaper_reason",
            "Why `policy_cost` is below `cost`, if it is by 0.1%: `overflow`, `headroom`, "
            "`published_orders`, `horizon`, `suppliers`, `other_groups` or `search`.",
        ),
        number("delivery_cost", "Its proposals' equal parts of the cost of their deliveries."),
        number("price_premium", "What its proposals pay above each material's lowest price."),
        number(
            "cost_alone",
            "What `cost` would be if each material were planned by itself, from its main "
            "supplier. It can be less, as it keeps no minimum value or share. Empty if nothing "
            "is coordinated.",
        ),
        text(
            "solved_with",
            "The first of the yard groups that were solved together with it, if any. The lower "
            "bound then holds for their sum.",
        ),
        number(
            "network_gap",
            "The part of `cost` less `lower_bound` that belongs to transfers and make orders, "
            "whose lots are sized for the whole network.",
        ),
    ),
    network_columns=("network_gap",),
)

OUTLOOK = OutputTable(
    "outlook",
    "Projected stock if the proposals are followed: one row per material.",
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
            "Without a count: supply taken to be on its way until a new order can arrive. "
            "If the supplier manages the stock, also all that it is expected to bring.",
        ),
        number("on_order", "Quantity still to come on open orders, forgotten ones aside."),
        number("open_order_receipts", "The part of it that arrives within the horizon."),
        number("proposed_receipts", "Quantity of the proposals that are due within the horizon."),
        number("demand", "Demand over the horizon."),
        number("expiring", "Quantity that expires unused."),
        day("first_expiry_on", "The last usable day of the first lot that does so, if any."),
        number("closing_stock", "Stock at the end of the horizon; below zero it is a backlog."),
        day("first_stockout_on", "The first day whose demand is not met, if any."),
        number("largest_backlog", "The most demand that is unmet at one time."),
        series("path_days", "Corners of the stock's curve: days after `starts_on`."),
        series("path_stock", "Stock at each corner; below zero it is a backlog."),
        number("lost_demand", "Demand that is gone unmet, with `safety.unmet_demand` = `lost`."),
        number("blocked_stock", "Stock that takes space but cannot be used."),
        number("safety_stock_given_up", "The most safety stock given up to fit the yard."),
        series("safety_path_days", "Corners of the safety stock's curve: days after `starts_on`."),
        series("safety_path_stock", "Safety stock at each corner; a straight line joins them."),
        text("name", "The material's name."),
        text("unit", "The unit of its quantities."),
        text("supplier_id", "Its supplier."),
        number("space_per_unit", "Yard capacity that a unit takes."),
        SITE_ID,
        number("stock_value", "Value of our own counted stock, blocked lots included."),
        number("excess_value", "Value of our usable stock beyond a year of use; 0 if it is dead."),
        flag("is_dead", "It has stock, no use in the last year, and no demand ahead."),
        text(
            "stockout_cause",
            "Why it runs out: `lead_time`, `refusal`, `calendar`, `planned`, `sender` or "
            "`not_stocked`; or `open_order` if it does so only unless one is hurried.",
        ),
        day("earliest_due_on", "The first day on which a new order can arrive."),
        day(
            "stockout_unless_hurried_on",
            "The day it runs out if no open order is pulled in or chased, where that is worse.",
        ),
        number(
            "shortfall_unless_hurried", "The largest backlog, or the lost demand, in that case."
        ),
        series("weekly_demand", "Demand in up to 26 calendar weeks, the first from `starts_on`."),
        series("open_order_days", "The agreed day of each open order: days after `starts_on`."),
        series("open_order_quantities", "What is still to come on each."),
        text("supplier_terms", "Its suppliers' prices and terms, as JSON. Empty without terms."),
        text("kind", "How it is replenished: `buy`, `transfer` or `make`."),
        text("from_site_id", "The site that supplies it, if it is transferred."),
        text("managed_by", "`us` or `supplier`."),
        number("dependent_demand", "The part of `demand` that transfers and make orders draw."),
        number("consigned_stock", "The part of the counted stock that is the supplier's."),
        day("held_up_until", "The due day of its last order that waits for a sender or a part."),
    ),
    network_columns=(
        *("kind", "from_site_id", "managed_by"),
        *("dependent_demand", "consigned_stock", "held_up_until"),
    ),
)

RUN_CHANGES = OutputTable(
    "run_changes",
    "What changed since the last run: one row per stock-out, and per order to release within 14 "
    "days. The most pressing come first.",
    ("position",),
    (
        count("position", "Its place in the list."),
        MATERIAL_ID,
        SITE_ID,
        text("subject", "`stockout` or `order`."),
        text("change", "`new`, `gone`, `switched` to another supplier, `moved` or `resized`."),
        text("proposal_id", "The order."),
        day("release_on", "The day to place it; for one that has gone, the day it had."),
        day("day_before", "The order's due day, or the stock-out's first day, in the last run."),
        day("day_after", "The same in this run."),
        number("quantity_before", "The quantity to order, or that is short, in the last run."),
        number("quantity_after", "The same in this run."),
        text(
            "cause",
            "The main cause: `demand`, `stock`, `open_orders`, `lead_time`, `decision`, "
            "`master_data`, `supplier_terms`, `yard_capacity`, `settings`, `network` or "
            "`neighbour`.",
        ),
        text("explanation", "The causes, in words and figures."),
        text("supplier_id_before", "The order's supplier in the last run."),
        text("supplier_id_after", "The same in this run."),
        text("kind", "The order's kind, as in `orders`."),
    ),
    network_columns=("kind",),
)
