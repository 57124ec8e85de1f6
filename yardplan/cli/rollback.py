"""`yardplan rollback`."""

from typing import TYPE_CHECKING, Annotated

import typer
from rich.table import Table

from yardplan.cli.options import ProjectFolder
from yardplan.cli.terminal import out, plain, show_progress
from yardplan.errors import SettingsError
from yardplan.project import Project

if TYPE_CHECKING:
    import pandas as pd


def command(
    folder: ProjectFolder,
    run_id: Annotated[
        str | None,
        typer.Argument(
            metavar="[RUN_ID]",
            help="Default: the last plan that differed from the published one.",
        ),
    ] = None,
    only_list: Annotated[
        bool, typer.Option("--list", help="Show the kept runs, and publish nothing.")
    ] = False,
    hold: Annotated[
        bool, typer.Option("--hold", help="Let no run replace this plan until --release.")
    ] = False,
    only_release: Annotated[
        bool, typer.Option("--release", help="End a hold, so that the next run publishes.")
    ] = False,
) -> None:
    """Publish an earlier run's plan again."""
    project = Project.open(folder)
    if only_list + only_release + bool(run_id or hold) > 1:
        raise SettingsError("Give --list or --release alone, without RUN_ID or --hold.")
    from yardplan.flows.maintenance.rollback import held_run, list_runs, publish_again, release

    if only_list:
        runs, in_force = list_runs(project)
        out.print(_runs_table(runs, "published, held" if in_force else "published"))
        return
    if only_release:
        with show_progress():
            released = release(project)
        out.print(
            f"Released run {released.run_id}. The next run publishes a new plan."
            if released
            else "No run is held."
        )
        return
    with show_progress():
        outcome = publish_again(project, run_id, hold=hold).outcome(project)
    out.print(f"Published run {outcome.run_id} again (as of {outcome.as_of}, {outcome.status}).")
    for warning in outcome.warnings:
        out.print(plain(f"Warning: {warning}"), style="yellow")
    out.print(
        "It is held: no run publishes until you give `yardplan rollback DIR --release`."
        if held_run(project)
        else "The next run plans from the inbox again, so mend the input or setting before then. "
        "To keep this plan until you have, give its id with --hold."
    )


def _runs_table(runs: "pd.DataFrame", current_standing: str) -> Table:
    table = Table("Run", "As of", "Status", box=None)
    table.add_column("Cost", justify="right")
    table.add_column("")
    for run in runs.fillna({"cost": 0}).to_dict("records"):
        standing = current_standing if run["is_current"] else ""
        table.add_row(
            run["run_id"],
            f"{run['as_of']:%Y-%m-%d}",
            run["status"],
            f"{run['cost']:,.0f}",
            standing,
        )
    return table
