"""Adds the sites at which lanes and recipes call for materials, and the products that are items."""

from collections.abc import Mapping

from yardplan.tables import inputs as tables
from yardplan.tasks.validate.network.routes import Place, Routes
from yardplan.tasks.validate.staging import Staging
from yardplan.text import matches
from yardplan.units import conversion_factor

# By table name: the materials that have rows in it, with their sites.
Mentions = Mapping[str, set[Place]]


def stage_calls(staging: Staging, routes: Routes, mentions: Mentions, *, is_listed: bool) -> None:
    """Add to the table material_sites, and fill unlisted_products.

    `mentions` has the production plan's products too, and the rows of materials if `is_listed`.
    """

    def ids_in(*sources: tables.InputTable) -> set[str]:
        return {one for table in sources for one, _ in mentions.get(table.name, ())}

    products, listed = routes.parts.keys(), ids_in(tables.MATERIALS)
    named = {(lane.material_id, lane.site_id) for lane in routes.lanes if lane.is_supply}
    laned: set[Place] = {(one, site_id) for one, site_id in named if one}
    output = mentions.get(tables.PRODUCTION_PLAN.name, set())
    others = (places for name, places in mentions.items() if name != tables.PRODUCTION_PLAN.name)
    places = {(one, site or staging.sites.only_id) for one, site in laned.union(*others)}
    parts = {part for one in products for part in routes.parts_at(one, None)}
    item_ids, bought = listed, set[str]()
    if not is_listed:
        bought = ids_in(tables.PURCHASE_ORDERS, tables.LEAD_TIMES) & products
        for one in bought:
            routes.procurement[one, None] = routes.procurement.get((one, None)) or "buy"
        sold = ids_in(tables.CONSUMPTION) - parts - ids_in(tables.PRODUCTION_PLAN)
        item_ids = {one for one, _ in places} - products
        item_ids |= bought | sold | ids_in(tables.DEMAND_PLAN, tables.OPEN_ORDERS)

    def is_planned(one: str) -> bool:
        return one in listed or not matches(one, staging.policy.ignore_materials)

    # What has stock or orders of its own must be netted. Other products are passed through.
    stocked = ids_in(tables.STOCK, tables.OPEN_ORDERS) | {one for one, _ in laned}
    item_ids, stocked = (set(filter(is_planned, ids)) for ids in (item_ids, stocked & products))
    while True:
        seeds = {place for place in places if place[0] in item_ids}
        called = routes.drawn_on(seeds, of_output=output)
        if not (further := {one for one, _ in called} & stocked - item_ids):
            break
        item_ids |= further
    sited = [(one, site) for one, site in called | laned if site in staging.sites.ids]
    staging.put(
        "called_sites",
        material_id=("VARCHAR", [one for one, _ in sited]),
        site_id=("VARCHAR", [site for _, site in sited]),
    )
    staging.db.execute("INSERT INTO material_sites FROM called_sites EXCEPT FROM material_sites")
    _stage_products(staging, sorted(item_ids & products - listed), bought, parts)


def _stage_products(staging: Staging, ids: list[str], bought: set[str], parts: set[str]) -> None:
    """The recipe of a part that no list has is for a tonne, however its stock is weighed."""
    found = staging.db.execute(
        "SELECT material_id, arg_min(unit, (precedence, -row_count, unit)) FROM material_mentions "
        "WHERE unit IS NOT NULL GROUP BY material_id"
    )
    units = {
        one: "t" if one in parts and one not in bought and conversion_factor(unit, "t") else unit
        for one, unit in found.fetchall()
    }
    staging.put(
        "unlisted_products",
        material_id=("VARCHAR", ids),
        unit=("VARCHAR", [units.get(one) for one in ids]),
        procurement=("VARCHAR", ["buy" if one in bought else None for one in ids]),
    )
