"""Recipes (bills of materials): their checks, and what a product takes of each item."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Bools
from yardplan.records.periods import day_number
from yardplan.tables.checks import INCONVERTIBLE
from yardplan.tables.inputs import MATERIALS, RECIPES
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.linking import report_unknown_ids
from yardplan.tasks.validate.master import Master, stage_newest
from yardplan.tasks.validate.nearest import NearIds
from yardplan.tasks.validate.report import until_then
from yardplan.tasks.validate.staging import Staging
from yardplan.tasks.validate.terms.order_units import sizes_of
from yardplan.text import matches, some
from yardplan.units import conversion_factor

_DEFAULT_UNIT = str(MATERIALS.column("unit").default)
_PAIR = ["product_id", "material_id"]


@dataclass
class Recipes:
    """Those that hold at one site."""

    master: Master
    # Empty for products without a site.
    site_id: str
    # By material_id: its item at the site.
    items: pd.Series
    faults: Faults
    # See the query. own_unit is null unless it is a material's, and quantity_per_unit is in that.
    rows: pd.DataFrame
    # The ids that have a recipe.
    products: pd.Index

    def __post_init__(self) -> None:
        rows = self.rows
        is_known = rows["own_unit"].notna() & ~rows["is_bad"]
        self._good = rows[is_known]
        used = self._good[self._good["quantity_per_unit"] > 0]
        self._parts: dict[str, set[str]] = {}
        for product, material in zip(used["product_id"], used["material_id"], strict=True):
            self._parts.setdefault(product, set()).add(material)
        own = self.master.items.loc[self.items]
        self._item_ids = set(self.items.index)
        # What a product needs of these is not passed on to their parts.
        self._ends = set(
            own["material_id"][(own["kind"] != "make") | (own["demand_source"] == "forecast")]
        )

    def parts_of(self, products: Iterable[str], ends: set[str] | None = None) -> set[str]:
        """All that goes into these products, on any level down to the `ends`."""
        ends = self._ends if ends is None else ends
        found: set[str] = set()
        level = set(products)
        while level := {part for one in level for part in self._parts.get(one, ())} - found:
            found |= level
            level -= ends
        return found

    def materials_below(self, products: Iterable[str]) -> Bools:
        """By item: whether it goes into any of these products."""
        return self.marked(self.parts_of(products))

    def first_items_below(self, products: Iterable[str]) -> Bools:
        """The same, without those that go only into other items."""
        return self.marked(self.parts_of(products, self._item_ids))

    def links(self) -> list[tuple[int, int]]:
        """Each made item with the first items below it, whether or not they form a cycle."""
        item, kinds = self.items.to_dict(), self.master.items["kind"].to_numpy()
        return [
            (item[product], item[part])
            for product in self._item_ids & self._parts.keys()
            if kinds[item[product]] == "make"
            for part in self.parts_of([product], self._item_ids) & self._item_ids
        ]

    def marked(self, material_ids: Iterable[str]) -> Bools:
        return self.master.items.index.isin(self.items[self.items.index.isin(list(material_ids))])

    def report(self, planned: Iterable[str]) -> bool:
        """Check the recipes that the `planned` products need. False if they have a cycle."""
        needed = {*planned, *self.parts_of(planned)}
        made = {*planned, *(needed - self._ends)}
        self._hold_bad_rows(made)
        self._report_mistyped_products(needed)
        self._hold_materials_of_several_sites(planned)
        rows = self.rows[self.rows["product_id"].isin(made) & ~self.rows["is_bad"]]
        self._report_unknown_ids(rows[rows["own_unit"].isna() & (rows["quantity_per_unit"] > 0)])
        say = self.master.staging.report.add_for_rows
        known = rows[rows["own_unit"].notna() & (rows["quantity_per_unit"] > 0)]
        say(
            known[known.duplicated([*_PAIR, "first_day", "end_day", "quantity_per_unit"])],
            "warning",
            "recipe_repeated",
            "the same as an earlier row. Both count; remove any that is a copy.",
        )
        listed = self.items.index[self.master.row_keys[self.items] >= 0]
        say(
            known[~known["material_id"].isin(listed) & (known["factor"] != 1)],
            "warning",
            "recipe_unit_assumed",
            f"made here and not in materials, so its own recipe is taken to be for one "
            f"{_DEFAULT_UNIT}. If it is for another unit, give these rows without a unit.",
        )
        return self._is_without_cycle(made)

    def rates(self, products: Iterable[str]) -> pd.DataFrame:
        """product_id, item, first_day, end_day, quantity_per_unit: what these products take of the
        first items below them. Each pair's rows cover all days once. `report` must have passed.
        """
        lines, found = self._lines, []
        level = lines[lines["product_id"].isin(list(products))]
        below = lines.rename(columns={"product_id": "between"})
        while True:
            is_item = level["material_id"].isin(self.items.index)
            found.append(level[is_item])
            if is_item.all():
                break
            above = level[~is_item].rename(columns={"material_id": "between"})
            pairs = above.merge(below, on="between", suffixes=("_above", ""))
            pairs = pairs.assign(
                first_day=np.maximum(pairs["first_day"], pairs["first_day_above"]),
                end_day=np.minimum(pairs["end_day"], pairs["end_day_above"]),
                quantity_per_unit=pairs["quantity_per_unit"] * pairs["quantity_per_unit_above"],
            )
            level = _added_up(pairs[pairs["first_day"] < pairs["end_day"]])
        rates = _added_up(pd.concat(found))
        return rates.assign(item=self.items.reindex(rates.pop("material_id")).to_numpy(np.int64))

    @cached_property
    def _lines(self) -> pd.DataFrame:
        """Each product's rate of each part, on all days."""
        rates = _rates_from_each_day(self._good)
        return _with_ends(rates[rates.groupby(_PAIR)["quantity_per_unit"].transform("max") > 0])

    @cached_property
    def _ids(self) -> pd.Index:
        """The materials in the order of their items, and then the other products."""
        return self.items.index.append(self.products.difference(self.items.index))

    def _is_without_cycle(self, made: set[str]) -> bool:
        sorter: TopologicalSorter[str] = TopologicalSorter()
        for product in sorted(made & self._parts.keys()):
            for part in sorted(self._parts[product] - self._ends):
                sorter.add(part, product)
        try:
            sorter.prepare()
        except CycleError as error:
            cycle = error.args[1]
            row = self._good[(self._good[_PAIR] == cycle[-2:]).all(axis=1)].iloc[0]
            message = (
                f"The recipes form a cycle: {' uses '.join(cycle)}. Remove one of those rows. "
                "Give what is returned to the process as a lower net use."
            )
            place = row["file"], int(row["row_number"])
            self.master.staging.report.stop(Finding("error", "recipe_cycle", message, *place))
            return False
        return True

    def _affected_by(self, material_ids: Iterable[str]) -> list[str]:
        """The materials whose demand is not known if that of these is not."""
        ids, master = list(material_ids), self.master
        is_affected = self.marked(ids) | self.materials_below(set(ids) - self._ends)
        return list(master.index[is_affected & (master.items["demand_source"] != "forecast")])

    def _hold_bad_rows(self, needed: set[str]) -> None:
        report, findings = self.master.staging.report, []
        own = set(self.rows["row_key"])
        for fault in (fault for fault in self.faults.listed() if fault.row["row_key"] in own):
            product, material = fault.row["product_id"], fault.row["material_id"]
            # A row without a material but with a quantity may be any material's.
            meant = [material] if material else self.items.index
            matters = product in needed or (product is None and bool(needed))
            matters = matters and bool(material or fault.row["quantity_per_unit"])
            ids = self._affected_by(meant) if matters else []
            sequel = (
                until_then(ids, "material") or " The row is set aside, and holds nothing today."
            )
            findings.append(fault.finding("error" if ids else "warning", sequel))
            report.hold_materials(ids, findings[-1])
        report.add_by_kind(findings, RECIPES.name)

    def _hold_materials_of_several_sites(self, planned: Iterable[str]) -> None:
        """Output without a site does not tell at which of its sites a material is used."""
        master, used = self.master, self.materials_below(planned)
        ids = master.items["material_id"]
        is_open = ids.isin(ids[used]) & ids.duplicated(keep=False)
        if not self.site_id and (labels := list(master.index[is_open])):
            message = (
                f"Output without a site uses {some(sorted(set(ids[is_open])))}, planned at "
                f"several. Add a site_id column to production_plan.{until_then(labels, 'material')}"
            )
            finding = Finding("error", "site_missing", message, column="site_id")
            master.staging.report.add(finding)
            master.staging.report.hold_materials(labels, finding)

    def _report_mistyped_products(self, needed: set[str]) -> None:
        """A row under `Iron` would drop out of the recipe of `IRON`, and its demand with it."""
        staging, near_ids, findings = self.master.staging, NearIds(needed), []
        for text, own in self._good[~self._good["product_id"].isin(needed)].groupby("product_id"):
            text, parts = str(text), set(own["material_id"])
            if text in self._item_ids or not near_ids.is_slip(text):
                continue
            if matches(text, staging.policy.ignore_materials):
                continue
            # Products with like names share their parts; a stray row has one that is missing.
            is_respelled = bool(near_ids.respelled(text))
            if not is_respelled and parts & self.parts_of(near_ids.near(text)):
                continue
            ids = self._affected_by(parts) if is_respelled else []
            message = (
                f"Nothing that is planned needs `{text}`, so its recipe is not used."
                f"{near_ids.suggestion(text)} Correct the id, or list it in "
                f"`validation.ignore_materials`.{until_then(ids, 'material')}"
            )
            place = own["file"].iloc[0], int(own["row_number"].iloc[0]), "product_id"
            findings.append(
                Finding("error" if ids else "warning", "recipe_unused", message, *place)
            )
            staging.report.hold_materials(ids, findings[-1])
        staging.report.add_by_kind(findings, RECIPES.name)

    def _report_unknown_ids(self, rows: pd.DataFrame) -> None:
        """A slip in an id would leave a part with too little demand, so it holds that part."""
        staging, near_ids = self.master.staging, NearIds(self._ids)
        findings, harmless = [], []
        for text, own in rows.groupby("material_id"):
            text, file, row = str(text), own["file"].iloc[0], int(own["row_number"].iloc[0])
            if matches(text, staging.policy.ignore_materials):
                continue
            near = near_ids.near(text) if near_ids.is_slip(text) else []
            users = own["product_id"]
            ids = self._affected_by(
                one for one in near if any(one not in self._parts.get(user, ()) for user in users)
            )
            if not ids:
                harmless.append((text, len(own), file, row))
                continue
            message = (
                f"`{text}` is in a recipe but not in materials.{near_ids.suggestion(text)} Correct "
                "the id, add the material, or list it in `validation.ignore_materials`."
                + until_then(ids, "material")
            )
            place = (file, row, "material_id", text)
            findings.append(Finding("error", "unknown_material", message, *place))
            staging.report.hold_materials(ids, findings[-1])
        staging.report.add_by_kind(findings, RECIPES.name)
        unknown = pd.DataFrame(harmless, columns=["material_id", "row_count", "file", "row_number"])
        report_unknown_ids(self.faults, self.master, unknown, "so it is not ordered", "warning")


