"""What the other tables say of the materials: their sites and units, or without a list of
materials, which there are.
"""

from collections.abc import Sequence

from yardplan.findings import Finding
from yardplan.tables import inputs as tables
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.exports import choose_exports
from yardplan.tasks.validate.loads import Load
from yardplan.tasks.validate.nearest import NearIds
from yardplan.tasks.validate.network.calls import stage_calls
from yardplan.tasks.validate.network.routes import Place, Routes
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted, matches, some
from yardplan.units import conversion_factor, is_known_unit

_ORDERS = (tables.PURCHASE_ORDERS, tables.OPEN_ORDERS, tables.LEAD_TIMES)
# The first that gives a unit for a material sets it.
_SOURCES = (tables.STOCK, tables.CONSUMPTION, tables.DEMAND_PLAN, *_ORDERS, tables.RECIPES)


def stage_listed_materials(staging: Staging, routes: Routes) -> None:
    """Make the tables materials_given and material_sites."""
    staging.execute("materials/listed")
    has_no_unit = "unit" not in staging.run.settings.defaults.given and staging.select(
        "FROM materials_given WHERE unit IS NULL LIMIT 1"
    )
    is_needed = has_no_unit or staging.sites.ids or staging.has_rows(tables.RECIPES)
    _stage_mentions(staging, _SOURCES if is_needed else ())
    _follow_routes(staging, routes, is_listed=True)
    staging.execute("materials/add_products")
    if not has_no_unit:
        return
    # Masses stay in tonnes, the unit of a material that names none.
    found = staging.rows("materials/mentioned_units", plans=_SOURCES.index(tables.DEMAND_PLAN))
    factors = {unit: conversion_factor(unit, "t") for unit in {row["unit"] for row in found}}
    # A planner's word for a unit, such as `wagon`, is no reason to count the material in it.
    counted_in = [
        row
        for row in found
        if factors[row["unit"]] is None and (row["has_moved"] or is_known_unit(row["unit"]))
    ]
    staging.put(
        "mentioned_units",
        id=("VARCHAR", [row["material_id"] for row in counted_in]),
        their_unit=("VARCHAR", [row["unit"] for row in counted_in]),
    )
    staging.db.execute(
        "UPDATE materials_given SET unit = their_unit FROM mentioned_units "
        "WHERE material_id = id AND unit IS NULL"
    )
    if ids := [row["material_id"] for row in found if factors[row["unit"]] not in (None, 1)]:
        message = (
            f"No unit is given for {counted(len(ids), 'material')} ({some(ids)}), so costs and "
            "limits are taken to be for a tonne, although the other tables count otherwise. Add "
            "the unit to materials, or set `defaults.unit`."
        )
        file = staging.staged[tables.MATERIALS.name][-1].file
        staging.report.add(Finding("warning", "unit_assumed", message, file, column="unit"))


def _stage_mentions(staging: Staging, sources: Sequence[tables.InputTable]) -> list[int]:
    """Make the tables material_mentions, product_sites and material_sites. Returns the loads."""
    staging.db.execute(
        "CREATE OR REPLACE TEMP TABLE material_mentions (material_id VARCHAR, site_id VARCHAR, "
        "unit VARCHAR, precedence INT, row_count BIGINT)"
    )
    load_ids = {
        table: [one.load_id for one in loads_that_count(staging, table)] for table in sources
    }
    for table in sources:
        _add_mentions(staging, table, load_ids[table])
    _forget_masses_of_recipes(staging)
    plans = loads_that_count(staging, tables.PRODUCTION_PLAN) if staging.sites.ids else []
    given = {
        "plan_load_ids": [load.load_id for load in plans],
        "recipe_load_ids": load_ids.get(tables.RECIPES, []),
    }
    staging.execute("materials/product_sites", given)
    staging.execute("materials/material_sites")
    return [load_id for of_table in load_ids.values() for load_id in of_table]


def _follow_routes(staging: Staging, routes: Routes, *, is_listed: bool) -> None:
    """Give `routes` the recipes and the rows of materials, and stage what they call for."""
    if not routes.lanes.by_receiver and not staging.has_rows(tables.RECIPES):
        return
    load_ids = [load.load_id for load in loads_that_count(staging, tables.RECIPES)]
    routes.add_recipes(staging.execute("recipes/parts", {"load_ids": load_ids}).fetchall())
    # Without a list, a what-if puts its edits under load 0.
    rows = "materials_given WHERE true" if is_listed else "raw.materials WHERE load_id = 0"
    found = staging.db.execute(
        f"SELECT material_id, site_id, procurement FROM {rows} AND material_id IS NOT NULL"
    )
    routes.procurement = {(one, site_id): stated for one, site_id, stated in found.fetchall()}
    mentions = {table.name: set[Place]() for table in _SOURCES}
    for precedence, *place in staging.db.execute(
        "SELECT precedence, material_id, site_id FROM material_mentions WHERE row_count > 0"
    ).fetchall():
        mentions[_SOURCES[precedence].name].add(tuple(place))
    mentions[tables.MATERIALS.name] = set(routes.procurement) if is_listed else set()
    mentions[tables.PRODUCTION_PLAN.name] = _planned_products(staging)
    stage_calls(staging, routes, mentions, is_listed=is_listed)


