"""A run's tables in one set of types, whether they come from the stages or the warehouse."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from yardplan.records.results import RunResult
from yardplan.tables.published import RUN_TABLES
from yardplan.tasks.report.words import SPACE_UNIT


class RunView:
    """Text is `str`, numbers and counts are floats, days are `datetime64`, flags are bools."""

    def __init__(self, result: RunResult) -> None:
        self.run_id = result.run_id
        self.tables = {name: _typed(name, result.tables.get(name)) for name in RUN_TABLES}
        self.run: dict[Any, Any] = self.tables["runs"].to_dict("records")[0]
        self.as_of: pd.Timestamp = self.run["as_of"]
        self.plan = self.tables["plan"]
        self.orders = self.tables["orders"]

    def described(self, rows: pd.DataFrame) -> pd.DataFrame:
        """`rows` with the name, unit and supplier of each one's material."""
        labels = self.plan[["material_id", "name", "unit", "supplier_id"]]
        return rows.merge(labels, on="material_id", how="left")

    def current(self, name: str) -> pd.DataFrame:
        """The rows that this run computed, without those kept from an earlier plan."""
        rows = self.tables[name]
        return rows[rows["status"] != "stale"]

    @cached_property
    def yard_groups(self) -> pd.DataFrame:
        """The groups, with the unit of their capacity and what the projection says of them."""
        groups = self.tables["yard_groups"].set_index("yard_group")
        days = self.tables["projection"]
        # The tolerance keeps a yard that is filled exactly from being called overfull.
        overfull = days[days["stock"] > days["capacity"] * (1 + 1e-9)].groupby("yard_group")["day"]
        return groups.assign(
            unit=self._capacity_units().reindex(groups.index).fillna(SPACE_UNIT).astype("str"),
            planned_as_of=self.plan.groupby("yard_group")["planned_as_of"].min(),
            projected_peak=days.groupby("yard_group")["stock"].max(),
            overfull_days=overfull.size().reindex(groups.index, fill_value=0),
            first_overfull_on=overfull.min(),
        ).reset_index()

    def _capacity_units(self) -> pd.Series:
        """Capacity is in the materials' own unit only where they all share it, one for one."""
        units = self.plan["unit"].where(self.plan["space_per_unit"] == 1, SPACE_UNIT)
        by_group = units.groupby(self.plan["yard_group"])
        return by_group.first().where(by_group.nunique() == 1)


def _typed(name: str, rows: pd.DataFrame | None) -> pd.DataFrame:
    # A run of an earlier release may lack a column, or a whole table.
    table = RUN_TABLES[name]
    rows = (pd.DataFrame() if rows is None else rows).reindex(columns=table.column_names)
    columns = {column.name: _cast(rows[column.name], column.sql_type) for column in table.columns}
    return pd.DataFrame(columns).reset_index(drop=True)


def _cast(values: pd.Series, sql_type: str) -> pd.Series:
    if sql_type in ("DOUBLE", "BIGINT"):
        numbers = pd.to_numeric(values).astype("float64")
        return numbers.where(np.isfinite(numbers))
    if sql_type in ("DATE", "TIMESTAMP"):
        return pd.to_datetime(values).astype("datetime64[s]")
    if sql_type == "BOOLEAN":
        return values.astype("boolean").fillna(False).astype(bool)
    return values.astype("str" if sql_type == "VARCHAR" else "object")