def _rates_from_each_day(rows: pd.DataFrame) -> pd.DataFrame:
    """For each product and part, in order: the days on which its rate changes, with the new rate.

    Of the rows that hold on a day, those that began last count. Without any, the rate is 0.
    """
    starts = (rows["first_day"], rows["end_day"], day_number(date.min))
    days = pd.concat([rows[_PAIR].assign(day=day) for day in starts]).drop_duplicates()
    days = days[days["day"] < day_number(date.max)]
    key, held = [*_PAIR, "day"], days.merge(rows, on=_PAIR)
    held = held[held["day"].between(held["first_day"], held["end_day"], inclusive="left")]
    held = held[held["first_day"] == held.groupby(key)["first_day"].transform("max")]
    rates = days.merge(held.groupby(key, as_index=False)["quantity_per_unit"].sum(), "left", key)
    return rates.fillna(0).sort_values(key).rename(columns={"day": "first_day"})


def _with_ends(rates: pd.DataFrame) -> pd.DataFrame:
    """Each rate holds until the next of its pair."""
    last_day = day_number(date.max)
    return rates.assign(end_day=rates.groupby(_PAIR)["first_day"].shift(-1, fill_value=last_day))


def _added_up(rates: pd.DataFrame) -> pd.DataFrame:
    """One rate for each pair and day, where several paths lead to a part."""
    days = rates[[*_PAIR, "first_day"]].drop_duplicates()
    held = days.merge(rates, on=_PAIR, suffixes=("", "_of_path"))
    held = held[held["first_day"].between(held["first_day_of_path"], held["end_day"], "left")]
    sums = held.groupby([*_PAIR, "first_day"])["quantity_per_unit"].sum()
    return _with_ends(sums.reset_index())


