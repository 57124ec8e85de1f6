"""The data sets of `series.py`, each written as a project."""

import shutil
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

SERIES = ("retail", "spares", "all-spares", "coal-daily")
PROJECTS = ("car-parts", "coal-fleet", "health-commodities")
SYNTHETIC = ("steady", "drifting", "seasonal", "lumps")
# The days from which the projects' own flat plans apply.
_PLAN_STARTS = {
    "car-parts": date(2001, 4, 1),
    "coal-fleet": date(2025, 7, 1),
    "health-commodities": date(2013, 1, 1),
}
_HOLDING_RATE = 0.25


@dataclass
class DataSet:
    tables: dict[str, pd.DataFrame]
    start: date
    end: date | None = None
    review_days: int = 7
    unmet_demand: str = "lost"
    # The stations' own mean stock over the replay, by material.
    real_stock: pd.Series | None = None

    def sample(self, count: int | None, seed: int) -> None:
        """Keep so many materials, with the yards shrunk in proportion."""
        materials = self.tables["materials"]
        if not count or count >= len(materials):
            return
        ids = materials["material_id"].sample(count, random_state=seed)
        if "yards" in self.tables:
            use = self.tables["consumption"].groupby("material_id")["quantity"].sum()
            use = materials["material_id"].map(use).fillna(0)
            groups = materials["yard_group"]
            share = (use * materials["material_id"].isin(ids)).groupby(groups).sum()
            share /= use.groupby(groups).sum()
            yards = self.tables["yards"]
            yards["capacity"] *= yards["yard_id"].map(share).fillna(1).clip(lower=1e-3)
        for name, table in self.tables.items():
            if "material_id" in table:
                self.tables[name] = table[table["material_id"].isin(ids)]

    def write(self, folder: Path, row: str) -> None:
        """`row` is `cost` (with shortage costs), `risk` (a demand_risk of 5%) or `default`."""
        shutil.rmtree(folder, ignore_errors=True)
        (folder / "inbox").mkdir(parents=True)
        risk = "demand_risk = 0.05\n" if row == "risk" else ""
        (folder / "yardplan.toml").write_text(
            f"[plan]\nreview_days = {self.review_days}\n"
            f'[safety]\nunmet_demand = "{self.unmet_demand}"\n{risk}'
        )
        if "yards" not in self.tables:
            self.tables["yards"] = pd.DataFrame({"yard_id": ["Y"], "capacity": [1e13]})
            self.tables["materials"] = self.tables["materials"].assign(yard_group="Y")
        for name, table in self.tables.items():
            kept = table if row == "cost" else table.drop(columns="shortage_cost", errors="ignore")
            kept.to_csv(folder / "inbox" / f"{name}.csv", index=False)


def load(name: str, data: Path | None, *, with_plans: bool, seed: int) -> DataSet:
    if name in SYNTHETIC:
        return _synthetic(name, seed)
    if data is None:
        raise SystemExit(f"{name} needs the data folder.")
    if name in PROJECTS:
        return _project(data / name, with_plans)
    readers = dict(zip(SERIES, (_retail, _spares, _all_spares, _coal_daily), strict=True))
    return readers[name](data / "series")


def _last_weeks(use: pd.DataFrame, weeks: int) -> date:
    return date.fromisoformat(use["period_start"].max()) - timedelta(weeks=weeks - 1)


def _retail(folder: Path) -> DataSet:
    """52 weeks, after two of warm-up. A unit costs 0.2 a week, and 1 as a lost sale."""
    use = pd.read_csv(folder / "retail_use.csv.gz")
    materials = pd.read_csv(folder / "retail_items.csv.gz")[["material_id"]].assign(
        unit="piece",
        order_cost=0,
        holding_cost_per_year=0.2 * 365 / 7,
        shortage_cost=1,
        lead_time_days=14,
    )
    return DataSet({"materials": materials, "consumption": use}, _last_weeks(use, 54))


def _spares(folder: Path) -> DataSet:
    """52 weeks, after sixteen of warm-up. A lost unit costs half its price."""
    use = pd.read_csv(folder / "spares_use.csv.gz")
    materials = pd.read_csv(folder / "spares_items.csv.gz")
    materials["shortage_cost"] = materials["unit_cost"] / 2
    return DataSet({"materials": materials, "consumption": use}, _last_weeks(use, 68))


