"""`yardplan backtest`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from yardplan.cli.options import AsOf, FiguresAsJson, ProjectFolder, check_out_folder, check_risks
from yardplan.cli.terminal import show_progress, warn_of_faulty_files
from yardplan.errors import SettingsError
from yardplan.project import Project

_MOST_EXPOSURE_DAYS = 730

Risk = Annotated[
    float | None,
    typer.Option(
        metavar="SHARE",
        help="Test this risk, such as 0.05, for every material. Default: each one's own.",
    ),
]
ExposureDays = Annotated[
    float,
    typer.Option(
        metavar="DAYS", help="Days of use that stock has to cover: interval plus lead time."
    ),
]
Origins = Annotated[
    list[datetime] | None,
    typer.Option(
        "--origin",
        formats=["%Y-%m-%d"],
        metavar="DATE",
        help="Forecast on this day. May be repeated. Default: up to 8 days across the history.",
    ),
]
MinHistory = Annotated[
    int,
    typer.Option(
        min=2, metavar="N", help="Test a material once it has N receipts, or N periods of use."
    ),
]
OutFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Write backtest.csv and backtest_cases.csv here."),
]


def command(
    folder: ProjectFolder,
    as_of: AsOf = None,
    risk: Risk = None,
    exposure_days: ExposureDays = 60,
    origins: Origins = None,
    min_history: MinHistory = 8,
    as_json: FiguresAsJson = False,
    out_folder: OutFolder = None,
) -> None:
    """Backtest the project's history: promised against achieved risk. Changes nothing."""
    project = Project.open(folder)
    check_risks(risk)
    if not 1 <= exposure_days <= _MOST_EXPOSURE_DAYS:
        raise SettingsError(f"--exposure-days must be from 1 to {_MOST_EXPOSURE_DAYS}.")
    check_out_folder(out_folder, project)
    from yardplan.cli import backtest_output
    from yardplan.flows.replay.backtest import backtest
    from yardplan.tasks.fit.backtest import Options

    options = Options(exposure_days, min_history, tuple(day.date() for day in origins or ()))
    with show_progress():
        inputs, replays = backtest(project, as_of, options, risk)
    warn_of_faulty_files(inputs.findings, "backtest")
    if out_folder:
        backtest_output.write_csv(replays, out_folder)
    if as_json:
        backtest_output.print_json(replays, inputs.as_of)
    else:
        backtest_output.print_tables(replays)
