"""Builds stages' inputs from a few literal rows."""

import math
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from yardplan.demand import mean_demand_per_day, spread_over_days
from yardplan.records.consumption import Consumption
from yardplan.records.inputs import (
    ANY_DAY,
    ARC_COLUMNS,
    DECISION_COLUMNS,
    HELD_MATERIAL_COLUMNS,
    NO_YARD,
    PRICE_COLUMNS,
    SOURCE_COLUMNS,
    SOURCE_TERMS,
    SUPPLIER_COLUMNS,
    Inputs,
)
from yardplan.records.rows import Rows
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
    "demand_source": "plan",
}
_SENDERS = ("supplier_id", "from_site_id", "is_awaited")
_PERIODS = ["material_id", "period_start", "period_end", "quantity"]
_FLAGS = {"in_stock": True, "is_usable": True, "is_consigned": False, "is_awaited": False}
_STOCK_FLAGS = ("is_usable", "is_consigned")
_EMPTY_FRAMES = {}
_LAYOUTS = {
    "demand_plan": ("demand_plan", _PERIODS),
    "past_plans": ("demand_plan", [*_PERIODS, "issued_on"]),
    "consumption": ("consumption", [*_PERIODS, "in_stock"]),
    "lead_times": ("lead_times", INPUT_TABLES["lead_times"].column_names[:-1]),
    "stock": ("stock", ["material_id", "counted_on", "quantity", "expires_on", *_STOCK_FLAGS]),
    "open_orders": (
        "open_orders",
        ["material_id", "due_on", "order_id", "quantity", "received_quantity", *_SENDERS],
    ),
}


def _frame(rows, table, names):
    """Most tables of most tests are empty, and pandas takes long to build even those."""
    if len(rows):
        return _typed(rows, table, names)
    if (key := (table.name, *names)) not in _EMPTY_FRAMES:
        _EMPTY_FRAMES[key] = _typed([], table, names)
    return _EMPTY_FRAMES[key].copy()


def _typed(rows, table, names):
    frame = pd.DataFrame(rows).reindex(columns=names)
    for name in names:
        if name in _FLAGS:
            frame[name] = frame[name].astype("boolean").fillna(_FLAGS[name]).astype(bool)
            continue
        column = table.column(name)
        frame[name] = frame[name].astype(_DTYPES[column.kind])
        if column.default is not None:
            frame[name] = frame[name].fillna(column.default)
    return frame


def _by_item(rows, dtypes, ids, *more):
    frame = pd.DataFrame([row | {"item": ids.get_loc(row["material_id"])} for row in rows])
    frame = pd.concat([frame, *more]).reindex(columns=list(dtypes)).astype(dtypes)
    return frame.sort_values("item", kind="stable", ignore_index=True)


def _sources(rows, master, ids):
    """Each row's item gets one for its main supplier too. Terms left out are the material's."""
    given = {(row["material_id"], row["supplier_id"]): row for row in rows}
    own = master.set_index("material_id")[list(SOURCE_TERMS)]
    mains = {(material, own.at[material, "supplier_id"]): {} for material, _ in given}
    rows = [
        {**own.loc[material], "material_id": material, "is_fallback": (material, name) in mains}
        | row
        for (material, name), row in (mains | given).items()
    ]
    return _by_item(rows, SOURCE_COLUMNS, ids)


def _suppliers(rows):
    frame = pd.DataFrame(rows).reindex(columns=list(SUPPLIER_COLUMNS))
    return frame.fillna({"delivery_days": ANY_DAY}).astype(SUPPLIER_COLUMNS)


def with_sources(estimates, inputs):
    """Hand-made estimates, with other suppliers taking their stated lead times."""
    rows = inputs.sources
    is_main = inputs.is_main_source
    days = {
        name: rows["lead_time_days"].mask(is_main, estimates.items[name].to_numpy()[rows["item"]])
        for name in ("mean_lead_time_days", "planned_lead_time_days")
    }
    return replace(estimates, sources=rows.assign(**days))


