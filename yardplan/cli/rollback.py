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
            metavar="[RUN_ID]", help="Default: the run that the published one replaced."
        ),
    ] = None,
    only_list: Annotated[
        bool, typer.Option("--list", help="Show the kept runs, and publish nothing.")
    ] = False,
) -> None:
    """Publish an earlier run's plan again."""
    project = Project.open(folder)
    if only_list and run_id:
        raise SettingsError("Give RUN_ID or --list, not both.")
    from yardplan.flows.rollback import list_runs, publish_again

    with show_progress():
        if only_list:
            out.print(_runs_table(list_runs(project)))
            return
        outcome = publish_again(project, run_id).outcome(project)
    out.print(f"Published run {outcome.run_id} again (as of {outcome.as_of}, {outcome.status}).")
    for warning in outcome.warnings:
        out.print(plain(f"Warning: {warning}"), style="yellow")
    out.print("The next run plans from the inbox again, so mend the input or setting before then.")


def _runs_table(runs: "pd.DataFrame") -> Table:
    table = Table("Run", "As of", "Status", box=None)
    table.add_column("Cost", justify="right")
    table.add_column("")
    for run in runs.fillna({"cost": 0}).to_dict("records"):
        standing = "published" if run["is_current"] else ""
        table.add_row(
            run["run_id"],
            f"{run['as_of']:%Y-%m-%d}",
            run["status"],
            f"{run['cost']:,.0f}",
            standing,
        )
    return table
