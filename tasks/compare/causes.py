"""Says why one material's policy moved.

Its own causes come first, where they are large enough to matter. Only then is the move put down
to its yard: with its own inputs unchanged, nothing else can have moved it.
"""

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from yardplan.tasks.compare.shifts import SettingChanges, YardShift, moved_share
from yardplan.text import amount

# One material in both plans: each column of `plan` with `_before` and `_after`.
Row = dict[str, Any]

NOTABLE_SHARE = 0.05
_MENTIONED_SHARE = 0.01
# These reach the policy only by way of the fits, if at all.
_DESCRIPTIVE_COLUMNS = {
    *("name", "order_multiple", "supplier_id"),
    *("is_demand_risk_stated", "is_lead_time_risk_stated"),
}
_LEAD_TIME_COLUMNS = {"lead_time_days"}
# Master data that takes its default from a setting.
_SETTING_OF_COLUMN = {
    "demand_risk": "safety.demand_risk",
    "lead_time_risk": "safety.lead_time_risk",
    "min_interval_days": "plan.min_interval_days",
    "holding_cost_per_year": "plan.holding_rate",
}


class Cause(NamedTuple):
    name: str
    sentence: str
    # The largest is the main cause. For a measured cause it is the share by which it moved.
    weight: float = 0.0


def explain(row: Row, settings: SettingChanges, yards: dict[str, YardShift]) -> Cause:
    if pd.isna(row["status_before"]):
        return Cause("master_data", "It was not in the last plan.")
    if pd.isna(row["status_after"]):
        return Cause("master_data", "It is no longer among the materials.")
    if row["status_after"] == "stale":
        return Cause("master_data", f"It moved to {row['yard_group']}, which could not be planned.")
    edits = master_data_edits(row, settings)
    # A new risk or rule moves the quantiles without any news about demand or lead time.
    same_rules = not any(key.startswith("safety.") for key in settings) and not (
        edits.keys() & {"demand_risk", "shortage_cost", "lead_time_risk", "preparation_days"}
        or "alternative_purchase_days" in edits
    )
    placement = list(_placement(row))
    causes = [
        *edited(edits),
        *_demand(row, same_rules=same_rules and not placement),
        *_lead_time(row, same_rules=same_rules),
        *placement,
        *_settings(row, settings),
        *_yard(row, yards.get(row["yard_group"])),
    ]
    if not causes:
        return Cause("demand", "Small moves in its demand and lead time tipped the balance.")
    causes.sort(key=lambda cause: -cause.weight)
    return Cause(causes[0].name, " ".join(cause.sentence for cause in causes))


def master_data_edits(row: Row, settings: SettingChanges) -> dict[str, tuple[Any, Any]]:
    if row["master_data_before"] == row["master_data_after"]:
        return {}
    before, after = json.loads(row["master_data_before"]), json.loads(row["master_data_after"])

    def follows_setting(column: str) -> bool:
        change = settings.get(_SETTING_OF_COLUMN.get(column, ""))
        price = (after["unit_cost"] or 0) if column == "holding_cost_per_year" else 1
        return change is not None and all(
            math.isclose(values[column], setting * price)
            for values, setting in zip((before, after), change, strict=True)
        )

    return {
        column: (before[column], value)
        for column, value in after.items()
        if before.get(column, value) != value
        and column not in _DESCRIPTIVE_COLUMNS
        and not follows_setting(column)
    }


def edited(edits: dict[str, tuple[Any, Any]]) -> Iterator[Cause]:
    for column, (before, after) in edits.items():
        are_numbers = {type(before), type(after)} <= {int, float}
        yield Cause(
            "lead_time" if column in _LEAD_TIME_COLUMNS else "master_data",
            f"Its {column} went from {_shown(before)} to {_shown(after)}.",
            float(moved_share(before, after)) if are_numbers else 1.0,
        )


def _settings(row: Row, settings: SettingChanges) -> Iterator[Cause]:
    reserves_moved = any(
        moved_share(row[f"{name}_before"], row[f"{name}_after"]) >= NOTABLE_SHARE
        for name in ("safety_stock", "early_stock", "planned_lead_time_days")
    )
    # The rules of safety reach the policy by way of its reserves.
    return set_anew(
        {key: settings[key] for key in settings if reserves_moved or not key.startswith("safety.")}
    )


