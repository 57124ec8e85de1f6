"""Completes the priced orders: their deliveries, their reasons, and the terms that gave way."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import RunResult
from yardplan.tasks.orders.buying.deliveries import delivery_rows
from yardplan.tasks.orders.buying.minimums import below_min_order_value
from yardplan.tasks.orders.buying.prices import purchases_in
from yardplan.tasks.orders.buying.reasons import reasons
from yardplan.tasks.orders.buying.recorded_terms import recorded_terms
from yardplan.tasks.orders.buying.shares import share_missed, with_shares
from yardplan.tasks.orders.buying.terms import has_terms, sources_on_terms
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.results import Results


@dataclass(frozen=True)
class Purchases:
    orders: pd.DataFrame
    deliveries: pd.DataFrame
    # By item: the column of `outlook`.
    supplier_terms: pd.Series
    findings: list[Finding]


def purchases(
    inputs: Inputs,
    estimates: Estimates,
    parameters: Parameters,
    orders: pd.DataFrame,
    open_orders: pd.DataFrame,
    results: Results,
    previous: RunResult | None,
) -> Purchases:
    """`open_orders` are as `delivery_rows` takes them, and `previous` is the published run."""
    all_orders, orders = orders, purchases_in(orders)
    deliveries, delivery = delivery_rows(inputs, orders, open_orders)
    if not has_terms(inputs, parameters.horizon_days):
        return Purchases(all_orders, deliveries, pd.Series(dtype="str"), [])
    by_rule = np.zeros(len(inputs.items), bool)
    by_rule[parameters.item_of_row] = results.items.follows_rule
    taken = results.by_day["stock"] + results.by_day["headroom"]
    sources = sources_on_terms(inputs, estimates, parameters)
    sources = with_shares(sources, inputs, orders, parameters.horizon_days)
    sources["by_rule"] = by_rule[sources["item"]]
    lines = orders.assign(delivery=delivery, by_rule=by_rule[orders["item"]])
    published = previous.tables["orders"] if previous else None
    why = reasons(inputs, parameters.workdays, sources, lines, deliveries, open_orders, published)
    findings = [
        *below_min_order_value(inputs, parameters, lines, deliveries, taken),
        *share_missed(parameters, sources, orders),
    ]
    return Purchases(all_orders.join(why), deliveries, recorded_terms(inputs, sources), findings)
