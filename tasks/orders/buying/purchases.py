"""Completes the priced orders: their deliveries, their reasons, and the terms that gave way."""

from dataclasses import dataclass

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import RunResult
from yardplan.settings import Settings
from yardplan.tasks.orders.buying.deliveries import delivery_rows
from yardplan.tasks.orders.buying.minimums import below_min_order_value
from yardplan.tasks.orders.buying.reasons import reasons
from yardplan.tasks.orders.buying.recorded_terms import recorded_terms
from yardplan.tasks.orders.buying.shares import share_missed, with_shares
from yardplan.tasks.orders.buying.terms import has_terms, sources_on_terms
from yardplan.tasks.orders.parameters.items import Parameters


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
    settings: Settings,
    previous: RunResult | None,
) -> Purchases:
    """`open_orders` are as `delivery_rows` takes them, and `previous` is the published run."""
    deliveries, delivery = delivery_rows(inputs, orders, open_orders)
    if not has_terms(inputs, parameters.horizon_days):
        return Purchases(orders, deliveries, pd.Series(dtype="str"), [])
    by_rule = settings.orders.method != "optimised"
    sources = sources_on_terms(inputs, estimates, parameters)
    sources = with_shares(sources, inputs, orders, parameters.horizon_days)
    published = previous.tables["orders"] if previous else None
    why = reasons(
        inputs, parameters, sources, orders, deliveries, delivery, published, by_rule=by_rule
    )
    findings = [
        *below_min_order_value(inputs, parameters, orders, deliveries, delivery, by_rule=by_rule),
        *share_missed(parameters, sources, orders, by_rule=by_rule),
    ]
    return Purchases(orders.join(why), deliveries, recorded_terms(inputs, sources), findings)
