"""What changed round a material between two runs: the settings, and its yard group."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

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


def changed_settings(runs_before: pd.DataFrame, runs_after: pd.DataFrame) -> SettingChanges:
    before, after = (json.loads(runs["settings"].iloc[0]) for runs in (runs_before, runs_after))
    return {
        f"{section}.{key}": (before[section][key], value)
        for section in _SECTIONS_THAT_SHAPE_THE_POLICY
        for key, value in after[section].items()
        if before[section].get(key, value) != value
    }


def yard_shifts(
    groups_before: pd.DataFrame, groups_after: pd.DataFrame, both: pd.DataFrame
) -> dict[str, YardShift]:
    """`both` is the two plans side by side, with suffixes `_before` and `_after`."""

    def by_material(side: str) -> pd.Series:
        space = both[f"max_stock_{side}"] * both[f"space_per_unit_{side}"]
        return space.set_axis(
            pd.MultiIndex.from_arrays([both[f"yard_group_{side}"], both["material_id"]])
        ).dropna()

    growth = by_material("after").sub(by_material("before"), fill_value=0)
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
            )
    return shifts
