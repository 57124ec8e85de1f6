"""Published tables: what draws on what, and the materials that their suppliers manage."""

from yardplan.tables.output import (
    MATERIAL_ID,
    NAME,
    PROPOSAL_ID,
    SITE_ID,
    SUPPLIER_ID,
    UNIT,
    OutputTable,
    day,
    number,
    text,
)

NETWORK = OutputTable(
    "network",
    "Where each material comes from: one row per lane and material, and per part of a recipe.",
    ("material_id", "site_id", "from_material_id", "from_site_id", "kind"),
    (
        MATERIAL_ID,
        SITE_ID,
        text("from_material_id", "The part, or for a lane the material itself."),
        text("from_site_id", "The site that has it."),
        text("kind", "`supply` or `surplus` for a lane, or `recipe`."),
        number("quantity_per_unit", "How much of it one unit takes, scrap included."),
        number("lead_time_days", "Days under way, or days to make it."),
        number("quantity", "How much of it the proposals take over the horizon."),
    ),
)

PEGGING = OutputTable(
    "pegging",
    "What the proposals in a network are for: one row per proposal and need that it covers.",
    ("material_id", "site_id", "proposal_id", "needed_on"),
    (
        MATERIAL_ID,
        SITE_ID,
        PROPOSAL_ID,
        text(
            "purpose",
            "The material's own `use`, another `order`, `expiry`, or `stock` at the horizon's end.",
        ),
        text("for_material_id", "For an `order`: the material that it brings or makes."),
        text("for_site_id", "That material's site."),
        text("for_proposal_id", "That transfer or make order."),
        day("needed_on", "The first day on which it is needed."),
        day("needed_until", "The last such day."),
        number("quantity", "The part of the proposal that covers this need."),
    ),
)

SUPPLIER_SCHEDULES = OutputTable(
    "supplier_schedules",
    "Stock that suppliers manage: one row per material and week, for up to 26 weeks.",
    ("supplier_id", "material_id", "site_id", "period_start"),
    (
        MATERIAL_ID,
        SITE_ID,
        SUPPLIER_ID,
        NAME,
        UNIT,
        day("period_start", "First day of the week: a Monday, or the day of the run."),
        day("period_end", "Its last day."),
        number("stock", "Usable stock on the day of the run; empty without a count."),
        number("expected_use", "Demand in the week, with that of other sites and products."),
        number("minimum", "The least stock to keep: `plan.safety_stock`."),
        number("maximum", "The most stock to keep: `plan.max_stock`."),
    ),
)
