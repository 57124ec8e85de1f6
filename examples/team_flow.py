"""A data team's own Prefect flow, which makes a demand plan and has yardplan plan from it.

python team_flow.py PROJECT FOLDER_FOR_THE_BUYERS

The project's inbox needs a materials.csv with ORE and COAL, and a yards.csv. Demand is synthetic.

Without PREFECT_API_URL, Prefect starts a temporary server. If that times out on a busy machine,
set PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS=180.
"""

import shutil
import sys
from datetime import date
from pathlib import Path

import pandas as pd
from prefect import flow, task

from yardplan.flows import PlanOutcome, plan_inventory


@task
def make_demand_plan(today: date) -> pd.DataFrame:
    """Your own forecast goes here. This one is flat, for each of the next 400 days."""
    days = pd.DataFrame({"period_start": pd.date_range(today, periods=400)})
    daily_use = pd.DataFrame({"material_id": ["ORE", "COAL"], "quantity": [120, 45]})
    return daily_use.merge(days, how="cross").assign(issued_on=today)


@task
def put_in_inbox(demand_plan: pd.DataFrame, project: Path) -> None:
    # yardplan passes over a name that ends in .part, so no run ever reads half of this file.
    draft = project / "inbox" / "demand_plan.csv.part"
    demand_plan.to_csv(draft, index=False)
    draft.replace(project / "inbox" / "demand_plan.csv")


@task
def hand_to_buyers(outcome: PlanOutcome, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for file in (outcome.workbook_file, outcome.import_file):
        shutil.copy(file, folder)


@flow(log_prints=True)
def nightly_planning(project: Path, buyers_folder: Path) -> PlanOutcome:
    today = date.today()
    put_in_inbox(make_demand_plan(today), project)

    # If no plan can be made, this raises a YardplanError, and so this flow fails too.
    outcome = plan_inventory(project, as_of=today)

    if outcome.status == "partial":
        raise RuntimeError(f"Part of the plan is out of date. {outcome.report_file} says why.")
    hand_to_buyers(outcome, buyers_folder)
    print(f"The buyers have run {outcome.run_id}.")
    return outcome


if __name__ == "__main__":
    nightly_planning(Path(sys.argv[1]), Path(sys.argv[2]))