def set_anew(settings: SettingChanges) -> Iterator[Cause]:
    for key, (before, after) in settings.items():
        # The solver's settings only choose among plans of nearly the same cost.
        weight = 0.0 if key.startswith("solver.") else 2 * NOTABLE_SHARE
        yield Cause("settings", f"{key} went from {_shown(before)} to {_shown(after)}.", weight)


def _demand(row: Row, *, same_rules: bool) -> Iterator[Cause]:
    before, after = row["demand_per_day_before"], row["demand_per_day_after"]
    share = float(moved_share(before, after))
    if share >= _MENTIONED_SHARE:
        change = f"from {amount(before)} to {amount(after)} {row['unit_after']} a day"
        yield Cause("demand", f"Planned demand went {change}.", share)
    rules = (row["safety_stock_rule_before"], row["safety_stock_rule_after"])
    if (
        share >= NOTABLE_SHARE
        or not same_rules
        or not {"demand_quantile", "shortage_cost", "peak_use"} & {*rules}
    ):
        return
    # Over a longer exposure the same demand needs a buffer larger by a power of 1/2, if its
    # days are independent, up to 2, if its level wanders or has a trend.
    stretch = row["exposure_days_after"] / row["exposure_days_before"]
    # The buffer may or may not follow the level of demand.
    expected = [
        row["demand_buffer_before"] * stretch**power * level
        for power in (0.5, 2)
        for level in (1, after / before if before else 1)
    ]
    least, most = min(expected), max(expected)
    buffer = row["demand_buffer_after"]
    share = float(moved_share(min(max(buffer, least), most), buffer))
    if share >= _MENTIONED_SHARE:
        verdict = "less" if buffer > most else "more"
        yield Cause("demand", f"Its demand now looks {verdict} predictable.", share)


def _lead_time(row: Row, *, same_rules: bool) -> Iterator[Cause]:
    kind = "planned" if same_rules else "mean"
    before, after = row[f"{kind}_lead_time_days_before"], row[f"{kind}_lead_time_days_after"]
    share = float(moved_share(before, after))
    if share >= _MENTIONED_SHARE:
        change = f"from {amount(before)} to {amount(after)} days"
        yield Cause("lead_time", f"The {kind} lead time went {change}.", share)


def _placement(row: Row) -> Iterator[Cause]:
    before, after = row["net_lead_time_days_before"], row["net_lead_time_days_after"]
    own_shift = row["planned_lead_time_days_after"] - row["planned_lead_time_days_before"]
    if abs(after - before - own_shift) >= 1:
        change = f"from {amount(before)} to {amount(after)} days"
        sentence = f"The part of the network's lead time that its stock covers went {change}."
        yield Cause("network", sentence, min(float(moved_share(before, after)), 1))


def _yard(row: Row, yard: YardShift | None) -> Iterator[Cause]:
    limits = (row["limited_by_before"], row["limited_by_after"])
    if yard is None or not (yard.is_tight or "yard" in limits):
        return
    if row["orders_after"] == row["orders_before"]:
        return
    # Just under any notable cause of its own.
    weight = NOTABLE_SHARE * 0.9
    was_squeezed = row["orders_after"] > row["orders_before"]
    neighbour, growth = yard.grower if was_squeezed else yard.shrinker
    capacity_shift = yard.capacity_after - yard.capacity_before
    if capacity_shift:
        change = f"from {amount(yard.capacity_before)} to {amount(yard.capacity_after)}"
        leads = abs(capacity_shift) >= abs(growth)
        sentence = f"The capacity of {row['yard_group']} went {change}."
        share = float(moved_share(yard.capacity_before, yard.capacity_after))
        yield Cause("master_data", sentence, max(share, weight * 1.01) if leads else weight * 0.99)
    if neighbour != row["label"] and growth and (growth > 0) == was_squeezed:
        space = f"takes {amount(abs(growth))} {'more' if was_squeezed else 'less'}"
        # Where demand moved alike for the whole group, no neighbour stands out.
        own_share = moved_share(row["demand_per_day_before"], row["demand_per_day_after"])
        if own_share >= max(_MENTIONED_SHARE, yard.largest_demand_share / 2):
            weight = 0.0
        yield Cause(
            "neighbour", f"{neighbour} {space} of the space in {row['yard_group']}.", weight
        )


def _shown(value: object) -> str:
    if value is None:
        return "blank"
    return f"{value:,.6g}" if isinstance(value, float) and abs(value) < 1e6 else str(value)
