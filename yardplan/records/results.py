"""What planning and simulation produce.

Frames hold published tables' columns, with `item` in the place of the material's and site's ids.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Bools
from yardplan.records.sites import at_site, with_group_labels
from yardplan.records.spool import SpooledMatrix
from yardplan.tables.published import RUN_TABLES


@dataclass(frozen=True)
class Policy:
    # Items of the groups that could be planned. The index is the row of `Inputs.items`.
    plan: pd.DataFrame
    # Every group, planned or not.
    yard_groups: pd.DataFrame
    findings: list[Finding]
    # (rows of `Inputs.items`, horizon days): what stock should not fall below at the end of
    # each day, if demand is as expected. It is negative where a shortage is cheaper than stock.
    daily_safety_stock: SpooledMatrix
    # By row of `Inputs.items`. False where lost sales cost less than any stock would: nothing
    # is ordered for the item's expected demand.
    is_stocked: Bools
    # Items without a yard whose own limits contradict each other. They have no row in `plan`,
    # although their group is planned.
    refused_items: list[int] = field(default_factory=list)
    # How far the placement of safety stocks in a network may be from the best.
    placement_gap: float | None = None


@dataclass(frozen=True)
class Simulation:
    service: pd.DataFrame
    # Share of days over capacity, by planned yard group.
    overflow_risk: dict[str, float]
    findings: list[Finding]


def is_due_today(orders: pd.DataFrame, as_of: pd.Timestamp) -> pd.Series:
    """When today is no working day, a late order is dated the next one, but is no less urgent."""
    return (orders["release_on"] <= as_of) | orders["is_late"]


@dataclass(frozen=True)
class TablesOnDemand(Mapping[str, pd.DataFrame]):
    """A run's tables, each of which is made whenever it is asked for."""

    table_named: Callable[[str], pd.DataFrame]

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.table_named(name)

    def __iter__(self) -> Iterator[str]:
        return iter(RUN_TABLES)

    def __len__(self) -> int:
        return len(RUN_TABLES)


@dataclass(frozen=True)
class RunResult:
    """One run, whole: a frame for each of `RUN_TABLES`, without `run_id`; `runs` has one row."""

    run_id: str
    tables: Mapping[str, pd.DataFrame]

    def loaded(self) -> "RunResult":
        """With all its tables in memory."""
        return RunResult(self.run_id, dict(self.tables))

    def changed(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "RunResult":
        return RunResult(self.run_id, TablesOnDemand(lambda name: change(self.tables[name])))

    @property
    def site_ids(self) -> list[str]:
        tables = (self.tables[name] for name in ("plan", "outlook", "yard_groups"))
        return sorted({site for rows in tables for site in rows["site_id"].dropna().unique()})

    def labelled(self) -> "RunResult":
        """For showing: where there are several sites, a yard group's name includes its site."""
        groups = self.tables["yard_groups"][["yard_group", "site_id"]].dropna().to_numpy()
        ids = {at_site(name, site_id): (name, site_id) for name, site_id in groups}
        is_needed = len(self.site_ids) > 1
        return self.changed(lambda rows: with_group_labels(rows, ids)) if is_needed else self

    @property
    def findings(self) -> list[Finding]:
        rows = self.tables["findings"].drop(columns="position").astype(object)
        return [Finding(*row) for row in rows.where(rows.notna(), None).itertuples(index=False)]

    @property
    def todays_orders(self) -> pd.DataFrame:
        """Those of this run that are to be released today, or are late."""
        orders, as_of = self.tables["orders"], self.tables["runs"]["as_of"].iloc[0]
        return pd.DataFrame(orders[is_due_today(orders, as_of) & (orders["status"] == "planned")])
