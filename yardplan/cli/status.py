"""`yardplan status`."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import typer
from rich.table import Table

from yardplan.cli.json_output import AsJson, print_json
from yardplan.cli.options import ProjectFolder
from yardplan.cli.terminal import out, plain, say
from yardplan.project import Project
from yardplan.text import counted

if TYPE_CHECKING:
    from yardplan.flows.guards.status import ProjectStatus
    from yardplan.tasks.freshness import InputAge

_TIME = "%Y-%m-%d %H:%M UTC"


def command(folder: ProjectFolder, as_json: AsJson = False) -> None:
    """Show the last run, and the age of the plan and inputs. Exits with 1 if any needs a look."""
    project = Project.open(folder)
    from yardplan.flows.guards.status import project_status

    status = project_status(project)
    if as_json:
        inputs = [
            asdict(age) | {"is_overdue": age.is_overdue, "is_late": age.is_late}
            for age in status.inputs
        ]
        verdict = "problems" if status.problems else "ok"
        print_json({"status": verdict, **asdict(status), "inputs": inputs})
    else:
        _print(status)
    if status.problems:
        raise typer.Exit(1)


def _print(status: "ProjectStatus") -> None:
    facts = dict.fromkeys(("Last run", "Plan", "Under way"), "none")
    if run := status.last_run:
        facts["Last run"] = f"{run.status}, {run.ended_at:{_TIME}}. {run.message}"
    if plan := status.plan:
        facts["Plan"] = (
            f"as of {plan.as_of}, {counted(plan.age_days, 'day')} old (run {plan.run_id}, "
            f"{plan.status}, published {plan.published_at:{_TIME}})"
        )
    if status.running:
        facts["Under way"] = str(status.running)
    if hold := status.hold:
        facts["Held"] = (
            f"A rollback has held run {hold.run_id} since {hold.since:{_TIME}}. No run publishes "
            "until `yardplan rollback DIR --release`."
        )
    for label, fact in facts.items():
        say(f"{label:<10} {fact}".strip().replace("\n", "\n" + " " * 11))
    if status.inputs:
        out.print()
        out.print(_inputs_table(status.inputs))
    out.print()
    for problem in status.problems:
        out.print(plain(problem), style="bold red")
    if not status.problems:
        out.print("Nothing is overdue.", style="bold")


def _inputs_table(ages: "list[InputAge]") -> Table:
    table = Table("Input", "Newest data", "Days old", "Limit", "", box=None, pad_edge=False)
    for age in ages:
        figures = (age.dated_on, age.age_days, age.max_age_days)
        verdict = "overdue" if age.is_overdue else "far older than usual" if age.is_late else ""
        table.add_row(age.table, *("-" if x is None else str(x) for x in figures), verdict)
    return table
