"""The projects of `network_replay.py`: synthetic networks, and juice through a central store."""

import zlib
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.scale_data import AS_OF
from yardplan.project import Project

HISTORY_DAYS, HOLDING_RATE = 365, 0.25
# A stage is its material, its site, its level, and its share of use of its own. An arc is the
# stage that draws, the one that gives, and the quantity per unit.
_MILL_STAGES = [
    ("SINTER", "WORKS", 0, 1.0),
    ("COKE", "WORKS", 0, 0.3),
    ("ORE", "WORKS", 1, 0.3),
    ("COAL", "WORKS", 1, 0),
    ("LIME", "WORKS", 1, 0),
    ("ORE", "PORT", 2, 0),
    ("COAL", "PORT", 2, 0),
]
_MILL_ARCS = [(0, 2, 0.9), (0, 4, 0.12), (0, 3, 0.05), (1, 3, 1.3), (2, 5, 1), (3, 6, 1)]


def _line(count):
    stages = [("A", f"STAGE{level}", level, float(level == 0)) for level in range(count)]
    return stages, [(level, level + 1, 1) for level in range(count - 1)]


def _star(count):
    branches = [("A", f"BRANCH{number:02}", 0, 1.0) for number in range(count)]
    return [*branches, ("A", "STORE", 1, 0)], [(number, count, 1) for number in range(count)]


SHAPES = {
    "site": _line(1),
    "line2": _line(2),
    "line3": _line(3),
    "star3": _star(3),
    "star20": _star(20),
    "mill": (_MILL_STAGES, _MILL_ARCS),
}
# Ranges of days, above level 0: the lead time, and the life of an economic lot.
LEAD_DAYS = {"short": (2, 5), "long": (14, 28)}
LOT_DAYS = {"low": (2, 5), "high": (20, 40)}
# What a stage's unit is worth, over what went into it.
VALUE = {"flat": 1.0, "added": 1.6}
_END_LEAD_DAYS, _END_LOT_DAYS = (1, 5), (5, 14)
# A unit that is short costs as much as holding it for so many days.
_SHORTAGE_DAYS = 150
_RISKS = {"5%": 0.05, "default": np.nan, "priced": np.nan}


@dataclass(frozen=True)
class Family:
    """Independent copies of one network. `service` is 5%, default or priced."""

    shape: str
    lead: str
    order_cost: str
    value: str
    service: str
    copies: int

    @property
    def name(self):
        return "-".join([self.shape, self.lead, self.order_cost, self.value, self.service])


def _copy_of(family, number, days, seed):
    """Gamma days with a deviation of half their mean. A mill's materials share half of it."""
    kind = family.name.rsplit("-", 1)[0]
    random = np.random.default_rng([seed, number, zlib.crc32(kind.encode())])
    stages, arcs = SHAPES[family.shape]
    names, sites, level, own = map(np.array, zip(*stages, strict=True))
    count, ids = len(stages), np.char.add(f"{family.name}/{number}/", names)
    own = own * 100 * random.lognormal(0, 0.2 if family.shape == "mill" else 0.5, count)
    rates = np.zeros((count, count))
    for item, giver, rate in arcs:
        rates[giver, item] = rate
    is_lane = (rates > 0) & (names[:, None] == names)
    per_day, unit_cost = np.linalg.solve(np.eye(count) - rates, own), np.full(count, 20.0)
    for item in np.flatnonzero(rates.any(axis=0))[::-1]:
        unit_cost[item] = VALUE[family.value] * unit_cost @ rates[:, item]

    def drawn(at_end, above):
        low, high = np.where(level[:, None] == 0, at_end, above).T
        return random.integers(low, high + 1)

    lead_days = drawn(_END_LEAD_DAYS, LEAD_DAYS[family.lead])
    holding = unit_cost * HOLDING_RATE / 365
    order_cost = holding * per_day * drawn(_END_LOT_DAYS, LOT_DAYS[family.order_cost]) ** 2 / 2
    if family.shape == "mill":
        swing = random.gamma(8, 1 / 8, days) * random.gamma(9, 1 / 9, (count, days))
    else:
        swing = random.gamma(4, 1 / 4, (count, days))
    use = own[:, None] * swing
    # The books of a component that has use of its own also show its issues to production.
    use += (own > 0)[:, None] * ((rates * ~is_lane) @ use)

    keys = pd.DataFrame({"material_id": ids, "site_id": sites})
    terms = keys.assign(lead_time_days=lead_days, order_cost=order_cost)
    is_priced = (own > 0) & (family.service == "priced")
    senders, receivers = np.nonzero(is_lane)
    components, products = np.nonzero(rates * ~is_lane)
    dates = pd.date_range(end=AS_OF - timedelta(1), periods=days)
    used = keys.loc[np.flatnonzero(own).repeat(days)]
    return {
        "materials": terms.assign(
            unit_cost=unit_cost,
            demand_risk=_RISKS[family.service],
            shortage_cost=np.where(is_priced, holding * _SHORTAGE_DAYS, np.nan),
        ),
        "lanes": terms.take(receivers).assign(from_site_id=sites[senders]),
        "recipes": pd.DataFrame(
            {
                "product_id": ids[products],
                "material_id": ids[components],
                "quantity_per_unit": rates[components, products],
            }
        ),
        "consumption": used.assign(
            period_start=np.tile(dates, (own > 0).sum()), quantity=use[own > 0].ravel().round(2)
        ),
    }


def synthetic_tables(families, replayed_days, seed):
    days = HISTORY_DAYS + replayed_days
    parts = [_copy_of(one, n, days, seed) for one in families for n in range(one.copies)]
    return {name: pd.concat([part[name] for part in parts]) for name in parts[0]}


def juice_tables(folder, juices, services):
    """Only the sales are real. Every cost and lead time here is assumed."""
    sales = pd.read_csv(Path(folder) / "juice_use.csv.gz")
    sales = sales[sales["material_id"].isin([f"JUICE{number}" for number in juices])]
    weeks = sales.pivot_table("quantity", ["material_id", "site_id"], "period_start")
    # A missing week is unknown. It gets the store's usual share of that week's sales.
    chain = weeks.groupby("material_id").transform("mean")
    share = weeks.sum(axis=1) / chain.where(weeks.notna()).sum(axis=1)
    use = weeks.fillna(chain.mul(share, axis=0).round()).stack().rename("quantity").reset_index()
    use["period_end"] = pd.to_datetime(use["period_start"]) + timedelta(6)

    stores = weeks.index.to_frame(index=False).assign(lead_time_days=2, order_cost=2)
    central = stores.drop_duplicates("material_id")
    central = central.assign(site_id="CENTRAL", lead_time_days=14, order_cost=100, unit_cost=2.0)

    def tables(service):
        price = 0.5 if service == "priced" else np.nan
        rows = {
            "materials": pd.concat([stores.assign(unit_cost=2.2, shortage_cost=price), central]),
            "lanes": stores.assign(from_site_id="CENTRAL"),
            "consumption": use,
        }
        prefix = f"juice-{service}/"
        return {name: t.assign(material_id=prefix + t["material_id"]) for name, t in rows.items()}

    parts = [tables(service) for service in services]
    return {name: pd.concat([part[name] for part in parts]) for name in parts[0]}


def write_project(folder, tables):
    project = Project(Path(folder))
    project.inbox.mkdir()
    project.settings_file.write_text("")
    for name, table in tables.items():
        if len(table):
            table.to_csv(project.inbox / f"{name}.csv", index=False)
    return project
