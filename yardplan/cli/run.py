"""`yardplan run`."""

import typer

from yardplan.cli.options import AsOf, ProjectFolder
from yardplan.cli.terminal import EXIT_PARTIAL, out, plain, show_progress
from yardplan.project import Project


def command(folder: ProjectFolder, as_of: AsOf = None) -> None:
    """Read the inbox, plan and publish, as a Prefect flow."""
    project = Project.open(folder)
    from yardplan.flows.local import run_once

    with show_progress():
        outcome = run_once(project, as_of)
    from yardplan.cli.summary import is_partial, print_summary

    print_summary(outcome.result)
    for warning in outcome.warnings:
        out.print(plain(f"\nWarning: {warning}"), style="yellow")
    out.print(f"\nPublished run {outcome.result.run_id}:", style="bold")
    for file in (project.report_file, project.workbook_file, project.reporting_file):
        out.print(plain(f"  {folder / file.relative_to(project.root)}"), soft_wrap=True)
    if is_partial(outcome.result):
        raise typer.Exit(EXIT_PARTIAL)
