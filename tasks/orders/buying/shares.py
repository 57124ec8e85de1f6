"""What each supplier gets of an item's proposals, beside the share that its contract gives it."""

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import sum_by
from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.buying.deliveries import NOISE
from yardplan.tasks.orders.buying.prices import source_rows
from yardplan.tasks.orders.findings.listing import for_items
from yardplan.tasks.orders.parameters.items import Parameters


def with_shares(
    sources: pd.DataFrame, inputs: Inputs, orders: pd.DataFrame, horizon_days: int
) -> pd.DataFrame:
    """With the quantity that each source gets within the horizon, and how far that is
    beyond_share; and its item's total and largest_order.
    """
    orders = orders[["item", "supplier_id", "quantity"]][
        orders["due_on"] < np.datetime64(inputs.as_of) + horizon_days
    ]
    source, quantity = source_rows(inputs, orders), orders["quantity"].to_numpy(float)
    by_item = orders.groupby("item")["quantity"].agg(total="sum", largest_order="max")
    rows = sources.join(by_item, on="item").fillna(dict.fromkeys(by_item.columns, 0.0))
    own = sum_by(source[source >= 0], quantity[source >= 0], len(sources))
    return rows.assign(proposed=own, beyond_share=own - rows["share"] * rows["total"])


def share_missed(
    parameters: Parameters, sources: pd.DataFrame, orders: pd.DataFrame
) -> list[Finding]:
    """A share is kept to within the item's largest order."""
    is_missed = sources["beyond_share"] + sources["largest_order"] < -NOISE * sources["total"]
    missed = parameters.planned_rows(sources[is_missed])
    with_fixed = set(orders["item"][orders["is_fixed"]])

    def message(row: int) -> str:
        own = missed[missed["row"] == row]
        facts = [
            f"{one['supplier_id']} has a share of {one['share']:.0%}, but gets "
            f"{one['proposed'] / one['total']:.0%} of the {parameters.quantity(row, one['total'])} "
            "that are proposed within the horizon."
            for one in own.to_dict("records")
        ]
        earliest_day = int(own["earliest_day"].max())
        causes = {
            "Its orders follow the standing policy by rule, which has one supplier.": own[
                "by_rule"
            ].any(),
            "Check the suppliers of the orders that you fixed.": own["item"].iat[0] in with_fixed,
            f"It cannot deliver before {parameters.workdays.text(earliest_day)}.": (
                earliest_day > parameters.items.terms.earliest_day[row]
            ),
            "Check that its prices hold for all days and for these quantities.": True,
        }
        return " ".join([*facts, next(text for text, holds in causes.items() if holds)])

    return for_items(parameters, np.unique(missed["row"]), "share_missed", message)
