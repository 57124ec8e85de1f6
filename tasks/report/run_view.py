"""A run's tables in one set of types, whether they come from the stages or the warehouse."""

import json
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from yardplan.records.results import RunResult, is_due_today
from yardplan.records.sites import keys_of
from yardplan.records.stockouts import stockouts_of
from yardplan.tables.published import RUN_TABLES
from yardplan.tasks.report.words import SPACE_UNIT
from yardplan.units import is_indivisible


class RunView:
    """Text is `str`, numbers and counts are floats, days are `datetime64`, flags are bools.

    The column `key` tells a material at one site from the same at another.
    """

    def __init__(self, result: RunResult) -> None:
        self.run_id = result.run_id
        typed = RunResult(
            self.run_id, {name: _typed(name, result.tables.get(name)) for name in RUN_TABLES}
        )
        self.site_ids, self.tables = typed.site_ids, dict(typed.labelled().tables)
        self.has_sites = len(self.site_ids) > 1
        for rows in (rows for rows in self.tables.values() if "material_id" in rows):
            rows["key"] = keys_of(rows) if self.has_sites else rows["material_id"]
        self.run: dict[Any, Any] = self.tables["runs"].to_dict("records")[0]
        self.as_of: pd.Timestamp = self.run["as_of"]
        self.plan, changes = self.tables["plan"], self.tables["plan_changes"]
        self.plan["order_quantity"] = _orderable(self.plan["order_quantity"], self.plan["unit"])
        units = changes["key"].map(self.plan["unit"].set_axis(self.plan["key"]))
        for name in ("order_quantity_before", "order_quantity_after"):
            changes[name] = _orderable(changes[name], units)
        self.orders, outlook = self.tables["orders"], self.tables["outlook"]
        # Earlier releases knew only purchases.
        for rows in (self.orders, outlook, self.tables["run_changes"]):
            rows["kind"] = rows["kind"].fillna("buy")
        outlook["stockout_cause"] = _for_advice(outlook)

    @cached_property
    def has_network(self) -> bool:
        kinds = (rows["kind"] for rows in (self.orders, self.tables["outlook"]))
        return not self.tables["network"].empty or any(kind.ne("buy").any() for kind in kinds)

    @property
    def makes_materials(self) -> bool:
        return bool(self.tables["outlook"]["kind"].eq("make").any())

    def sound_orders_today(self, kind: str) -> pd.DataFrame:
        """Those of one kind that are due to be placed, and neither stale nor in doubt."""
        orders = self.current("orders")
        is_sound = orders["doubt"].isna() & (orders["kind"] == kind)
        return self.described(orders[is_due_today(orders, self.as_of) & is_sound])

    @cached_property
    def _settings(self) -> Any:
        return json.loads(stored) if isinstance(stored := self.run["settings"], str) else {}

    @property
    def loses_unmet_demand(self) -> bool:
        return bool(self._settings.get("safety", {}).get("unmet_demand") == "lost")

    @property
    def currency(self) -> str:
        return currency if isinstance(currency := self.run["currency"], str) else ""

    @cached_property
    def has_terms(self) -> bool:
        return bool(self.orders["day_reason"].notna().any())

    @property
    def review_days(self) -> int | None:
        """The review period, if the safety stock was set for it. Earlier releases had none."""
        settings = self._settings
        is_reviewed = settings.get("safety", {}).get("demand_window") == "review"
        return int(settings["plan"]["review_days"]) if is_reviewed else None

    def described(self, rows: pd.DataFrame) -> pd.DataFrame:
        """`rows` with each one's material's name and unit, and its supplier if they name none."""
        rows, found = rows.reset_index(drop=True), self._keys.get_indexer(pd.Index(rows["key"]))
        own = rows.get("supplier_id")
        for name in ("name", "unit", "supplier_id"):
            if name in rows:
                del rows[name]
            rows[name] = self.materials[name].array.take(found, allow_fill=True)
        if own is not None:
            rows["supplier_id"] = own.fillna(rows["supplier_id"])
        if "from_site_id" in rows:
            # A site that buys the material may also be sent another's surplus.
            rows["supplier_id"] = rows["supplier_id"].mask(rows["from_site_id"].notna())
        return rows

    @cached_property
    def _keys(self) -> pd.Index:
        return self.materials[["key"]].set_index("key").index

    def with_supplier_names(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With `supplier`: its name, or else its id."""
        names = self.tables["supplier_performance"].set_index("supplier_id")["name"]
        named = rows["supplier_id"].map(names).astype("str")
        return rows.assign(supplier=named.fillna(rows["supplier_id"]))

    @cached_property
    def stockouts(self) -> pd.DataFrame:
        """Of this run, soonest first."""
        return stockouts_of(self.current("outlook"))

    def yard_groups_of_sites(self) -> pd.DataFrame:
        """`yard_groups`, with a row for each site that has the group or a material in it."""
        key = ["yard_group", "site_id"]
        places = pd.concat([self.yard_groups[key], self.materials[key]]).dropna().drop_duplicates()
        return self.yard_groups.drop(columns="site_id").merge(places, on="yard_group")

    def current(self, name: str) -> pd.DataFrame:
        """The rows that this run computed, without those kept from an earlier plan."""
        rows = self.tables[name]
        return rows[rows["status"] != "stale"]

    @cached_property
    def materials(self) -> pd.DataFrame:
        """`plan`, `outlook` and `service` side by side.

        A yard that is too small for any policy still gets orders. So `status` is that of a
        material's orders, and `plan_status` that of its policy.
        """
        plan, outlook, service = (
            self.tables[name].set_index("key") for name in ("plan", "outlook", "service")
        )
        ids = plan.index.union(outlook.index)
        plan, outlook = plan.reindex(ids), outlook.reindex(ids)
        shared = {
            name: outlook[name].fillna(plan[name]) for name in outlook.columns if name in plan
        }
        rows = plan.join(outlook.drop(columns=list(shared))).assign(**shared)
        return (
            rows.join(service.drop(columns=rows.columns, errors="ignore"))
            .assign(
                plan_status=plan["status"].fillna("unplanned"),
                opening_stock_assumed=outlook["opening_stock_assumed"].eq(True),
                is_dead=outlook["is_dead"].eq(True),
            )
            .reset_index()
        )

    @cached_property
    def yard_groups(self) -> pd.DataFrame:
        """The groups, with the unit of their capacity and what their orders come to."""
        groups = self.tables["yard_groups"].set_index("yard_group")
        schedules = self.tables["schedules"].set_index("yard_group").reindex(groups.index)
        schedules = _with_gaps_of_sets(schedules)
        days = self.tables["projection"]
        by_group = days.groupby("yard_group")
        # The tolerance keeps a yard that is filled exactly from being called overfull.
        overfull = days[days["stock"] > days["capacity"] * (1 + 1e-9)].groupby("yard_group")["day"]
        return (
            groups.join(schedules.add_prefix("schedule_"))
            .assign(
                has_current_orders=groups["status"].eq("planned")
                | schedules["status"].eq("planned"),
                unit=self._capacity_units().reindex(groups.index).fillna(SPACE_UNIT).astype("str"),
                planned_as_of=self.plan.groupby("yard_group")["planned_as_of"].min(),
                projected_mean=by_group["stock"].mean(),
                projected_peak=by_group["stock"].max(),
                overfull_days=overfull.size().reindex(groups.index, fill_value=0),
                first_overfull_on=overfull.min(),
                tight_days=(days["space_price"] > 0).groupby(days["yard_group"]).sum(),
                # A year, so that plans with different horizons compare.
                extra_space_saving_per_year=schedules["extra_space_saving"]
                * (365 / self.run["horizon_days"]),
            )
            .reset_index()
        )

    def _capacity_units(self) -> pd.Series:
        """Capacity is in the materials' own unit only where they all share it, one for one."""
        units = self.materials["unit"].where(self.materials["space_per_unit"] == 1, SPACE_UNIT)
        by_group = units.groupby(self.materials["yard_group"])
        return by_group.first().where(by_group.nunique() == 1)


def _for_advice(outlook: pd.DataFrame) -> pd.Series:
    """`stockout_cause`, told apart further where the remedy depends on who supplies."""
    cause = outlook["stockout_cause"]
    cause = cause.mask((cause == "sender") & (outlook["kind"] == "make"), "part")
    return cause.mask(cause.notna() & (outlook["managed_by"] == "supplier"), "managed")


def _with_gaps_of_sets(schedules: pd.DataFrame) -> pd.DataFrame:
    """Groups that were solved together have one bound. `set_size` is their number."""
    by_set = schedules.groupby(["solved_with", "status"])
    cost, bound = (by_set[name].transform("sum") for name in ("cost", "lower_bound"))
    gap = ((cost - bound).clip(lower=0) / bound.where(bound > 0)).mask(cost == bound, 0.0)
    size = by_set["cost"].transform("size")
    return schedules.assign(gap=schedules["gap"].mask(size > 1, gap), set_size=size)


def _orderable(quantity: pd.Series, units: pd.Series) -> pd.Series:
    """The policy divides a year's use evenly, but nobody can order half a piece."""
    whole = [unit for unit in units.dropna().unique() if is_indivisible(unit)]
    return quantity.mask(units.isin(whole), np.ceil(quantity - 1e-9).abs())


def _typed(name: str, rows: pd.DataFrame | None) -> pd.DataFrame:
    # A run of an earlier release may lack a column, or a whole table.
    return _no_rows(name).copy() if rows is None or not len(rows) else _cast_all(name, rows)


@cache
def _no_rows(name: str) -> pd.DataFrame:
    return _cast_all(name, pd.DataFrame())


def _cast_all(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    table = RUN_TABLES[name]
    rows = rows.reindex(columns=table.column_names).reset_index(drop=True)
    return pd.DataFrame({one.name: _cast(rows[one.name], one.sql_type) for one in table.columns})


def _cast(values: pd.Series, sql_type: str) -> Any:
    """Most columns have their type already, and pandas takes long to find that out."""
    if sql_type in ("DOUBLE", "BIGINT"):
        values = values if values.dtype.kind in "fi" else pd.to_numeric(values)
        numbers = values.to_numpy(float, na_value=np.nan)
        return np.where(np.isfinite(numbers), numbers, np.nan)
    if sql_type in ("DATE", "TIMESTAMP"):
        is_day = values.dtype == "datetime64[s]"
        return values.array if is_day else pd.to_datetime(values).astype("datetime64[s]")
    if sql_type == "BOOLEAN":
        return values.astype("boolean").to_numpy(bool, na_value=False)
    if sql_type == "VARCHAR":
        return values.array if values.dtype == "str" else values.astype("str")
    return values.astype("object")
