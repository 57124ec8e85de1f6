"""What a transferred or made item is worth, where its own row does not say."""

from dataclasses import replace

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Bools, Floats, sum_by
from yardplan.records.inputs import Inputs
from yardplan.records.network import Arcs
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted, some


def with_drawn_costs(inputs: Inputs, staging: Staging) -> Inputs:
    """A transfer is worth the sender's cost and the lane's; a made item, what its parts are."""
    items, count = inputs.items, len(inputs.items)
    is_sent, is_made = ((items["kind"] == kind).to_numpy() for kind in ("transfer", "make"))
    if not (is_sent | is_made).any():
        return inputs
    given, plan = staging.frame("terms/given"), staging.run.settings.plan
    arcs, lanes = Arcs.of(inputs), inputs.arcs[inputs.arcs["kind"] == "supply"]
    rates = arcs.mean_rates(count, 0, plan.horizon_days).T
    freight = sum_by(lanes["item"], lanes["cost_per_unit"].fillna(0), count)
    depth = arcs.levels(count).max()

    def rolled_up(stated: pd.Series, is_open: Bools, added: Floats) -> Floats:
        costs = own = stated.to_numpy(np.float64)
        for _ in range(depth):
            drawn = rates @ np.nan_to_num(costs)
            costs = np.where(is_open & (drawn > 0), drawn + added, own)
        return costs

    is_bought = ~(is_sent | is_made)
    prices = items["unit_cost"].mask(is_bought & ~items.index.isin(inputs.prices["item"]))
    lacks_price = np.asarray((is_sent & ~(given["unit_cost"] > 0)) | (is_made & ~(prices > 0)))
    lacks_holding = lacks_price & ~(given["holding_cost_per_year"] > 0).to_numpy()
    holding = rolled_up(items["holding_cost_per_year"], lacks_holding, freight * plan.holding_rate)
    is_unknown = ~is_bought & np.isnan(holding)
    if ids := list(items["label"][is_unknown & items.index.isin(arcs.item)]):
        message = (
            f"No cost is known for {counted(len(ids), 'material')} ({some(ids)}) or what they draw "
            "on, so they are ordered as they are needed. Give unit_cost in materials."
        )
        staging.report.add(Finding("warning", "cost_assumed", message, column="unit_cost"))
    # Without an order cost, any holding cost gives the same lots.
    least = min(holding[holding > 0], default=1.0)
    items = items.assign(
        unit_cost=items["unit_cost"].where(is_bought, rolled_up(prices, lacks_price, freight)),
        holding_cost_per_year=np.where(is_unknown, least, holding),
        order_cost=items["order_cost"].mask(is_unknown, 0.0),
    )
    return replace(inputs, items=items)
