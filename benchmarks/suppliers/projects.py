"""The instances as project folders, planned by `whatif`. Each period is a day."""

import tempfile

import numpy as np
import pandas as pd

from benchmarks.orders import daily_rows, write_project
from benchmarks.scale_data import AS_OF
from benchmarks.suppliers.instances import Instance
from yardplan.demand import DAYS_AFTER
from yardplan.flows.run.preview import plan_what_if
from yardplan.project import Project


def planned(plant: Instance) -> tuple[np.ndarray, pd.Series]:
    """The orders' quantities by material, offer and period, and the sums of `schedules`."""
    with tempfile.TemporaryDirectory() as folder:
        tables = plan_what_if(as_project(folder, plant), AS_OF)[0].tables
    orders = tables["orders"]
    material, supplier = (orders[c].str[1:].astype(int) for c in ("material_id", "supplier_id"))
    is_offer = plant.supplier[material] == supplier.to_numpy()[:, None]
    period = (orders["due_on"] - pd.Timestamp(AS_OF)).dt.days
    bought = np.zeros((*plant.supplier.shape, plant.demand.shape[1]))
    np.add.at(bought, (material, slice(None), period), is_offer * orders[["quantity"]].to_numpy())
    return bought, tables["schedules"][["cost", "lower_bound", "cost_alone"]].sum()


def as_project(folder: str, plant: Instance) -> Project:
    ids = _ids("M", np.arange(len(plant.demand)))
    materials = pd.DataFrame(
        {
            "material_id": ids,
            "supplier_id": _ids("S", plant.supplier[:, 0]),
            "order_cost": plant.order_cost,
            "holding_cost_per_year": 365 * plant.holding_cost_per_period,
            # An offer's lead time of 0 counts as blank, and would give way to any other here.
            "lead_time_days": 0,
            "safety_stock": 0,
        }
    )
    listed = pd.DataFrame(
        {
            "material_id": ids.repeat(2),
            "supplier_id": _ids("S", plant.supplier.ravel()),
            "lead_time_days": plant.lead_periods.ravel(),
            "unit_price": plant.list_price.ravel(),
            "from_quantity": 0.0,
        }
    )
    breaks = listed.assign(
        unit_price=plant.break_price.ravel(), from_quantity=plant.break_quantity.ravel()
    )
    suppliers = pd.DataFrame(
        {
            "supplier_id": _ids("S", np.arange(len(plant.delivery_cost))),
            "delivery_cost": plant.delivery_cost,
            "load_capacity": plant.load_capacity,
        }
    )
    tables = {
        "materials": materials,
        "offers": pd.concat([listed, breaks[breaks["from_quantity"] < np.inf]]),
        "suppliers": suppliers.replace(np.inf, np.nan),
        # The peers' demand ends with the horizon. A plan that just stops would be carried on.
        "demand_plan": daily_rows(ids, np.pad(plant.demand, ((0, 0), (0, DAYS_AFTER))), AS_OF),
        "stock": materials[["material_id"]].assign(counted_on=AS_OF, quantity=plant.opening_stock),
    }
    if np.isfinite(plant.capacity).all():
        materials["yard_group"] = _ids("Y", plant.yard)
        yard_ids = _ids("Y", np.arange(len(plant.capacity)))
        tables["yards"] = pd.DataFrame({"yard_id": yard_ids, "capacity": plant.capacity})
    settings = f"[plan]\nhorizon_days = {plant.demand.shape[1]}\n[orders]\nheadroom = 0\n"
    return write_project(folder, settings, **tables)


def _ids(letter: str, numbers: np.ndarray) -> np.ndarray:
    return np.array([f"{letter}{number:05}" for number in numbers])
