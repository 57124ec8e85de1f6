"""Writes the project of a synthetic steel mill. Every figure in it is made up."""

import csv
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import chain
from pathlib import Path

import numpy as np

from yardplan.cli.synthetic_mill import history
from yardplan.cli.synthetic_mill.catalogue import (
    CAMPAIGN_MATERIALS,
    LARGEST_BOOKING_T,
    MATERIALS,
    OFFERS,
    OUTPUT_T,
    PORT,
    RAIL_DAYS,
    RAIL_ORDER_COST,
    SINTER_COST_PER_T,
    SINTER_DAYS,
    SINTER_ID,
    SINTER_ORDER_COST,
    TRAINLOAD_T,
    VESSELS,
    WORKS,
    YARDS,
    Material,
)
from yardplan.cli.synthetic_mill.history import Row
from yardplan.cli.templates import settings_template
from yardplan.project import Project

__all__ = ["is_mill", "write_mill"]

_HEADING = "# A synthetic steel mill, written by `yardplan demo`.\n"
_SEED = 2008
_RAILED = [one for one in MATERIALS if one.bought_at == PORT]


def is_mill(folder: Path) -> bool:
    file = Project(folder).settings_file
    return file.is_file() and file.read_text("utf-8", errors="replace").startswith(_HEADING)


def write_mill(folder: Path, as_of: date) -> None:
    project = Project(Path(folder))
    project.inbox.mkdir(parents=True, exist_ok=True)
    _write_master_data(project.inbox)
    _write_terms(project.inbox)
    _write_plans(project.inbox, as_of)
    _write_histories(project.inbox, as_of)
    _write_position(project.inbox, as_of)
    settings = settings_template({"money.currency": "USD"})
    project.settings_file.write_text(f"{_HEADING}\n{settings}", encoding="utf-8")


def _write(file: Path, header: str, rows: Iterable[Row]) -> None:
    with file.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([header.split(), *rows])


def _write_master_data(inbox: Path) -> None:
    header = (
        "material_id site_id name yard_group unit_cost order_multiple max_order_quantity "
        "order_cost lead_time_days supplier_id shelf_life_days emergency_purchase_days "
        "preparation_days alternative_purchase_days min_order_quantity"
    )
    trains = TRAINLOAD_T, LARGEST_BOOKING_T
    railed = [
        (one.material_id, WORKS, one.name, "RAIL", one.price_per_t, *trains) for one in _RAILED
    ]
    made = (SINTER_ID, WORKS, "Sinter", "SINTER", SINTER_COST_PER_T, 100, None)
    rows = [*map(_bought_row, MATERIALS), *railed, (*made, SINTER_ORDER_COST, SINTER_DAYS)]
    width = len(header.split())
    _write(inbox / "materials.csv", header, ((*row, *[None] * (width - len(row))) for row in rows))
    _write(inbox / "yards.csv", "yard_id yard_group site_id capacity", YARDS)
    lanes = [(PORT, WORKS, one.material_id, RAIL_DAYS, RAIL_ORDER_COST) for one in _RAILED]
    _write(inbox / "lanes.csv", "from_site_id site_id material_id lead_time_days order_cost", lanes)


def _bought_row(material: Material) -> Row:
    supplier, site = material.supplier, material.bought_at
    return (
        *(material.material_id, site, material.name),
        *("QUAY" if site == PORT else material.yard_group, material.price_per_t),
        *(supplier.lot_multiple_t, supplier.largest_lot_t, supplier.order_cost),
        *(supplier.median_lead_time_days, supplier.supplier_id, material.shelf_life_days),
        *(supplier.emergency_purchase_days, 1, 2, supplier.smallest_lot_t),
    )


def _write_terms(inbox: Path) -> None:
    suppliers = sorted({one.supplier[:2] for one in MATERIALS})
    rows = [(*names, *VESSELS.get(names[0], (None, None))) for names in suppliers]
    _write(inbox / "suppliers.csv", "supplier_id name delivery_cost load_capacity", rows)
    header = "material_id supplier_id unit_price from_quantity lead_time_days share"
    _write(inbox / "offers.csv", header, OFFERS)


