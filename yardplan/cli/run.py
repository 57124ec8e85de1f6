"""`yardplan run`."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from yardplan.cli.json_output import AsJson, print_json, run_summary
from yardplan.cli.options import AsOf, ProjectFolder
from yardplan.cli.terminal import EXIT_PARTIAL, out, plain, say, show_progress
from yardplan.project import Project, supplier_sheets_in

if TYPE_CHECKING:
    from yardplan.flows.run.outcome import Published


def command(folder: ProjectFolder, as_of: AsOf = None, as_json: AsJson = False) -> None:
    """Read the inbox, plan and publish. With a Prefect server, as a flow run on it."""
    from yardplan.flows.guards.alerts import reporting_errors
    from yardplan.flows.run.command import run_once
    from yardplan.flows.service.server.setup import forget_server_variables

    with reporting_errors(Project.at(folder), by_block=False):
        project = Project.open(folder)
    forget_server_variables()
    # So that a run that a scheduler stops can say so.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with show_progress(may_compile=True):
        published = run_once(project, as_of)
    from yardplan.cli.summary import is_partial

    if as_json:
        files = ("report_file", "workbook_file", "import_file", "reporting_file")
        print_json(
            {
                "run_id": published.result.run_id,
                **run_summary(published.result),
                "warnings": published.warnings,
                **{name: getattr(project, name) for name in files},
            }
        )
    else:
        _print(published, project, folder)
    if is_partial(published.result):
        raise typer.Exit(EXIT_PARTIAL)


def _print(published: "Published", project: Project, folder: Path) -> None:
    from yardplan.cli.summary import print_summary

    print_summary(published.result)
    for warning in published.warnings:
        out.print(plain(f"\nWarning: {warning}"), style="yellow")
    out.print(f"\nPublished run {published.result.run_id}:", style="bold")
    sheets = [project.supplier_sheets] if supplier_sheets_in(project.supplier_sheets) else []
    for file in [*project.published_files, *sheets]:
        say(f"  {folder / file.relative_to(project.root)}")
