"""Where the buyer marks decisions in plan.xlsx. Its writer and its reader share these names."""

# The sheet of the proposals, and that of the earlier decisions.
SHEETS = ORDERS, DECIDED = ("Orders", "Decided")
# Empty until the buyer fills them in.
MARKS = DECISION, NEW_QUANTITY, NEW_DUE_DAY, ORDER_NUMBER, REFUSED_UNTIL = (
    "Decision",
    "New quantity",
    "New due day",
    "Order number",
    "Refused until",
)
# They date the marks, and show whether a quantity was typed over.
HIDDEN = PLANNED_AS_OF, LISTED_QUANTITY = ("Workbook of", "Listed quantity")
