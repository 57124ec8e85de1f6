"""The materials and yards that all other tables are checked against."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from yardplan.findings import Finding, Severity
from yardplan.records.arrays import Bools, Ints
from yardplan.records.inputs import NO_YARD
from yardplan.tables.checks import (
    NO_HOLDING_COST,
    NO_ORDER_COST,
    filled_cells,
    lacking_costs,
    shown,
)
from yardplan.tables.inputs import LANES, MATERIALS, OFFERS, SUPPLIERS, ZERO_MEANS_NONE, InputTable
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.checks.checking import check_rows
from yardplan.tasks.validate.checks.faults import Fault, Faults
from yardplan.tasks.validate.mentions import stage_listed_materials, stage_unlisted_materials
from yardplan.tasks.validate.nearest import NearIds
from yardplan.tasks.validate.network.lanes import Lanes
from yardplan.tasks.validate.network.routes import Routes
from yardplan.tasks.validate.network.supply import supply_of, with_supply_terms
from yardplan.tasks.validate.staging import Staging
from yardplan.tasks.validate.terms import Terms, read_terms
from yardplan.text import counted, some


@dataclass(frozen=True)
class Master:
    """What the rows of a table may be about: the materials, or for a production plan the products.

    A row's position in `items` is its number. Those with a bad row are among them.
    """

    staging: Staging
    items: pd.DataFrame
    # Of the list of materials. One whose row has an `item` is of that item's terms alone.
    faults: list[Fault] = field(default_factory=list)
    # The table that lists them; None where the other tables' ids stand in for a list.
    listed_in: str | None = MATERIALS.name
    noun: str = "material"
    # By item: the row_key of the row of materials that holds for it.
    row_keys: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    terms: Terms = field(default_factory=Terms)
    routes: Routes = field(default_factory=Routes)

    @cached_property
    def index(self) -> pd.Index:
        """The items' labels, by which the report holds them."""
        labels: pd.Index = pd.Index(self.items["label"])
        return labels

    @cached_property
    def ids(self) -> NearIds:
        return NearIds(self._by_material)

    @cached_property
    def _by_material(self) -> dict[Any, Any]:
        return self.items.groupby("material_id").indices

    def items_of(self, material_id: str) -> pd.DataFrame:
        """One row for each of its sites."""
        return self.items.take(self._by_material.get(material_id, []))

    @cached_property
    def has_bad_row(self) -> Bools:
        rows = [fault.row for fault in self.faults]
        bad = self.items.index.isin([row["item"] for row in rows if "item" in row])
        row_keys = [row["row_key"] for row in rows if "item" not in row]
        return bad | np.isin(self.row_keys, row_keys) if row_keys else bad

    @cached_property
    def former_group_by_id(self) -> dict[str, str]:
        """The group that each material had in the last earlier list that placed it in a yard."""
        if self.listed_in != MATERIALS.name:
            return {}
        return former_groups(self.staging, MATERIALS, "coalesce(yard_group, $no_yard)")

    def is_held(self) -> Bools:
        """By item: whether the findings so far keep it from being planned."""
        report = self.staging.report
        in_held_group = self.items["yard_group"].isin(list(report.held_groups)).to_numpy()
        return self.has_bad_row | self.index.isin(list(report.held_materials)) | in_held_group

    def group_of(self, labels: Iterable[str]) -> str | None:
        """The yard group that a finding about these items names, if they share one."""
        codes = self.index.get_indexer(pd.Index(list(labels)))
        groups = set(self.items["yard_group"].iloc[codes])
        return groups.pop() if len(groups) == 1 and NO_YARD not in groups else None

    def with_ids(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows with the label of their `item` as material_id, for a finding."""
        return rows.assign(material_id=self.index[rows["item"].to_numpy()])

    def with_site(self, finding: Finding) -> Finding:
        """A finding about a label, with the material and the site in its place."""
        if finding.site_id:
            site_id = self.staging.sites.planned_as(finding.site_id) or None
            return replace(finding, site_id=site_id)
        if not self.staging.sites.ids or finding.material_id not in self.index:
            return finding
        item = self.items.iloc[self.index.get_loc(finding.material_id)].to_dict()
        site_id = None if pd.isna(item["site_id"]) else item["site_id"]
        return replace(finding, material_id=item["material_id"], site_id=site_id)


def read_master(staging: Staging) -> Master:
    """Assigns the items, also in the temporary table `items`."""
    settings = staging.run.settings
    lanes = Lanes.read(stage_newest(staging, LANES)) if staging.has_rows(LANES) else Lanes()
    routes = Routes(lanes, usual_procurement=settings.defaults.model_dump()["procurement"])
    faults = stage_newest(staging, MATERIALS, routes)
    staging.execute(
        "materials/assign_items",
        {
            "no_yard": NO_YARD,
            "only_site": staging.sites.only_id,
            "holding_rate": settings.plan.holding_rate,
            "min_interval_days": settings.plan.min_interval_days,
            "demand_risk": settings.safety.demand_risk,
            "lead_time_risk": settings.safety.lead_time_risk,
            "unit": MATERIALS.column("unit").default,
            "managed_by": MATERIALS.column("managed_by").default,
            "space_per_unit": MATERIALS.column("space_per_unit").default,
        },
    )
    items = staging.frame("materials/items", cells=", ".join(MATERIALS.column_names))
    supply = supply_of(items, routes)
    items = items.assign(**supply[["kind", "from_site_id"]])
    row_keys = items.pop("row_key").to_numpy()
    file = next((load.file for load in staging.staged[MATERIALS.name]), None)
    of_suppliers, of_offers = (
        stage_newest(staging, table) if staging.has_rows(table) else None
        for table in (SUPPLIERS, OFFERS)
    )
    items, terms, of_terms = read_terms(staging, items, of_suppliers, of_offers)
    filled = list(items.columns[items.notna().any()])
    items, terms = with_supply_terms(staging, items, terms, supply)
    is_costed = items["holding_cost_per_year"].notna()
    is_costed |= items.index.isin([fault.row["item"] for fault in of_terms])
    # These take the cost of what they draw on.
    draws = (items["kind"] == "transfer") | (
        (items["kind"] == "make") & items["material_id"].isin(routes.parts)
    )
    if of_offers or draws.any():
        faults.withdraw(NO_HOLDING_COST, np.setdiff1d(row_keys, row_keys[~(is_costed | draws)]))
    if (items["kind"] != "buy").any():
        faults.withdraw(NO_ORDER_COST, np.setdiff1d(row_keys, row_keys[items["order_cost"].isna()]))
    filled += ["unit_cost"] * bool(is_costed.any())
    lacking = dict(lacking_costs(filled))
    # Said once for all materials, in place of a finding for each.
    listed = [fault for fault in faults.listed() if fault.check.column not in lacking] + of_terms
    listed_in = MATERIALS.name if file else None
    master = Master(
        staging, items, listed, listed_in, row_keys=row_keys, terms=terms, routes=routes
    )
    if snapshots.is_unreadable(staging, MATERIALS):
        return master
    if lacking and len(items):
        for column, message in lacking.items():
            staging.report.stop(Finding("error", "missing_column", message, file, column=column))
    elif master.has_bad_row.all() and listed:
        message = "No material has a row that can be used; the other findings say why."
        staging.report.stop(Finding("error", "no_usable_rows", message, file))
    staging.report.findings += _assumptions(master, file)
    return master


def stage_newest(staging: Staging, table: InputTable, routes: Routes | None = None) -> Faults:
    """Stage and check the snapshot of master data that counts, if there is one.

    Materials need `routes`, which tell at which further sites they are planned.
    """
    loads = snapshots.candidates(staging, table)
    while True:
        chosen = snapshots.newest_of_each_site(staging, loads)
        staging.stage(table, chosen, view="materials_listed" if table is MATERIALS else "")
        if routes:
            _fill_blanks(staging, routes, is_listed=bool(loads))
        faults = check_rows(staging, table)
        if len(loads) < 2 or loads[-1].in_inbox or loads[-1].replaced or not faults.exist():
            break
        staging.report.add(snapshots.withdrawn(loads.pop()))
    staging.report.add_all(faults.remarks)
    if any(load.row_count for load in chosen):
        snapshots.describe_choice(staging, table, chosen)
    elif loads:
        snapshots.stop_for_missing(staging, table, "It had some before; an export may have failed.")
    return faults


def _fill_blanks(staging: Staging, routes: Routes, *, is_listed: bool) -> None:
    """Make materials_given, and materials_rows: the same with `[defaults]` applied."""
    if is_listed:
        stage_listed_materials(staging, routes)
    else:
        stage_unlisted_materials(staging, routes)
    cells = filled_cells(staging.run.settings.defaults.given)
    replaced = ", ".join(f"{cell} AS {name}" for name, cell in cells.items())
    staging.db.execute(
        "CREATE OR REPLACE TEMP TABLE materials_rows AS "
        f"SELECT * REPLACE ({replaced}) FROM materials_given"
    )


def former_groups(staging: Staging, table: InputTable, group: str) -> dict[str, str]:
    """By id of earlier snapshots of materials or yards: its last group that still has a yard."""
    earlier = [
        load.load_id
        for snapshot in staging.staged[table.name]
        for load in snapshots.earlier_snapshots(staging, table, snapshot)
    ]
    given = {"load_ids": earlier, "no_yard": NO_YARD}
    names = {"table": table.name, "key": table.key[0], "group": group}
    return dict(staging.execute("materials/former_groups", given, **names).fetchall())


def _assumptions(master: Master, file: str | None) -> Iterator[Finding]:
    def about(ids: list[str], severity: Severity, code: str, column: str, text: str) -> Finding:
        message = text.replace("{}", f"{counted(len(ids), 'material')} ({some(ids)})", 1)
        return Finding(severity, code, message, file, column=column)

    def where(condition: str) -> list[str]:
        found = master.staging.execute("materials/changed_cells", condition=condition)
        return list(dict.fromkeys(material_id for (material_id,) in found.fetchall()))

    for column, value in master.staging.run.settings.defaults.given.items():
        ids = where(f"given.{column} IS NULL AND filled.{column} IS NOT NULL")
        if column not in ("currency", "order_unit"):
            # An offer or a past order may have filled the blank.
            kept = set(master.items["material_id"][master.items[column] == value])
            ids = [material_id for material_id in ids if material_id in kept]
        if ids:
            text = (
                f"For {{}}, {column} is not given, so `defaults.{column}` counts: {shown(value)}."
            )
            yield about(ids, "info", "default_used", column, text)
    for column in ZERO_MEANS_NONE:
        if ids := where(f"given.{column} = 0"):
            text = "It is 0 for {}, which is taken as not set."
            yield about(ids, "info", "zero_means_none", column, text)
    is_added = master.row_keys < 0
    if ids := list(master.index[is_added]):
        text = (
            "The list lacks {} that recipes make and use, and that have stock or orders. They are "
            "planned as made, without a safety stock. To change that, add them to it."
        )
        yield about(ids, "info", "product_not_listed", "material_id", text)
    good = master.items[~master.has_bad_row & ~is_added].set_index("label")
    if ids := list(good.index[good["safety_stock"] == 0]):
        text = (
            "It is 0 for {}, which overrides the estimate: they get none. Leave it blank to have "
            "it estimated."
        )
        yield about(ids, "warning", "zero_safety_stock", "safety_stock", text)
    if ids := list(good.index[(good["holding_cost_per_year"] == 0) & (good["kind"] == "buy")]):
        text = (
            "It is 0 for {}, so only space and limits keep their orders small. Check it, and "
            "unit_cost."
        )
        yield about(ids, "warning", "zero_holding_cost", "holding_cost_per_year", text)
