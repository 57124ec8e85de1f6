"""The production plan, and the demand for materials that follows from it through the recipes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, sum_by
from yardplan.records.inputs import NO_YARD
from yardplan.records.periods import Periods, as_dates, day_numbers
from yardplan.records.rows import Rows
from yardplan.records.sites import at_site
from yardplan.tables.inputs import PRODUCTION_PLAN, RECIPES
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.plans.reading import Plan, read_plan
from yardplan.tasks.validate.plans.recipes import Recipes
from yardplan.tasks.validate.plans.review import Review
from yardplan.tasks.validate.plans.versions import Version
from yardplan.tasks.validate.reconciliation import totals_of
from yardplan.tasks.validate.staging import Staging, open_staging


@dataclass(frozen=True)
class Production:
    """One site's. Days count from 1970, and products go by their position in `recipes.products`."""

    output: Periods
    # Like `Inputs.past_plans`.
    past: pd.DataFrame
    versions: list[Version]
    recipes: Recipes
    # As `Recipes.rates` gives them, for the products that have had a plan.
    rates: pd.DataFrame
    # By material: whether it takes its demand from a plan, and a product that has had one uses it.
    is_used: Bools
    horizon: tuple[int, int]

    @property
    def is_output(self) -> Bools:
        """By item: whether it is itself planned to be made."""
        products = self.recipes.products[np.unique(self.output.item[self.output.quantity > 0])]
        return self.recipes.marked(products)

    def added_to(self, direct: Periods) -> Periods:
        """The demand plan `direct`, plus what the production plan uses."""
        output = self.output
        products = np.unique(output.item)
        every_day = Periods.of(output.item * 0, output.first_day, output.last_day).union()
        covered = Periods.of(
            products.repeat(len(every_day)),
            np.tile(every_day.first_day, len(products)),
            np.tile(every_day.last_day, len(products)),
        )
        used = self._needs(self._with_mean(output, covered))
        is_shared = self.is_used[direct.item]
        shared = direct[is_shared]
        covered = Periods.joined(used, shared).union()
        total = Periods.joined(self._with_mean(used, covered), self._with_mean(shared, covered))
        return Periods.joined(direct[~is_shared], total.added_up()).in_order()

    def added_to_past(self, direct: pd.DataFrame) -> pd.DataFrame:
        """Past demand plans, with a version of the sum for each day on which either changed.

        Past output goes through the recipes that are loaded today, not those of its own time.
        """
        is_shared = self.is_used[direct["item"].to_numpy()]
        issues = (_by_issue_day(self.past), _by_issue_day(direct[is_shared]))
        output = own = nothing = Periods.joined()
        parts = [direct[~is_shared]]
        for day in sorted({*issues[0], *issues[1]}):
            new_output, new_own = (issue.get(day, nothing) for issue in issues)
            since = min(day, int(Periods.joined(new_output, new_own).last_day.min()))
            output, own = _revised(output, new_output, since), _revised(own, new_own, since)
            products = self.recipes.products[np.unique(new_output.item)]
            is_changed = self.recipes.first_items_below(products)
            is_changed[new_own.item] = True
            total = Periods.joined(self._needs(output), own)
            total = total[is_changed[total.item]].added_up()
            total = total[total.first_day < self.horizon[0]]
            issued_on = as_dates(np.full(len(total), day))
            parts.append(Rows.of_periods(total).table().assign(issued_on=issued_on))
        order = ["item", "period_start", "issued_on", "period_end"]
        return pd.concat(parts).sort_values(order, ignore_index=True)

    def _needs(self, output: Periods) -> Periods:
        rates, output = self.rates[self.is_used[self.rates["item"]]], output.added_up()
        product = self.recipes.products.get_indexer(pd.Index(rates["product_id"]))
        first_day, end_day, item = rates[["first_day", "end_day", "item"]].to_numpy(np.int64).T
        lines = Periods.of(product, first_day, end_day - 1, rates["quantity_per_unit"].to_numpy())
        (line, period), shared = lines.meetings(output), lines.within(output)
        quantity = lines.quantity[line] * output.quantity[period]
        quantity *= shared.days / output.days[period]
        return Periods.of(item[line], shared.first_day, shared.last_day, quantity).added_up()

    def _with_mean(self, plan: Periods, covered: Periods) -> Periods:
        """One part of a sum, with its own mean on the days that only the other parts cover."""
        within, lacking = plan.between(*self.horizon), covered.without(plan.union())
        count = int(covered.item.max(initial=0)) + 1
        days = np.maximum(sum_by(within.item, within.days, count), 1)
        per_day = sum_by(within.item, within.quantity, count) / days
        lacking = lacking[per_day[lacking.item] > 0]
        quantity = per_day[lacking.item] * lacking.days
        return Periods.joined(plan, Periods(lacking.start, lacking.stop, quantity, lacking.label))


