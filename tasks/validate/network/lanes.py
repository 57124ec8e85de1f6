"""The rows of `lanes`, and which of them hold for a material at a site."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from yardplan.batches import grouped
from yardplan.findings import Finding
from yardplan.tables.checks import Check
from yardplan.tables.inputs import LANES
from yardplan.tasks.validate.checks.faults import Fault, Faults
from yardplan.tasks.validate.nearest import NearIds
from yardplan.tasks.validate.staging import Row, Staging
from yardplan.text import some

_SECOND_SUPPLY = Check(
    "duplicate_key",
    "from_site_id",
    "Several supply lanes bring the same materials to {site_id}; keep one. Name the materials that "
    "come along the others, or make those `surplus`.",
)
_SECOND_SURPLUS = Check(
    "duplicate_key",
    "from_site_id",
    "The lane from {from_site_id} to {site_id} is in more than one row; keep one.",
)


@dataclass(frozen=True)
class Lane:
    # As they are planned. A sender that is not planned is as the file writes it.
    from_site_id: str
    site_id: str
    material_id: str | None
    is_supply: bool
    lead_time_days: float | None
    order_cost: float | None
    cost_per_unit: float | None
    row_key: int
    # Its file and row.
    place: tuple[str, int]


@dataclass(frozen=True)
class Lanes:
    # By the site that receives and the material, if they name one.
    by_receiver: dict[tuple[str | None, str | None], list[Lane]] = field(default_factory=dict)
    # By row_key: what is wrong with a bad lane. It still says how its materials are supplied.
    faults: dict[int, Fault] = field(default_factory=dict)

    @classmethod
    def read(cls, faults: Faults) -> Self:
        staging = faults.staging
        lanes = list(_between_sites(staging, staging.rows("lanes/rows")))
        counts = Counter(map(_key, lanes))
        for check, is_supply in ((_SECOND_SUPPLY, True), (_SECOND_SURPLUS, False)):
            repeated = [
                one for one in lanes if one.is_supply == is_supply and counts[_key(one)] > 1
            ]
            faults.add(check, np.array([one.row_key for one in repeated], np.int64))
        bad = {fault.row["row_key"]: fault for fault in reversed(faults.listed())}
        sequel = " Without it, nobody knows which site buys for itself."
        staging.report.add_all(
            fault.finding("error", sequel) for fault in bad.values() if not fault.row["site_id"]
        )
        staging.report.add_by_kind(_unknown_sites(staging, lanes), LANES.name)
        return cls(grouped(lanes, lambda lane: (lane.site_id, lane.material_id)), bad)

    def __iter__(self) -> Iterator[Lane]:
        return (lane for lanes in self.by_receiver.values() for lane in lanes)

    def into(self, material_id: str, site_id: str | None) -> list[Lane]:
        """A material's own lanes override the general ones that they contradict."""
        own = self.by_receiver.get((site_id, material_id), [])

        def is_overridden(lane: Lane) -> bool:
            if not lane.is_supply:
                return any(one.is_supply or one.from_site_id == lane.from_site_id for one in own)
            back = self.by_receiver.get((lane.from_site_id, material_id), [])
            return bool(own) or any(one.is_supply and one.from_site_id == site_id for one in back)

        general = self.by_receiver.get((site_id, None), [])
        return own + [lane for lane in general if not is_overridden(lane)]


def _key(lane: Lane) -> tuple[str | None, ...]:
    return lane.site_id, lane.material_id, None if lane.is_supply else lane.from_site_id


def _between_sites(staging: Staging, rows: list[Row]) -> Iterator[Lane]:
    sites, findings = staging.sites, []
    for row in (row for row in rows if row["site_id"]):
        site_id, place = sites.planned_as(row["site_id"]), (row["file"], row["row_number"])
        sender = sites.planned_as(row["from_site_id"]) or row["from_site_id"] or ""
        if sender == site_id:
            message = f"Both of its ends are planned as the site {site_id}, so it is not used."
            findings.append(Finding("warning", "lane_unused", message, *place))
        elif site_id:
            figures = row["lead_time_days"], row["order_cost"], row["cost_per_unit"]
            about = sender, site_id, row["material_id"], row["kind"] != "surplus"
            yield Lane(*about, *figures, row["row_key"], place)
    staging.report.add_by_kind(findings, LANES.name)


def _unknown_sites(staging: Staging, lanes: list[Lane]) -> Iterator[Finding]:
    """A store may well have no rows of its own, but so has a mistyped site."""
    sites = staging.sites
    others = (load for load in staging.loads if load.table_name != LANES.name and not load.replaced)
    known = {sites.planned_as(one) or "" for load in others for one in load.site_ids or ()} - {""}
    stores = {lane.from_site_id for lane in lanes if lane.is_supply}
    first = {one: lane for lane in reversed(lanes) for one in (lane.from_site_id, lane.site_id)}
    for site_id in sorted(first.keys() & set(sites.ids) - known):
        hint = NearIds(known).suggestion(site_id) or f" They have {some(sorted(known), 5)}."
        outcome = (
            "It is planned as a store that supplies its lanes. If that is meant, give its stock, "
            "even if it is 0."
            if site_id in stores
            else "Its lanes move nothing for another site."
        )
        message = f"No other table has the site `{site_id}`.{hint * bool(known)} {outcome}"
        yield Finding("warning", "lane_site_unknown", message, *first[site_id].place)