def make_inputs(materials, *, yards=None, as_of=AS_OF, held_groups=None, held=(), **tables):
    """Each table is a list of dicts or a frame. `yards` maps group to capacity (default: ample).

    `held` has the rows of `held_materials`, of which only material_id must be given. `sources`
    needs only the other suppliers of a material with a supplier_id, each with rows in `prices`.
    A row of `arcs` names its giver as from_material_id.
    """
    master = _frame(materials, MATERIALS, MATERIALS.column_names)
    supply = pd.DataFrame(materials).reindex(columns=["kind", "from_site_id"]).astype("str")
    master[list(supply)] = supply.fillna({"kind": "buy"})
    master["has_output_plan"] = False
    master["is_demand_risk_stated"] = master["demand_risk"].notna()
    master["is_lead_time_risk_stated"] = master["lead_time_risk"].notna()
    master = master.fillna(_MATERIAL_DEFAULTS).sort_values("material_id", ignore_index=True)
    ids = pd.Index(master["material_id"])
    master = master.assign(item=master.index.astype("int32"), label=ids)
    ample = {group: math.inf if group == NO_YARD else 1e12 for group in master["yard_group"]}
    yards = yards or ample
    usual = {"yard_group": "Y", "reserved_space": 0, "is_idle": False, "reason": "A bad row."}
    held = pd.DataFrame([usual | row for row in held], columns=list(HELD_MATERIAL_COLUMNS))
    held["label"] = held["material_id"]
    frames = {}
    for name, (table_name, names) in _LAYOUTS.items():
        frame = _frame(tables.pop(name, []), INPUT_TABLES[table_name], names)
        frame["material_id"] = ids.get_indexer(frame["material_id"]).astype("int32")
        frame = frame.sort_values(names[:2], ignore_index=True)
        frames[name] = frame.rename(columns={"material_id": "item"})
    use = frames["consumption"][frames["consumption"]["period_end"] < pd.Timestamp(as_of)]
    rows = replace(Rows.of(use), is_out_of_stock=~use["in_stock"].to_numpy())
    frames["consumption"] = Consumption.of([rows], len(ids))
    own_prices = master[["item"]].assign(unit_price=master["unit_cost"], rate=1.0).dropna()
    frames["prices"] = _by_item(tables.pop("prices", []), PRICE_COLUMNS, ids, own_prices)
    frames["decisions"] = _by_item(tables.pop("decisions", []), DECISION_COLUMNS, ids)
    arcs = [
        {"quantity_per_unit": 1, "from_item": ids.get_loc(row["from_material_id"])} | row
        for row in tables.pop("arcs", [])
    ]
    frames["arcs"] = _by_item(arcs, ARC_COLUMNS, ids)
    frames["sources"] = _sources(tables.pop("sources", []), master, ids)
    frames["suppliers"] = _suppliers(tables.pop("suppliers", []))
    assert not tables, f"unknown tables: {list(tables)}"
    yard_rows = [(group, float(capacity), group) for group, capacity in yards.items()]
    return Inputs(
        as_of=as_of,
        items=master,
        yards=pd.DataFrame(yard_rows, columns=["yard_id", "capacity", "yard_group"]),
        held_groups=held_groups or {},
        held_materials=held.astype(HELD_MATERIAL_COLUMNS),
        **frames,
    )


def named(inputs, record):
    """A stage's result, with a material_id beside the item in each of its tables and findings."""
    fields = vars(record).items()
    tables = {name: inputs.with_ids(one) for name, one in fields if isinstance(one, pd.DataFrame)}
    return replace(record, **tables, findings=list(map(inputs.with_id, record.findings)))


def table_of(inputs, name):
    """A table of `inputs` with its material_id, and consumption as a table too."""
    if name != "consumption":
        return inputs.with_ids(getattr(inputs, name))
    rows = inputs.consumption.read()
    return inputs.with_ids(rows.table().assign(in_stock=~rows.is_out_of_stock))


def daily_demand(inputs, horizon_days):
    """By item and day. A day that no plan covers takes the mean."""
    mean = mean_demand_per_day(inputs, horizon_days)
    return spread_over_days(Rows.of(inputs.demand_plan), inputs.as_of, horizon_days, mean)


def flat_plan(per_day_by_material, *, days=365, start=AS_OF):
    """Rows of a demand plan at a constant daily rate."""
    end = start + timedelta(days - 1)
    return [
        {"material_id": material, "period_start": start, "period_end": end, "quantity": rate * days}
        for material, rate in per_day_by_material.items()
    ]
