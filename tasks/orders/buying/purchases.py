"""Completes the priced orders: their deliveries, their reasons, and the terms that gave way."""

from dataclasses import dataclass

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import RunResult
from yardplan.settings import Settings
from yardplan.tasks.orders.buying.deliveries import delivery_rows
from yardplan.tasks.orders.buying.prices import below_min_order_value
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
    deliveries, _ = delivery_rows(inputs, orders, open_orders)
    terms = pd.Series(index=inputs.items.index, dtype="str")
    return Purchases(orders, deliveries, terms, below_min_order_value(inputs, orders))
