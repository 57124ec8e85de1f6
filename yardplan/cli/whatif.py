"""`yardplan whatif`."""

from pathlib import Path
from typing import Annotated

import typer

from yardplan.cli.json_output import AsJson, print_json, run_summary
from yardplan.cli.options import AsOf, ProjectFolder, check_out_folder, local_folder
from yardplan.cli.terminal import EXIT_PARTIAL, say, show_progress
from yardplan.project import Project

Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="A setting such as safety.demand_risk=0.05, or yards.ID.capacity=N, "
        "materials.ID.COLUMN=VALUE or demand.scale=FACTOR. ID@SITE is for one site. "
        "May be repeated.",
    ),
]
OutFolder = Annotated[
    Path | None,
    typer.Option(
        "--out",
        callback=local_folder,
        metavar="DIR",
        help="Write each table here as TABLE.csv, and the suppliers' sheets.",
    ),
]


def command(
    folder: ProjectFolder,
    as_of: AsOf = None,
    assignments: Assignments = None,
    out_folder: OutFolder = None,
    as_json: AsJson = False,
) -> None:
    """Plan with overrides and compare with the published plan. Publishes nothing."""
    project = Project.open(folder)
    check_out_folder(out_folder, project)
    from yardplan.cli import summary
    from yardplan.cli.comparison import comparison, print_comparison
    from yardplan.flows.run.preview import plan_what_if, write_what_if

    with show_progress(may_compile=True):
        result, published = plan_what_if(project, as_of, assignments or [])
    if out_folder:
        write_what_if(result, out_folder)
    if as_json:
        print_json({**run_summary(result), **comparison(published, result), "out": out_folder})
    else:
        if published:
            print_comparison(published, result)
            summary.print_run_findings(result)
        else:
            summary.print_summary(result)
        written = f" The tables are in {out_folder}." if out_folder else ""
        say(f"\nNothing was published.{written}")
    if summary.is_partial(result):
        raise typer.Exit(EXIT_PARTIAL)
