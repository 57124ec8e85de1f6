"""Builds stages' inputs from a few literal rows."""

from datetime import date, timedelta

import pandas as pd

from yardplan.records.inputs import Inputs
from yardplan.tables.inputs import INPUT_TABLES, MATERIALS

AS_OF = date(2027, 1, 1)
_DTYPES = {"text": "str", "number": "float64", "date": "datetime64[s]"}
_MATERIAL_DEFAULTS = {
    "yard_group": "Y",
    "order_cost": 100.0,
    "holding_cost_per_year": 1.0,
    "min_interval_days": 1.0,
    "demand_risk": 0.01,
    "lead_time_risk": 0.05,
}
_PERIODS = ["material_id", "period_start", "period_end", "quantity"]
_LAYOUTS = {
    "demand_plan": ("demand_plan", _PERIODS),
    "past_plans": ("demand_plan", [*_PERIODS, "issued_on"]),
    "consumption": ("consumption", _PERIODS),
    "lead_times": ("lead_times", INPUT_TABLES["lead_times"].column_names),
    "stock": ("stock", ["material_id", "counted_on", "quantity", "expires_on"]),
    "open_orders": (
        "open_orders",
        ["material_id", "due_on", "order_id", "quantity", "received_quantity"],
    ),
}


def _frame(rows, table, names):
    frame = pd.DataFrame(rows).reindex(columns=names)
    for name in names:
        column = table.column(name)
        frame[name] = frame[name].astype(_DTYPES[column.kind])
        if column.default is not None:
            frame[name] = frame[name].fillna(column.default)
    return frame


def make_inputs(materials, *, yards=None, as_of=AS_OF, held_groups=None, **tables):
    """Each table is a list of dicts or a frame. `yards` maps group to capacity (default: ample)."""
    master = _frame(materials, MATERIALS, MATERIALS.column_names).fillna(_MATERIAL_DEFAULTS)
    master = master.sort_values("material_id", ignore_index=True)
    yards = yards or dict.fromkeys(master["yard_group"], 1e12)
    frames = {}
    for name, (table_name, names) in _LAYOUTS.items():
        frame = _frame(tables.pop(name, []), INPUT_TABLES[table_name], names)
        frame["material_id"] = pd.Categorical(frame["material_id"], master["material_id"])
        frames[name] = frame.sort_values(names[:2], ignore_index=True)
    assert not tables, f"unknown tables: {list(tables)}"
    yard_rows = [(group, float(capacity), group) for group, capacity in yards.items()]
    return Inputs(
        as_of=as_of,
        materials=master,
        yards=pd.DataFrame(yard_rows, columns=["yard_id", "capacity", "yard_group"]),
        held_groups=held_groups or {},
        **frames,
    )


def flat_plan(per_day_by_material, *, days=365, start=AS_OF):
    """Rows of a demand plan at a constant daily rate."""
    end = start + timedelta(days - 1)
    return [
        {"material_id": material, "period_start": start, "period_end": end, "quantity": rate * days}
        for material, rate in per_day_by_material.items()
    ]