def _all_spares(folder: Path) -> DataSet:
    """A list of goods issues, rare parts included, on default terms. It starts after 82 weeks."""
    use = pd.read_csv(folder / "all_spares_issues.csv.gz")
    materials = pd.read_csv(folder / "all_spares_items.csv.gz")
    materials["shortage_cost"] = materials["unit_cost"] / 2
    tables = {"materials": materials, "consumption": use}
    return DataSet(tables, _last_weeks(use, 69), review_days=1, unmet_demand="backlog")


def _coal_daily(folder: Path) -> DataSet:
    """The second half year. Assumed: 10 days' lead time, 2,000 an order and 48 a tonne.

    Gaps are filled by straight lines. Stations that lack over a tenth of the days are left out.
    """
    rows = pd.read_csv(folder / "coal_daily.csv.gz", parse_dates=["day"])
    burn = rows.pivot_table(index="day", columns="material_id", values="used").asfreq("D")
    burn = burn.loc[:, burn.notna().sum() >= 0.9 * burn.notna().sum().max()]
    burn = burn.loc[:, burn.sum() > 0].interpolate(limit_direction="both")
    use = burn.rename_axis("period_start").stack().rename("quantity").reset_index()
    materials = pd.DataFrame({"material_id": burn.columns}).assign(
        order_cost=2000, holding_cost_per_year=12, shortage_cost=24, lead_time_days=10
    )
    start = burn.index[len(burn) // 2]
    real_stock = rows[rows["day"] >= start].groupby("material_id")["stock"].mean()
    tables = {"materials": materials, "consumption": use}
    return DataSet(tables, start.date(), review_days=1, real_stock=real_stock)


def _project(folder: Path, with_plans: bool) -> DataSet:
    """A lost unit costs half its price, and the price is four years' holding cost."""
    tables = {
        file.stem: pd.read_csv(file, dtype={"material_id": "str"})
        for file in (folder / "inbox").glob("*.csv")
    }
    materials = tables["materials"]
    materials["shortage_cost"] = materials["holding_cost_per_year"] / _HOLDING_RATE / 2
    start = _PLAN_STARTS[folder.name]
    if not with_plans:
        del tables["demand_plan"]
        start = min(start, date(2024, 11, 1))
    # Its lead times run to half a year, so its warm-up is long.
    years = 2 if folder.name == "health-commodities" else 1
    return DataSet(tables, start, start + timedelta(365 * years - 1))


def _synthetic(kind: str, seed: int, count: int = 200) -> DataSet:
    """Three years of daily use, of which the last is replayed. Unmet demand waits."""
    random = np.random.default_rng([seed, SYNTHETIC.index(kind)])
    days = pd.date_range("2022-01-01", "2024-12-31", name="period_start")
    shape, day = (len(days), count), np.arange(len(days))[:, None]
    usual = np.exp(random.uniform(np.log(10), np.log(1000), count))
    level = np.ones(shape)
    if kind == "drifting":
        level = np.exp(random.normal(0, 0.015, shape).cumsum(axis=0))
    if kind == "seasonal":
        phase = random.normal(0, 0.3, count)
        level += random.uniform(0.2, 0.6, count) * np.sin(2 * np.pi * day / 365.25 + phase)
    variation = random.uniform(0.2, 0.8, count)
    use = usual * level * random.gamma(variation**-2, variation**2, shape)
    if kind == "lumps":
        chance = random.uniform(0.03, 0.2, count)
        use *= (random.random(shape) < chance) / chance
    ids = pd.Index([f"M{number:03}" for number in range(count)], name="material_id")
    rows = pd.DataFrame(use.round(2), days, ids).stack().rename("quantity").reset_index()
    interval_days = random.uniform(7, 40, count)
    materials = pd.DataFrame(
        {
            "material_id": ids,
            "order_cost": (usual * interval_days**2 / 2 * 10 / 365).round(2),
            "holding_cost_per_year": 10,
            "shortage_cost": 20,
            "lead_time_days": random.integers(5, 31, count),
        }
    )
    tables = {"materials": materials, "consumption": rows}
    return DataSet(tables, date(2024, 1, 1), unmet_demand="backlog")
