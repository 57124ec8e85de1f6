"""Finds the materials whose policy moved since the last published plan."""

import pandas as pd

from yardplan.records.results import RunResult
from yardplan.records.sites import at_site
from yardplan.tables.plan import PLAN_CHANGES
from yardplan.tasks.compare.causes import NOTABLE_SHARE, explain
from yardplan.tasks.compare.shifts import changed_settings, moved_share, yard_shifts
from yardplan.tasks.compare.stale import Tables

_COMPARED_COLUMNS = ("demand_per_day", "interval_days", "order_quantity", "safety_stock")


def plan_changes(tables: Tables, previous: RunResult | None) -> pd.DataFrame:
    if previous is None:
        return pd.DataFrame(columns=PLAN_CHANGES.column_names)
    before = previous.tables["plan"].astype({"site_id": "str"})
    both = before.merge(
        tables["plan"], on=["material_id", "site_id"], how="outer", suffixes=("_before", "_after")
    )
    both["yard_group"] = both["yard_group_after"].fillna(both["yard_group_before"])
    # Sites that share a yard may each keep the material in it.
    is_twice = both.duplicated("material_id", keep=False)
    both["label"] = list(map(at_site, both["material_id"], both["site_id"]))
    both["label"] = both["label"].where(is_twice, both["material_id"])
    settings = changed_settings(previous.tables["runs"], tables["runs"])
    yards = yard_shifts(previous.tables["yard_groups"], tables["yard_groups"], both)
    changed = both[_is_notable(both)]
    causes = [
        explain({str(key): value for key, value in row.items()}, settings, yards)
        for row in changed.to_dict("records")
    ]
    return changed.assign(
        previous_run_id=previous.run_id,
        cause=[cause.name for cause in causes],
        explanation=[cause.sentence for cause in causes],
    )


def _is_notable(both: pd.DataFrame) -> pd.Series:
    def moved(name: str) -> pd.Series:
        before, after = (both[f"{name}_{side}"].fillna(0) for side in ("before", "after"))
        return pd.Series(moved_share(before.to_numpy(float), after.to_numpy(float)), both.index)

    lead_time_shift_days = (
        both["planned_lead_time_days_after"] - both["planned_lead_time_days_before"]
    ).abs()
    largest_move = pd.concat([moved(name) for name in _COMPARED_COLUMNS], axis=1).max(axis=1)
    return (
        (both["yard_group_before"] != both["yard_group_after"])
        | (largest_move >= NOTABLE_SHARE)
        | ((moved("planned_lead_time_days") >= NOTABLE_SHARE) & (lead_time_shift_days >= 1))
    )