def _planned_products(staging: Staging) -> set[Place]:
    load_ids = [load.load_id for load in loads_that_count(staging, tables.PRODUCTION_PLAN)]
    found = staging.db.execute(
        "SELECT DISTINCT product_id, coalesce(product_sites.site_id, ?) FROM raw.production_plan "
        "LEFT JOIN product_sites USING (product_id) WHERE list_contains(?::INTEGER[], load_id)",
        [staging.sites.only_id, load_ids],
    )
    return set(found.fetchall())


def stage_unlisted_materials(staging: Staging, routes: Routes) -> None:
    """Make the tables materials_given and material_sites."""
    all_load_ids = [load.load_id for load in staging.loads_of(tables.RECEIPTS)]
    all_load_ids += _stage_mentions(staging, _SOURCES)
    # A material that has run out keeps its unit.
    stock_load_ids = [load.load_id for load in staging.loads_of(tables.STOCK) if load.known]
    _add_mentions(staging, tables.STOCK, stock_load_ids, row_count="0")
    _follow_routes(staging, routes, is_listed=False)

    found = staging.db.execute(
        "SELECT DISTINCT material_id FROM material_mentions WHERE row_count > 0 ORDER BY 1"
    )
    ids = [material_id for (material_id,) in found.fetchall()]
    ignored = {one for one in ids if matches(one, staging.policy.ignore_materials)}
    given = {"load_ids": all_load_ids, "ignored_ids": list(ignored)}
    # A holding cost that the user has set says more than what the stock is valued at.
    is_priced = "holding_cost_per_year" not in staging.run.settings.defaults.given
    priced = stock_load_ids if is_priced else []
    staging.execute("materials/from_other_tables", given | {"stock_load_ids": priced})
    _report(staging, [one for one in ids if one not in ignored])


def loads_that_count(staging: Staging, table: tables.InputTable) -> list[Load]:
    if table.versioning == "snapshot":
        return snapshots.newest_of_each_site(staging, snapshots.candidates(staging, table))
    if table in (tables.CONSUMPTION, tables.LEAD_TIMES):
        return [export.load for export in choose_exports(staging, table)]
    return [load for load in staging.loads_of(table) if not load.replaced]


def _add_mentions(
    staging: Staging, table: tables.InputTable, load_ids: list[int], row_count: str = "count(*)"
) -> None:
    if load_ids:
        staging.execute(
            "materials/mentions",
            {"load_ids": load_ids},
            table=table.name,
            unit="unit" if "unit" in table.column_names else "NULL::VARCHAR",
            precedence=_SOURCES.index(table),
            row_count=row_count,
            # Lead times are pooled, and a recipe calls for nothing until its product is planned.
            site_id="NULL" if table in (tables.LEAD_TIMES, tables.RECIPES) else "planned_site",
        )


def _forget_masses_of_recipes(staging: Staging) -> None:
    """A recipe gives kilograms a tonne even for a material that is counted in tonnes."""
    units = [row["unit"] for row in staging.select("SELECT DISTINCT unit FROM material_mentions")]
    staging.db.execute(
        "UPDATE material_mentions SET unit = NULL "
        "WHERE precedence = ? AND list_contains(?::VARCHAR[], unit)",
        [
            _SOURCES.index(tables.RECIPES),
            [one for one in units if one and conversion_factor(one, "t")],
        ],
    )


def _report(staging: Staging, ids: list[str]) -> None:
    (named,) = staging.select(
        "SELECT count(DISTINCT material_id) AS total, "
        "count(DISTINCT material_id) FILTER (unit_cost IS NOT NULL) AS priced FROM materials_given"
    )
    if named["total"]:
        message = (
            "There is no materials table, so the plan covers the "
            f"{counted(named['total'], 'material')} that the other tables name. To leave some "
            "out, list them in `validation.ignore_materials`."
        )
        if named["priced"]:
            message += (
                f" For {named['priced']:,}, unit_cost is the stock's value over its quantity."
            )
        staging.report.add(Finding("info", "materials_not_listed", message))
    found = staging.rows("materials/assumed_units", orders=_SOURCES.index(_ORDERS[0]))
    if unsure := [
        row["material_id"]
        for row in found
        if row["unit"] != "t" and conversion_factor(row["unit"], "t")
    ]:
        message = (
            f"For {counted(len(unsure), 'material')} ({some(unsure)}), some stock, use or demand "
            "has no unit. It is taken to be in the unit of the other rows, which is not tonnes. If "
            "that is wrong, set `unit` under [inputs.TABLE]."
        )
        staging.report.add(Finding("warning", "unit_assumed", message, column="unit"))
    findings = (
        Finding(
            "warning",
            "ids_look_alike",
            f"{some([f'`{one}`' for one in alike])} differ only in case, punctuation or leading "
            "zeros, and are planned as separate materials. If they are one, write it one way.",
            material_id=alike[0],
        )
        for alike in NearIds(ids).spelt_alike()
    )
    staging.report.add_by_kind(findings, tables.MATERIALS.name)
