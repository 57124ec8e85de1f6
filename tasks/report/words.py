"""Plain words for the codes in the published tables. An unknown code is shown as it is."""

from yardplan.records import inputs

NO_YARD = inputs.NO_YARD
SPACE_UNIT = "space units"
LIMITS = {
    "none": "Nothing",
    "yard": "Yard space",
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
    "neighbour": "Yard neighbour",
}
ACTIONS = {"pull_in": "Pull in", "push_out": "Push out", "chase": "Chase"}
SEVERITIES = {"error": "Error", "warning": "Warning", "info": "Note"}