def stage_recipes(staging: Staging) -> tuple[Faults, pd.DataFrame]:
    """The faults and the rows of all sites."""
    return stage_newest(staging, RECIPES), staging.frame("recipes/rows")


def recipes_at(master: Master, faults: Faults, rows: pd.DataFrame, site_id: str) -> Recipes:
    """A row without a site holds where the site has none of its own for that product and part."""
    items = master.items[master.items["site_id"] == site_id] if site_id else master.items
    items = items.drop_duplicates("material_id").set_index("material_id")
    # Without a site, a product has the recipe of the first site that has one.
    is_own = rows["site_id"] == (site_id or rows.groupby("product_id")["site_id"].transform("min"))
    has_own = is_own.groupby([rows[name] for name in _PAIR], dropna=False).transform("any")
    rows = rows[is_own | (rows["site_id"].isna() & ~has_own)].copy()
    rows["own_unit"] = rows["material_id"].map(items["unit"]).astype("str")
    products = pd.Index(rows["product_id"].dropna().unique()).sort_values()
    # A product that is no material is counted in tonnes, unless its rows count it otherwise.
    made = rows[rows["own_unit"].isna() & rows["material_id"].isin(products)]
    counted = made[made["unit"].map(lambda unit: _factor(unit, _DEFAULT_UNIT)).isna()]
    own_units = made["material_id"].map(counted.groupby("material_id")["unit"].first())
    rows.loc[made.index, "own_unit"] = own_units.astype("str").fillna(_DEFAULT_UNIT)
    units = list(zip(rows["unit"], rows["own_unit"].fillna(rows["unit"]), strict=True))
    factors = {pair: _factor(*pair) for pair in set(units)}
    rows["factor"] = np.array([factors[pair] for pair in units], float)
    if rows["factor"].isna().any():
        item = rows["material_id"].map(items["item"])
        rows["factor"] = rows["factor"].fillna(
            sizes_of(rows["unit"], item, master.terms.order_units)
        )
    is_inconvertible = rows["factor"].isna() & (rows["quantity_per_unit"] > 0)
    faults.add(INCONVERTIBLE, rows["row_key"][is_inconvertible].to_numpy())
    rows["is_bad"] |= is_inconvertible
    rows["quantity_per_unit"] *= rows["factor"].fillna(0)
    return Recipes(master, site_id, items["item"], faults, rows, products)


def _factor(unit: str, own_unit: str) -> float | None:
    return conversion_factor(unit, own_unit) if unit else 1.0
