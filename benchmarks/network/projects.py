"""The networks as project folders, planned by `whatif`. Each period is a day."""

import tempfile
from collections import defaultdict

import numpy as np
import pandas as pd

from benchmarks.network.instances import Network
from benchmarks.orders import daily_rows, write_project
from benchmarks.scale_data import AS_OF
from yardplan.demand import DAYS_AFTER
from yardplan.flows.run.preview import plan_what_if
from yardplan.project import Project

_KEY = ["material_id", "site_id"]


def planned(networks: dict[str, Network]) -> dict[str, np.ndarray]:
    """For networks of equal length, which make one project: the receipts by item and period."""
    with tempfile.TemporaryDirectory() as folder:
        orders = plan_what_if(as_project(folder, networks), AS_OF)[0].tables["orders"]
    receipts = {}
    for name, network in networks.items():
        own = orders.merge(_keys(name, network).reset_index(names="row"))
        row, lead_days = own["row"].to_numpy(), (own["due_on"] - own["release_on"]).dt.days
        if (lead_days != network.lead_periods[row]).any():
            raise RuntimeError(f"{name} has orders with another lead time than the MIP's")
        receipts[name] = np.zeros(network.demand.shape)
        period = (own["due_on"] - pd.Timestamp(AS_OF)).dt.days
        np.add.at(receipts[name], (row, period), own["quantity"])
    return receipts


def as_project(folder: str, networks: dict[str, Network]) -> Project:
    parts = defaultdict(list)
    for name, network in networks.items():
        for table, rows in _tables(name, network).items():
            parts[table].append(rows)
    settings = f"[plan]\nhorizon_days = {network.demand.shape[1]}\n[orders]\nheadroom = 0\n"
    return write_project(folder, settings, **{name: pd.concat(one) for name, one in parts.items()})


def _keys(name: str, network: Network) -> pd.DataFrame:
    rows = range(len(network.demand))
    if network.is_store:
        return pd.DataFrame([(name, f"S{row}") for row in rows], columns=_KEY)
    return pd.DataFrame([(f"{name}/{row}", "S0") for row in rows], columns=_KEY)


def _tables(name: str, network: Network) -> dict[str, pd.DataFrame]:
    keys, givers = _keys(name, network), network.givers
    materials = keys.assign(
        order_cost=network.order_cost,
        holding_cost_per_year=365 * network.holding_cost_per_period,
        lead_time_days=network.lead_periods,
        safety_stock=network.safety_stock,
    )
    # The MIP's demand ends with the horizon. A plan that just stops would be carried on.
    demand = np.pad(network.demand[givers:], ((0, 0), (0, DAYS_AFTER)))
    plan = daily_rows(keys.index[givers:], demand, AS_OF).rename(columns={"material_id": "row"})
    tables = {
        "materials": materials,
        "demand_plan": plan.join(keys, on="row").drop(columns="row"),
        "stock": keys.assign(counted_on=AS_OF, quantity=network.opening_stock),
    }
    if np.isfinite(network.capacity):
        materials.loc[: givers - 1, "yard_group"] = name
        tables["yards"] = pd.DataFrame({"yard_id": [name], "capacity": network.capacity})
    if network.is_store:
        tables["lanes"] = materials[[*_KEY, "lead_time_days"]][givers:].assign(from_site_id="S0")
    else:
        (giver, item), ids = np.nonzero(network.draws), keys["material_id"].to_numpy()
        recipes = {"product_id": ids[item], "material_id": ids[giver]}
        tables["recipes"] = pd.DataFrame(recipes).assign(
            quantity_per_unit=network.draws[giver, item]
        )
    return tables
