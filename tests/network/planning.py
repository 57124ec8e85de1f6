"""Plans a small network from its files, and reads the orders."""

import pandas as pd

from tests.builders import AS_OF
from tests.projects import write_project
from yardplan.flows.run.preview import plan_what_if

HORIZON_DAYS = 60


def plan(folder, settings="", **tables):
    settings = f"[plan]\nhorizon_days = {HORIZON_DAYS}\n[simulation]\ncycles = 256\n{settings}"
    tables = plan_what_if(write_project(folder, settings, **tables), AS_OF)[0].tables
    assert "audit_failed" not in set(tables["findings"]["code"])
    return tables


def orders_of(tables, material_id, *names):
    """The named columns, and then kind, quantity, release day and due day."""
    rows = tables["orders"].query("material_id == @material_id")
    days = [(rows[name] - pd.Timestamp(AS_OF)).dt.days for name in ("release_on", "due_on")]
    return sorted(zip(*(rows[name] for name in (*names, "kind", "quantity")), *days, strict=True))
