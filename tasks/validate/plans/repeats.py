"""Points out equal rows of a demand plan: two users of a material, or a row pasted twice."""

import numpy as np

from yardplan.findings import Finding
from yardplan.tables.inputs import DEMAND_PLAN
from yardplan.tasks.validate.intervals import Periods
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.plans.versions import Version
from yardplan.tasks.validate.staging import Staging


def report_repeats(
    staging: Staging, master: Master, versions: list[Version], plan: Periods
) -> None:
    """One finding for each material whose equal rows are part of `plan`."""
    ranks = np.unique(plan.label).tolist()
    repeats = staging.frame("plan_repeats", {"ranks": ranks})
    positions = []
    for rank, rows in repeats.groupby("version_rank"):
        periods = Periods.of(
            rows["material"].to_numpy(),
            rows["first_day"].to_numpy(),
            rows["last_day"].to_numpy(),
            label=rows.index.to_numpy(),
        )
        positions += np.unique(periods.within(plan[plan.label == rank]).label).tolist()
    counting = repeats.iloc[positions].drop_duplicates("material")
    findings = (
        Finding(
            "warning",
            "demand_repeated",
            f"It has the same period and quantity as row {row['first_row']}, and both count. If "
            "it is a copy, remove it.",
            versions[row["version_rank"]].load.file,
            row["last_row"],
            material_id=master.materials["material_id"].iloc[row["material"]],
        )
        for row in counting.to_dict("records")
    )
    staging.report.add_some(findings, len(counting), DEMAND_PLAN.name)
