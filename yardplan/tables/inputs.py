"""The tables that users supply."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "number", "date", "flag"]
SQL_TYPES: dict[Kind, str] = {
    "text": "VARCHAR",
    "number": "DOUBLE",
    "date": "DATE",
    "flag": "BOOLEAN",
}
# ERP systems write 0 in these columns where no limit is set.
ZERO_MEANS_NONE = ("shelf_life_days", "max_order_quantity", "order_multiple")
# The costs of a material beside its price. A cell or a header may give each a currency of its own.
OTHER_COSTS = ("holding_cost_per_year", "order_cost", "shortage_cost")


@dataclass(frozen=True)
class InputColumn:
    name: str
    kind: Kind
    description: str
    required: bool = False
    # The header must be there, but a cell may be empty.
    may_be_blank: bool = False
    default: str | float | None = None
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    # Of a text: the only values that it may have.
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class InputTable:
    name: str
    description: str
    # A snapshot replaces the last one, a plan replaces the days it covers, a history accumulates.
    versioning: Literal["snapshot", "plan", "history"]
    columns: tuple[InputColumn, ...]
    key: tuple[str, ...] = ()
    required: bool = False

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, name: str) -> InputColumn:
        return self.columns[self.column_names.index(name)]


def _amount(name: str, description: str, *, required: bool = False) -> InputColumn:
    return InputColumn(name, "number", description, required=required, at_least=0)


def _lead_time(name: str, description: str, *, required: bool = False) -> InputColumn:
    """One of over ten years is in another unit, such as seconds, or is a date."""
    return InputColumn(name, "number", description, required=required, at_least=0, at_most=3660)


def _risk(name: str) -> InputColumn:
    return InputColumn(name, "number", f"Overrides `safety.{name}`.", above=0, at_most=0.5)


_MATERIAL_ID = InputColumn("material_id", "text", "The material's id.", required=True)
_SUPPLIER_ID = InputColumn("supplier_id", "text", "The supplier's id.")
_PERIOD_START = InputColumn("period_start", "date", "First day of the period.", required=True)
_PERIOD_END = InputColumn("period_end", "date", "Its last day. Default: inferred from the dates.")
_UNIT = InputColumn("unit", "text", "Default: the material's unit.")
_ISSUED_ON = InputColumn("issued_on", "date", "The day the plan was made.")
_ORDER_ID = InputColumn("order_id", "text", "The order's number.", required=True)
# Leading zeros do not count: `00010` is line `10`.
_LINE = InputColumn("line", "text", "The order's line number.")
_ORDERED_ON = InputColumn("ordered_on", "date", "The day it was ordered.", required=True)
_ASKED_FOR = InputColumn("due_on", "date", "The requested delivery day.")
_PRODUCT_ID = InputColumn("product_id", "text", "The product's id.", required=True)
_SITE_ID = InputColumn("site_id", "text", "The plant or warehouse.")
_SITE_OF_ROW = InputColumn("site_id", "text", "Blank: every site without its own row.")
_FROM_SITE_ID = InputColumn("from_site_id", "text", "For a transfer: the site that has sent it.")
_CURRENCY = InputColumn(
    "currency", "text", "Currency of its price and holding cost. Default: `money.currency`."
)
_ORDER_UNIT = InputColumn("order_unit", "text", "The unit in which it is bought, such as a box.")
_UNITS_PER_ORDER_UNIT = InputColumn(
    "units_per_order_unit", "number", "What an order unit holds, in the material's unit.", above=0
)

MATERIALS = InputTable(
    "materials",
    "One row per material, or per material and site.",
    "snapshot",
    key=("material_id", "site_id"),
    columns=(
        _MATERIAL_ID,
        InputColumn("yard_group", "text", "The yard group that stores it. Blank: unlimited space."),
        _amount("order_cost", "Fixed cost of one order."),
        _amount("holding_cost_per_year", "Cost of holding a unit a year. Or give `unit_cost`."),
        _amount(
            "unit_cost", "Price of a unit. Holding it costs `plan.holding_rate` of this a year."
        ),
        InputColumn("name", "text", "Shown in reports."),
        InputColumn("unit", "text", "Unit of its quantities and costs.", default="t"),
        _SUPPLIER_ID,
        InputColumn(
            "space_per_unit", "number", "Yard capacity that a unit takes.", default=1, at_least=0
        ),
        InputColumn("shelf_life_days", "number", "Longest time in stock.", above=0),
        _amount("min_safety_stock", "Least safety stock."),
        _amount("emergency_purchase_days", "Safety stock covers at least these days of demand."),
        _lead_time("preparation_days", "Days to prepare a replacement order."),
        _lead_time("alternative_purchase_days", "Days to buy from another supplier."),
        _lead_time("lead_time_days", "Lead time, if past orders give none."),
        _amount("safety_stock", "Overrides the estimated safety stock."),
        _amount("min_order_quantity", "Smallest order."),
        InputColumn("max_order_quantity", "number", "Largest order.", above=0),
        InputColumn("order_multiple", "number", "Orders are whole multiples of this.", above=0),
        _amount("min_interval_days", "Overrides `plan.min_interval_days`."),
        _risk("demand_risk"),
        _risk("lead_time_risk"),
        _amount("shortage_cost", "Cost of each unit short."),
        InputColumn(
            "demand_source",
            "text",
            "`plan` or `forecast`. Default: `forecast` if it has never had a plan.",
            choices=("plan", "forecast"),
        ),
        _SITE_OF_ROW,
        _ORDER_UNIT,
        _UNITS_PER_ORDER_UNIT,
        _CURRENCY,
        InputColumn(
            "procurement",
            "text",
            "`buy` or `make`. Default: `make` if it has a recipe.",
            choices=("buy", "make"),
        ),
        InputColumn(
            "managed_by",
            "text",
            "`us`, or `supplier` if the supplier decides on its deliveries.",
            default="us",
            choices=("us", "supplier"),
        ),
    ),
)

YARDS = InputTable(
    "yards",
    "One row per yard, silo or store. The yards of a group pool their capacity.",
    "snapshot",
    key=("yard_id", "site_id"),
    columns=(
        InputColumn("yard_id", "text", "The yard's id.", required=True),
        _amount("capacity", "What it holds, in the measure of `space_per_unit`.", required=True),
        InputColumn("yard_group", "text", "Its group. Default: the yard's id."),
        InputColumn("site_id", "text", "Blank: sites share the yard."),
    ),
)

DEMAND_PLAN = InputTable(
    "demand_plan",
    "Planned use, by material and period.",
    "plan",
    columns=(
        _MATERIAL_ID,
        _PERIOD_START,
        _amount("quantity", "Planned use in the period.", required=True),
        _PERIOD_END,
        _UNIT,
        _ISSUED_ON,
        _SITE_ID,
    ),
)

LEAD_TIMES = InputTable(
    "lead_times",
    "Past orders: one row per receipt, or per order that is still open.",
    "history",
    columns=(
        _MATERIAL_ID,
        _ORDERED_ON,
        InputColumn(
            "received_on",
            "date",
            "The day it arrived; blank while open.",
            required=True,
            may_be_blank=True,
        ),
        InputColumn("order_id", "text", "Ties split deliveries and reversals together."),
        _SUPPLIER_ID,
        InputColumn("quantity", "number", "Quantity received; negative for a reversal."),
        _ASKED_FOR,
        InputColumn("site_id", "text", "Blank: every site."),
    ),
)

CONSUMPTION = InputTable(
    "consumption",
    "Past use, by material and period, or as single goods issues.",
    "history",
    columns=(
        _MATERIAL_ID,
        _PERIOD_START,
        InputColumn("quantity", "number", "Quantity used; negative for a reversal.", required=True),
        _PERIOD_END,
        _UNIT,
        InputColumn("in_stock", "flag", "False where a stock-out kept use below demand."),
        _SITE_ID,
    ),
)

STOCK = InputTable(
    "stock",
    "Stock counts: one row per material, or per lot.",
    "snapshot",
    columns=(
        _MATERIAL_ID,
        InputColumn("counted_on", "date", "Counted at the start of this day.", required=True),
        InputColumn(
            "quantity", "number", "Quantity counted; a negative total is a backlog.", required=True
        ),
        InputColumn("expires_on", "date", "Last day on which the lot can be used."),
        _UNIT,
        InputColumn("status", "text", "A blocked or quarantined lot takes space, but is not used."),
        _SITE_ID,
        InputColumn("is_consigned", "flag", "Usable, but the supplier's until it is used."),
    ),
)

OPEN_ORDERS = InputTable(
    "open_orders",
    "Orders placed and not yet fully received.",
    "snapshot",
    columns=(
        _ORDER_ID,
        _MATERIAL_ID,
        InputColumn("due_on", "date", "The day it is expected.", required=True),
        _amount("quantity", "Quantity ordered.", required=True),
        InputColumn(
            "received_quantity", "number", "The part received so far.", default=0, at_least=0
        ),
        _UNIT,
        _SITE_ID,
        InputColumn("supplier_id", "text", "Default: the material's supplier."),
        _FROM_SITE_ID,
    ),
)

PURCHASE_ORDERS = InputTable(
    "purchase_orders",
    "Order lines, open or not. With `receipts`, they give lead times and open orders.",
    "history",
    columns=(
        _ORDER_ID,
        _LINE,
        _MATERIAL_ID,
        _ORDERED_ON,
        _ASKED_FOR,
        _amount("quantity", "Quantity ordered.", required=True),
        _SUPPLIER_ID,
        _UNIT,
        _amount("open_quantity", "What is still to come. Default: the quantity less its receipts."),
        _SITE_ID,
        _FROM_SITE_ID,
    ),
)

RECEIPTS = InputTable(
    "receipts",
    "Goods receipts against purchase orders, and their reversals.",
    "history",
    columns=(
        _ORDER_ID,
        _LINE,
        InputColumn("material_id", "text", "Default: the material of the order's line."),
        InputColumn("received_on", "date", "The day it arrived.", required=True),
        InputColumn(
            "quantity", "number", "Quantity received; negative for a reversal.", required=True
        ),
        _UNIT,
        InputColumn("site_id", "text", "Needed only where sites use the same order numbers."),
    ),
)

PRODUCTION_PLAN = InputTable(
    "production_plan",
    "Planned output, by product and period. With `recipes`, it gives demand.",
    "plan",
    columns=(
        _PRODUCT_ID,
        _PERIOD_START,
        _amount("quantity", "Planned output in the period.", required=True),
        _PERIOD_END,
        _ISSUED_ON,
        _SITE_ID,
    ),
)

RECIPES = InputTable(
    "recipes",
    "What a unit of each product uses. A material may itself be a product.",
    "snapshot",
    columns=(
        _PRODUCT_ID,
        _MATERIAL_ID,
        _amount("quantity_per_unit", "Use for one unit of the product.", required=True),
        _UNIT,
        InputColumn("valid_from", "date", "First day on which the row applies."),
        InputColumn("valid_to", "date", "Last day on which it applies."),
        _amount("scrap_share", "Extra use for scrap, such as 0.05."),
        _SITE_OF_ROW,
    ),
)

SUPPLIERS = InputTable(
    "suppliers",
    "One row per supplier.",
    "snapshot",
    key=("supplier_id",),
    columns=(
        InputColumn("supplier_id", "text", "The supplier's id.", required=True),
        InputColumn("name", "text", "Shown in reports."),
        InputColumn(
            "currency", "text", "Currency of its offers and terms. Default: `money.currency`."
        ),
        _amount("delivery_cost", "Fixed cost of one load."),
        _amount("load_capacity", "What a load holds, in the measure of `space_per_unit`."),
        _amount("min_order_value", "Smallest value of a purchase order."),
        InputColumn("delivery_days", "text", "When it delivers: `tue,fri` or `mon-thu`."),
    ),
)

OFFERS = InputTable(
    "offers",
    "A supplier's price and terms for a material, in the order unit if there is one.",
    "snapshot",
    columns=(
        _MATERIAL_ID,
        InputColumn("supplier_id", "text", "The supplier's id.", required=True),
        _amount("unit_price", "Price of a unit."),
        InputColumn("currency", "text", "Default: the supplier's currency."),
        _amount("from_quantity", "Orders of at least this size get this price on every unit."),
        InputColumn("valid_from", "date", "First day to order on these terms."),
        InputColumn("valid_to", "date", "Last day to order on them."),
        _lead_time("lead_time_days", "Lead time, if past orders give none."),
        _ORDER_UNIT,
        _UNITS_PER_ORDER_UNIT,
        _amount("min_order_quantity", "Smallest order."),
        _amount("order_multiple", "Orders are whole multiples of this."),
        InputColumn(
            "share", "number", "The supplier's least share of the material.", at_least=0, at_most=1
        ),
        _SITE_OF_ROW,
    ),
)

DECISIONS = InputTable(
    "decisions",
    "What the buyer did with the proposals: one row per decision.",
    "history",
    columns=(
        _MATERIAL_ID,
        InputColumn(
            "decision",
            "text",
            "`placed`, `fixed` or `refused`; or `withdrawn`, which takes an earlier one back.",
            required=True,
            choices=("placed", "fixed", "refused", "withdrawn"),
        ),
        InputColumn("decided_on", "date", "The day it was decided.", required=True),
        InputColumn("proposal_id", "text", "The proposal's id in `orders`."),
        InputColumn("quantity", "number", "Default: the proposal's quantity.", above=0),
        InputColumn("due_on", "date", "Default: the proposal's due day."),
        InputColumn("supplier_id", "text", "Default: the proposal's, or else the material's."),
        InputColumn("order_id", "text", "The number of a placed order in the ERP system."),
        InputColumn("until", "date", "After a refusal, nothing is ordered before this day."),
        _UNIT,
        _SITE_ID,
    ),
)

LANES = InputTable(
    "lanes",
    "Routes along which one site supplies another.",
    "snapshot",
    columns=(
        InputColumn("from_site_id", "text", "The site that sends.", required=True),
        InputColumn("site_id", "text", "The site that receives.", required=True),
        InputColumn("material_id", "text", "Blank: every material without a lane of its own."),
        _lead_time("lead_time_days", "Days from sending to receipt.", required=True),
        _amount("order_cost", "Fixed cost of one transfer. Default: the material's."),
        _amount("cost_per_unit", "Cost of moving a unit."),
        InputColumn(
            "kind",
            "text",
            "`supply`: the receiver buys none. `surplus`: it takes the sender's spare stock first.",
            default="supply",
            choices=("supply", "surplus"),
        ),
    ),
)

INPUT_TABLES = {
    table.name: table
    for table in (
        *(MATERIALS, YARDS, DEMAND_PLAN, LEAD_TIMES, CONSUMPTION, STOCK, OPEN_ORDERS),
        *(PURCHASE_ORDERS, RECEIPTS, PRODUCTION_PLAN, RECIPES, SUPPLIERS, OFFERS, DECISIONS),
        LANES,
    )
}
