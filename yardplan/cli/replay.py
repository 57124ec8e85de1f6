"""`yardplan replay`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from yardplan.cli.options import (
    FiguresAsJson,
    ProjectFolder,
    check_out_folder,
    check_risks,
    iso_date,
)
from yardplan.cli.terminal import say, show_progress, warn_of_faulty_files
from yardplan.cli.whatif import Assignments
from yardplan.project import Project

_HINT = "Add --out DIR for a page with the curve of stock against service."


Start = Annotated[
    date | None,
    typer.Option(
        parser=iso_date,
        metavar="DATE",
        help="The first review. Default: a year before the end, or the middle of the history.",
    ),
]
End = Annotated[
    date | None,
    typer.Option(parser=iso_date, metavar="DATE", help="The last day. Default: the last with use."),
]
Risks = Annotated[
    list[float] | None,
    typer.Option(
        "--risk",
        metavar="SHARE",
        help="Replay again at this demand_risk, for one more point of our curve. May be repeated.",
    ),
]
OutFolder = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="DIR", help="Write the page replay.html and the tables as CSV here."
    ),
]


def command(
    folder: ProjectFolder,
    start: Start = None,
    end: End = None,
    assignments: Assignments = None,
    risks: Risks = None,
    as_json: FiguresAsJson = False,
    out_folder: OutFolder = None,
) -> None:
    """Follow our orders through the history, beside a reorder point. Changes nothing."""
    project = Project.open(folder)
    check_risks(*risks or ())
    check_out_folder(out_folder, project)
    if out_folder:
        # Better to fail now than after the replay.
        out_folder.mkdir(parents=True, exist_ok=True)
    from yardplan.cli import replay_output
    from yardplan.flows.replay import replay_project
    from yardplan.flows.replay.page import write_page

    with show_progress():
        replay, findings = replay_project(project, start, end, assignments or (), risks or ())
    warn_of_faulty_files(findings, "replay")
    if out_folder:
        replay_output.write_csv(replay, out_folder)
        write_page(replay, out_folder / "replay.html", project.root.resolve().name)
    if as_json:
        replay_output.print_json(replay)
    else:
        replay_output.print_tables(replay)
        page = f"The page is {out_folder / 'replay.html'}." if out_folder else _HINT
        say(f"\n{page}")
