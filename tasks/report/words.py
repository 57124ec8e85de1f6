"""Plain words for the codes in the published tables. An unknown code is shown as it is."""

from yardplan.records import inputs

NO_YARD = inputs.NO_YARD
SPACE_UNIT = "space units"
LIMITS = {
    "none": "Nothing",
    "yard": "Its share of the yard",
    "shelf_life": "Shelf life",
    "min_order_quantity": "Minimum order",
    "max_order_quantity": "Maximum order",
    "min_interval": "Minimum interval",
    "horizon": "Horizon",
    "no_demand": "No demand",
}
SAFETY_RULES = {
    "demand_quantile": "Demand variation",
    "shortage_cost": "Cost of shortages",
    "peak_use": "Limited by peak use",
    "shelf_life": "Limited by shelf life",
    "min_safety_stock": "Minimum safety stock",
    "emergency_purchase": "Emergency purchase",
    "override": "Set by you",
    "no_demand": "No demand",
}
CAUSES = {
    "demand": "Demand",
    "lead_time": "Lead time",
    "master_data": "Master data",
    "settings": "Settings",
    "neighbour": "Neighbour",
    "stock": "Stock",
    "open_orders": "Open orders",
    "decision": "Your decision",
    "yard_capacity": "Yard capacity",
    "supplier_terms": "Supplier's terms",
    "network": "Network",
}
# By kind of order: its name in a list, in a sentence, and what is done with it.
KINDS = {
    "buy": {"label": "Buy", "order": "purchase", "verb": "Place"},
    "transfer": {"label": "Transfer", "order": "transfer", "verb": "Send"},
    "make": {"label": "Make", "order": "make order", "verb": "Start"},
}
NO_CAPACITY = "Production capacity is not planned: check that the make orders fit."
CHANGES = {"new": "New", "gone": "Gone", "moved": "Moved", "resized": "Resized"}
CHANGES |= {"switched": "Other supplier"}
SUPPLIER_REASONS = {
    "fixed": "You fixed it.",
    "only_source": "Its only supplier.",
    "usual_supplier": "Its usual supplier.",
    "price_break": "The quantity reaches a price break.",
    "lowest_price": "No other supplier asks less.",
    "bridge": "The cheaper supplier cannot deliver in time.",
    "contract_share": "It counts towards the supplier's contract share.",
    "smaller_minimum": "The cheaper supplier takes no order this small.",
    "cheaper_delivery": "With the delivery, the other supplier costs more.",
    "joins_delivery": "This supplier brings other lines that day.",
    "delivery_days": "The cheaper supplier does not deliver that day.",
    "kept": "It keeps its supplier from the last run.",
    "whole_plan": "No single term decides the supplier.",
}
DAY_REASONS = {
    "fixed": "The day is yours.",
    "needed": "It is needed that day.",
    "earliest": "It comes on the supplier's first possible day.",
    "working_day": "It comes on the last working day before it is needed.",
    "delivery_day": "It comes on the supplier's last delivery day before it is needed.",
    "price_rise": "It is ordered early, before a price rise.",
    "minimum_value": "It comes early, so that the delivery reaches the minimum value.",
    "shares_delivery": "It comes early, to share a delivery.",
    "review_day": "The next day for ordering would be too late.",
    "kept": "It keeps its day from the last run.",
    "whole_plan": "No single term decides the day.",
}
# The cause and the remedy. {day} is the first day on which a new order can arrive.
STOCKOUT_CAUSES = {
    "lead_time": (
        "Stock and open orders do not last until a new order can arrive on {day}.",
        "Hurry a delivery, buy elsewhere or use less.",
    ),
    "open_order": (
        "An open order comes too late.",
        "Hurrying it averts the stock-out: have the supplier confirm the earlier day.",
    ),
    "refusal": (
        "You refused its orders, so nothing new can arrive before {day}.",
        "Withdraw the refusal, or end it sooner.",
    ),
    "calendar": (
        "Its shelf life does not bridge the days without deliveries.",
        "Allow deliveries on more days.",
    ),
    "planned": (
        "The shortage is planned, as more stock would cost more than it saves.",
        "If that is wrong, raise its shortage cost.",
    ),
    "not_stocked": (
        "It is not ordered, as losing its demand costs less than stocking it.",
        "If that is wrong, raise its shortage cost.",
    ),
    "sender": (
        "The site that supplies it has too little to send.",
        "Hurry that site's own deliveries, buy elsewhere or use less.",
    ),
    # These two are the report's own: see `RunView`.
    "part": (
        "A part is short, so not enough can be made in time.",
        "Hurry that part's deliveries, or use less.",
    ),
    "managed": (
        "The supplier that manages it cannot be expected to deliver in time.",
        "Tell the supplier today.",
    ),
    # A run of an earlier release gives no cause.
    "": ("The proposed orders cannot prevent it.", "Hurry a delivery, buy elsewhere or use less."),
}
# Each follows "The rule costs less, but".
WHY_THE_RULE_IS_CHEAPER = {
    "overflow": "overfills a yard",
    "headroom": "takes the yard space that the orders keep free as headroom",
    "published_orders": "moves near orders of the last run, which are kept to spare you changes",
    "horizon": "buys only for the horizon, while the near orders also cover the use after it",
    "suppliers": "ignores minimum values and shares, or waits for the slower supplier",
    "other_groups": "does worse for the yard groups that share the suppliers",
    "search": "happens to fit the yard better than any orders that the search found",
}
DECISIONS = {"placed": "Placed", "fixed": "Fixed", "refused": "Refused"}
STATES = {
    "missing": "Missing from the exports",
    "in_force": "In force",
    "in_erp": "In the ERP system",
    "ended": "Ended",
}
ACTIONS = {"pull_in": "Pull in", "push_out": "Push out", "chase": "Chase"}
SEVERITIES = {"error": "Error", "warning": "Warning", "info": "Note"}