@dataclass(frozen=True)
class Output:
    """The production plan of all sites."""

    plan: Plan
    # Like the items, for those that have had a plan. One that is_coming has output ahead, and one
    # with a reason is held by a bad row. site_id is empty for none.
    products: pd.DataFrame

    @classmethod
    def read(cls, staging: Staging, recipes: pd.DataFrame) -> Self:
        """Read the stock first."""
        products = _products(staging, recipes)
        plan, held = _read_plan_of_products(staging, products)
        products = products.assign(
            site_id=products["site_id"].fillna(""),
            is_mentioned=plan.is_mentioned,
            is_coming=products.index.isin(plan.laid.plan.item[plan.laid.plan.quantity > 0]),
            reason=products["label"].map(held),
        )
        return cls(plan, products[products["is_mentioned"] | products["reason"].notna()])

    def at(self, site_id: str) -> pd.DataFrame:
        return self.products[self.products["site_id"] == site_id]

    def production(self, recipes: Recipes) -> Production:
        """That of the recipes' site. `Recipes.report` must have passed for its products."""
        master, plan, products = recipes.master, self.plan, self.at(recipes.site_id)
        is_forecast = (master.items["demand_source"] == "forecast").to_numpy()
        for reason, ids in products.groupby("reason")["material_id"]:
            labels = master.index[recipes.materials_below(ids) & ~is_forecast]
            master.staging.report.hold_materials(labels, str(reason))

        ids, position = products["material_id"], np.full(len(plan.is_mentioned), -1)
        position[products.index] = recipes.products.get_indexer(pd.Index(ids))
        own = plan.laid.plan[position[plan.laid.plan.item] >= 0]
        past = plan.past.assign(item=position[plan.past["item"]])
        return Production(
            Periods.of(position[own.item], own.first_day, own.last_day, own.quantity, own.label),
            past[past["item"] >= 0],
            plan.versions,
            recipes,
            recipes.rates(ids[products["is_mentioned"]]),
            recipes.first_items_below(ids) & ~is_forecast,
            master.staging.horizon,
        )


def _products(staging: Staging, recipes: pd.DataFrame) -> pd.DataFrame:
    """Like the items: each product that has a recipe, at each site where that holds."""
    named = pd.DataFrame(
        staging.select("FROM product_sites"), columns=["product_id", "site_id"], dtype="str"
    )
    rows = recipes[["product_id", "site_id"]].dropna(subset="product_id").drop_duplicates()
    rows = rows.merge(named, "left", "product_id", suffixes=("_of_recipe", ""))
    holds = rows["site_id_of_recipe"].fillna(rows["site_id"]) == rows["site_id"]
    rows = rows.loc[holds | rows["site_id"].isna(), ["product_id", "site_id"]].drop_duplicates()
    rows = rows.sort_values(["product_id", "site_id"], ignore_index=True)
    labels = rows["product_id"]
    if only_id := staging.sites.only_id:
        rows["site_id"] = only_id
    else:
        labels = labels.combine(rows["site_id"], at_site)
    rows = rows.rename(columns={"product_id": "material_id"})
    return rows.assign(label=labels, unit="units", yard_group=NO_YARD)


def _read_plan_of_products(outer: Staging, rows: pd.DataFrame) -> tuple[Plan, dict[str, str]]:
    """As a demand plan is read, in a session where the products stand in the materials' place.

    Also gives the labels of the products that bad rows hold, with the reasons.
    """
    (counted,) = outer.select(
        "SELECT min(counted_on) AS day FROM stock_lots WHERE NOT is_recounted"
    )
    with open_staging(outer.db, outer.run) as staging:
        staging.put(
            "products",
            material_id=("VARCHAR", list(rows["material_id"])),
            site_id=("VARCHAR", [one or None for one in rows["site_id"].fillna("")]),
            item=("INTEGER", range(len(rows))),
            counted_on=("DATE", [counted["day"]] * len(rows)),
        )
        staging.execute("plans/products_as_materials")
        products = Master(staging, rows, listed_in=RECIPES.name, noun="product")
        plan = read_plan(products, PRODUCTION_PLAN)
        review = Review(products, plan)
        review.report()
        covered = np.bincount(plan.laid.plan.between(*outer.horizon).item, None, len(rows))
        review.report_missing((covered == 0) & covered.any(), np.zeros(len(rows)))
        outer.report.findings += map(products.with_site, staging.report.findings)
        outer.report.stops += staging.report.stops
        outer.counted |= staging.counted
        outer.totals[PRODUCTION_PLAN.name] = totals_of(staging, PRODUCTION_PLAN)
        return plan, staging.report.held_materials


def _by_issue_day(past: pd.DataFrame) -> dict[int, Periods]:
    return Periods.from_table(past).split_by(day_numbers(past["issued_on"]))


def _revised(known: Periods, new: Periods, since: int) -> Periods:
    """`new` in place of what was known for its span, without periods that ended before `since`."""
    return Periods.joined(new, known[known.last_day >= since].without(new.hull()))
