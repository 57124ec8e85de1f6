"""Follows the recipes down from the production plan, and from the made items that are needed."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Bools
from yardplan.records.inputs import ARC_COLUMNS
from yardplan.records.periods import as_dates, day_number
from yardplan.tables.inputs import PRODUCTION_PLAN, RECIPES
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.network.arcs import drawn_by
from yardplan.tasks.validate.plans.production import Output, Production
from yardplan.tasks.validate.plans.recipes import Recipes, recipes_at, stage_recipes
from yardplan.text import some


@dataclass(frozen=True)
class Explosion:
    """Each has an entry for a site. Both are empty where the run has to stop."""

    productions: list[Production] = field(default_factory=list)
    arcs: list[pd.DataFrame] = field(default_factory=list)


def explode(master: Master, lane_arcs: pd.DataFrame, is_wanted: Bools) -> Explosion:
    """`is_wanted` marks the items that have demand of their own. Read the stock first."""
    staging, items = master.staging, master.items
    has_plan, is_made = staging.has_rows(PRODUCTION_PLAN), (items["kind"] == "make").to_numpy()
    if not has_plan and not (is_made.any() and staging.has_rows(RECIPES)):
        return Explosion()
    faults, rows = stage_recipes(staging)
    if rows.empty:
        if has_plan:
            why = "They turn the production plan into demand for materials."
            snapshots.stop_for_missing(staging, RECIPES, why)
        return Explosion()
    output, site_of = Output.read(staging, rows) if has_plan else None, items["site_id"].fillna("")
    sites = sorted({*site_of[is_made], *(output.products["site_id"] if output else ())})
    by_site = [recipes_at(master, faults, rows, site_id) for site_id in sites]
    # Those that are planned from their own use get nothing from recipes.
    is_fed = (items["demand_source"] != "forecast").to_numpy()
    is_exploded = is_made & _needed(by_site, output, lane_arcs, is_wanted, is_fed)

    found = Explosion()
    for recipes in by_site:
        made = items["material_id"][is_exploded & (site_of == recipes.site_id)]
        planned = _planned(output, recipes, "is_mentioned")
        if not recipes.report({*made, *planned}):
            return Explosion()
        if output and len(output.at(recipes.site_id)):
            found.productions.append(output.production(recipes))
            coming, parts = _planned(output, recipes, "is_coming"), recipes.parts_of(made)
            parts |= recipes.parts_of(coming)
            # Its make orders would ask for the parts of the planned output a second time.
            is_firm = made.isin(coming - parts)
            file = output.plan.versions[-1].load.file if coming else None
            staging.report.add_all(_overlaps(sorted(coming & parts), list(made[is_firm]), file))
            made = made[~is_firm]
        rates = recipes.rates(made)
        rates = rates[is_fed[rates["item"]] & (rates["quantity_per_unit"] > 0)]
        found.arcs.append(_as_arcs(rates, recipes))
    return found


def _planned(output: Output | None, recipes: Recipes, flag: str) -> set[str]:
    if output is None:
        return set()
    products = output.at(recipes.site_id)
    return set(products["material_id"][products[flag]])


def _needed(
    by_site: list[Recipes],
    output: Output | None,
    lane_arcs: pd.DataFrame,
    is_wanted: Bools,
    is_fed: Bools,
) -> Bools:
    """By item: whether any demand reaches it. Only then must its recipe be sound."""
    links = []
    for recipes in by_site:
        links += [(item, giver, "recipe") for item, giver in recipes.links() if is_fed[giver]]
        is_used = recipes.first_items_below(_planned(output, recipes, "is_mentioned"))
        is_wanted = is_wanted | (is_used & is_fed)
    columns = ["item", "from_item", "kind"]
    arcs = pd.DataFrame([*links, *lane_arcs[columns].to_numpy().tolist()], columns=columns)
    return is_wanted | drawn_by(arcs.astype({"item": int, "from_item": int}), is_wanted)


def _overlaps(twice: list[str], firm: list[str], file: str | None) -> Iterator[Finding]:
    if twice:
        message = (
            f"The plan has output of {some(twice)}, which other planned products use. Both count: "
            "the planned output, and what those products need. If the plan already includes that, "
            "keep only the final products in it."
        )
        yield Finding("warning", "product_planned_twice", message, file)
    if firm:
        message = (
            f"The plan has output of {some(firm)}, which have demand of their own too. Their parts "
            "are ordered for that output, and not again for their make orders, which show what the "
            "demand calls for. To have the parts follow those, take them out of this plan."
        )
        yield Finding("warning", "output_beside_demand", message, file)


def _as_arcs(rates: pd.DataFrame, recipes: Recipes) -> pd.DataFrame:
    items = recipes.master.items
    own = items[items["site_id"].fillna("") == recipes.site_id].set_index("material_id")["item"]
    first_day, end_day = rates["first_day"], rates["end_day"]
    never = np.datetime64("NaT", "s")
    return rates.assign(
        from_item=rates["item"],
        item=own.reindex(rates["product_id"]).to_numpy(),
        kind="recipe",
        valid_from=np.where(
            first_day > day_number(date.min), as_dates(first_day.to_numpy()), never
        ),
        valid_to=np.where(end_day < day_number(date.max), as_dates(end_day.to_numpy() - 1), never),
    ).reindex(columns=list(ARC_COLUMNS))
