"""Published tables: what draws on what, and the materials that their suppliers manage."""

from yardplan.tables.output import MATERIAL_ID, SITE_ID, OutputTable, day, number, text

NETWORK = OutputTable(
    "network",
    "What each material draws on: one row per lane and material, and per part of a recipe.",
    ("material_id", "site_id", "from_material_id", "from_site_id", "kind"),
    (
        MATERIAL_ID,
        SITE_ID,
        text("from_material_id", "The component, or along a lane the material itself."),
        text("from_site_id", "The site at which that is."),
        text("kind", "`supply` or `surplus` for a lane, or `recipe`."),
        number("quantity_per_unit", "What one unit takes, in the other's unit and with scrap."),
        number("lead_time_days", "Days under way, or days to make it."),
        number("quantity", "What the proposals draw over the horizon."),
    ),
)

PEGGING = OutputTable(
    "pegging",
    "What the proposals in a network are for: one row per proposal and need that it covers.",
    ("material_id", "site_id", "proposal_id", "needed_on"),
    (
        MATERIAL_ID,
        SITE_ID,
        text("proposal_id", "The proposal, as `orders` names it."),
        text(
            "purpose",
            "Its own `use`, an `order` that draws it, `expiry`, or `stock` at the horizon's end.",
        ),
        text("for_material_id", "For an `order`: the material that it brings or makes."),
        text("for_site_id", "That material's site."),
        text("for_proposal_id", "That transfer or make order."),
        day("needed_on", "The first day on which it is needed."),
        day("needed_until", "The last such day."),
        number("quantity", "This part, in the unit of the proposal's material."),
    ),
)

SUPPLIER_SCHEDULES = OutputTable(
    "supplier_schedules",
    "For the materials that their suppliers manage: one row per material and week, for up to "
    "26 weeks.",
    ("supplier_id", "material_id", "site_id", "period_start"),
    (
        MATERIAL_ID,
        SITE_ID,
        text("supplier_id", "The supplier that manages it."),
        text("name", "The material's name."),
        text("unit", "The unit of its quantities."),
        day("period_start", "First day of the week: a Monday, or the day of the run."),
        day("period_end", "Its last day."),
        number("stock", "Usable stock on the day of the run; empty without a count."),
        number("expected_use", "Demand in the week, with what other sites and products draw."),
        number("minimum", "The least stock that the supplier is to keep: `plan.safety_stock`."),
        number("maximum", "The most that it is to keep: `plan.max_stock`."),
    ),
)