def _write_plans(inbox: Path, as_of: date) -> None:
    """This month's plans, and those of one and two years ago, which give the forecast error."""
    campaigns = {
        one.material_id: one.tonnes_per_year
        for one in MATERIALS
        if one.material_id in CAMPAIGN_MATERIALS
    }
    for years_ago in (2, 1, 0):
        first_month = date(as_of.year - years_ago, as_of.month, 1)
        issued_on = first_month - timedelta(3)
        for table, key, tonnes_per_year in (
            ("production_plan", "product_id", {"STEEL": OUTPUT_T["STEEL"]}),
            ("demand_plan", "material_id", campaigns),
        ):
            plans = [
                history.plan_rows(name, tonnes, issued_on, first_month)
                for name, tonnes in tonnes_per_year.items()
            ]
            file = inbox / f"{table}_{first_month:%Y-%m}.csv"
            _write(file, f"{key} site_id period_start quantity issued_on", chain(*plans))
    recipes = history.recipe_rows()
    _write(inbox / "recipes.csv", "product_id material_id quantity_per_unit unit", recipes)


def _write_histories(inbox: Path, as_of: date) -> None:
    rng = np.random.default_rng(_SEED)
    use = [
        row
        for one in MATERIALS
        for row in history.consumption_rows(one.material_id, one.tonnes_per_year, as_of, rng)
    ]
    receipts = [row for one in MATERIALS for row in history.receipt_rows(one, as_of, rng)]
    use += history.consumption_rows(SINTER_ID, OUTPUT_T[SINTER_ID], as_of, rng)
    # The slips that every export has: a note for a number, swapped dates, a mistyped id.
    use.insert(700, ("ORE-01", WORKS, as_of - timedelta(30), "scale fault"))
    last_month = as_of - timedelta(30)
    late, early = as_of - timedelta(9), as_of - timedelta(61)
    receipts.insert(40, ("ORE-01", WORKS, "ORE-01/900", "SEA-NEAR", late, last_month, 1e5))
    receipts.append(("COAL-1", WORKS, "COAL-01/901", "SEA-COAL", early, last_month, 8e4))
    _write(inbox / "consumption.csv", "material_id site_id period_start quantity", use)
    _write(
        inbox / "lead_times.csv",
        "material_id site_id order_id supplier_id ordered_on received_on quantity",
        receipts,
    )


def _write_position(inbox: Path, as_of: date) -> None:
    rng = np.random.default_rng(_SEED)
    lots: list[Row] = []
    open_orders: list[Row] = []
    for material in MATERIALS:
        stock_t, due_in_days = history.position(material, rng)
        rate_t, ids = material.tonnes_per_year / 365, (material.material_id, material.bought_at)
        # Three things for the planner to act on: a vessel that comes after the pile is gone,
        # an order that nobody placed, and a lot that will not be used in time.
        if material.material_id == "COAL-01":
            stock_t, due_in_days = round(17 * rate_t), [24, 38]
        elif material.material_id == "ALLOY-06":
            stock_t, due_in_days = round(36 * rate_t), []
        elif material.material_id == "FLUX-05":
            lots.append((*ids, as_of, round(5 * rate_t), as_of + timedelta(2)))
            stock_t = round(3 * rate_t)
        lots.append((*ids, as_of, stock_t, None))
        lot_t = history.usual_lot_t(material)
        for days in due_in_days:
            order_id = f"PO-{45001 + len(open_orders)}"
            open_orders.append((order_id, *ids, as_of + timedelta(days), lot_t))
    for material in _RAILED:
        stock_t = round(rng.uniform(6, 10) * material.tonnes_per_year / 365)
        lots.append((material.material_id, WORKS, as_of, stock_t, None))
    lots.append((SINTER_ID, WORKS, as_of, round(4 * OUTPUT_T[SINTER_ID] / 365), None))
    _write(inbox / "stock.csv", "material_id site_id counted_on quantity expires_on", lots)
    _write(inbox / "open_orders.csv", "order_id material_id site_id due_on quantity", open_orders)
