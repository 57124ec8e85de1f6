"""An item's terms with one supplier: those of its row in materials and of the offer, together."""

import numpy as np
import pandas as pd

PAIR = ["item", "supplier_id"]
STANDING = ["is_over", "is_to_come"]


def of_items(by_item: pd.Series, rows: pd.DataFrame) -> pd.Series:
    return by_item.take(rows["item"].to_numpy()).set_axis(rows.index)


def leading_rows(offers: pd.DataFrame) -> pd.DataFrame:
    """By item and supplier: the row whose terms count, which is for its smallest quantity."""
    rows = offers.assign(
        has_no_price=offers["unit_price"].isna(),
        # The nearest to today: the last to have begun or ended, or the first to come.
        distance=-offers["valid_to"].where(offers["is_over"], offers["valid_from"]).rank().fillna(0)
        * np.where(offers["is_to_come"], -1, 1),
    )
    order = [*STANDING, "has_no_price", "from_quantity", "distance", "unit_price", "row_key"]
    return rows.sort_values(order).drop_duplicates(PAIR)


def on_terms(
    items: pd.DataFrame, given: pd.DataFrame, offer: pd.DataFrame, holding_rate: float
) -> pd.DataFrame:
    """Both the material's limits and the supplier's hold. `[defaults]` come last."""
    takes_price = ~(given["unit_cost"] > 0) & offer["unit_price"].notna()
    holding = given["holding_cost_per_year"]
    # A holding rate of the material's own has made 0 of a price of 0.
    takes_holding = takes_price & (holding.isna() | ((holding == 0) & (given["unit_cost"] == 0)))
    own_multiple, multiple = given["order_multiple"], offer["order_multiple"]
    times = own_multiple / multiple
    multiple = multiple.mask((times - times.round()).abs() < 1e-9 * times, own_multiple)
    least = np.maximum(offer["min_order_quantity"], given["min_order_quantity"].fillna(0))
    is_overruled = (given["lead_time_days"] > 0) & offer["is_one_of_several"].ne(True)
    lead_time = offer["lead_time_days"].mask(is_overruled)
    has_unit = offer["order_unit"].notna()
    sizes = items["units_per_order_unit"].mask(has_unit, offer["units_per_order_unit"])
    return items.assign(
        supplier_id=offer["supplier_id"].fillna(items["supplier_id"]),
        unit_cost=items["unit_cost"].mask(takes_price, offer["unit_price"]),
        holding_cost_per_year=items["holding_cost_per_year"].mask(
            takes_holding, offer["unit_price"] * holding_rate
        ),
        currency=items["currency"].mask(offer["unit_price"].notna(), offer["currency"]),
        lead_time_days=lead_time.fillna(items["lead_time_days"]),
        min_order_quantity=items["min_order_quantity"].mask(pd.notna(least), least),
        order_multiple=multiple.fillna(items["order_multiple"]),
        order_unit=items["order_unit"].mask(has_unit, offer["order_unit"]).where(sizes.notna()),
        units_per_order_unit=sizes,
    )
