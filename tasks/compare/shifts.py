"""What changed round a material between two runs: the settings, and its yard group."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yardplan.records.arrays import Floats

_SECTIONS_THAT_SHAPE_THE_POLICY = ("plan", "safety", "solver")

# Dotted key: value before, value after.
SettingChanges = dict[str, tuple[Any, Any]]


@dataclass(frozen=True)
class YardShift:
    capacity_before: float
    capacity_after: float
    # Whether space was scarce in either run.
    is_tight: bool
    # The materials whose space grew most and shrank most, each with its change.
    grower: tuple[str, float]
    shrinker: tuple[str, float]
    # The largest share by which any of its materials' demand moved.
    largest_demand_share: float


def moved_share(before: ArrayLike, after: ArrayLike) -> Floats:
    """The change as a share of the smaller value, so that a rise and its undoing are alike."""
    smaller = np.maximum(np.minimum(before, after), np.finfo(float).tiny ** 0.5)
    return np.asarray(np.abs(np.subtract(after, before)) / smaller, dtype=np.float64)


def changed_settings(
    runs_before: pd.DataFrame, runs_after: pd.DataFrame, *more_sections: str
) -> SettingChanges:
    before, after = (json.loads(runs["settings"].iloc[0]) for runs in (runs_before, runs_after))
    return {
        f"{section}.{key}": (before[section][key], value)
        for section in (*_SECTIONS_THAT_SHAPE_THE_POLICY, *more_sections)
        for key, value in after[section].items()
        if before.get(section, {}).get(key, value) != value
    }


def yard_shifts(
    groups_before: pd.DataFrame, groups_after: pd.DataFrame, both: pd.DataFrame
) -> dict[str, YardShift]:
    """`both` is the two plans side by side, with suffixes `_before` and `_after`."""

    def by_material(side: str) -> pd.Series:
        space = both[f"max_stock_{side}"] * both[f"space_per_unit_{side}"]
        group = both[f"yard_group_{side}"].rename("yard_group")
        return space.groupby([group, both["label"]]).sum()

    growth = by_material("after").sub(by_material("before"), fill_value=0)
    demand = [both[f"demand_per_day_{side}"].fillna(0) for side in ("before", "after")]
    demand_share = pd.Series(moved_share(*demand)).groupby(both["yard_group"]).max()
    groups = groups_before.merge(groups_after, on="yard_group", suffixes=("_before", "_after"))
    by_name = groups.set_index("yard_group").to_dict("index")
    shifts = {}
    for name, members in growth.groupby(level=0):
        if group := by_name.get(name):
            members = members.droplevel(0)
            shifts[str(name)] = YardShift(
                capacity_before=group["capacity_before"],
                capacity_after=group["capacity_after"],
                is_tight=not (group["shadow_price_before"] == group["shadow_price_after"] == 0),
                grower=(str(members.idxmax()), members.max()),
                shrinker=(str(members.idxmin()), members.min()),
                largest_demand_share=demand_share.get(name, 0.0),
            )
    return shifts
