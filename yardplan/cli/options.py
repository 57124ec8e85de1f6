"""Arguments that several commands share."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from yardplan.errors import SettingsError
from yardplan.project import Project


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date. Write it as YYYY-MM-DD.") from None


def local_folder(folder: Path | None) -> Path | None:
    """The callback of an `--out` option. As a path, `s3://plans` is a folder called `s3:`."""
    if folder and re.match(r"\w[\w+.-]+:[/\\]", str(folder)):
        raise typer.BadParameter("It should be a folder on this machine, not a URL.")
    return folder


def check_out_folder(folder: Path | None, project: Project) -> None:
    if folder and folder.resolve().is_relative_to(project.inbox.resolve()):
        raise SettingsError("--out must lie outside the inbox, which holds only your own files.")


def check_risks(*risks: float | None) -> None:
    if any(risk is not None and not 0 < risk <= 0.5 for risk in risks):
        raise SettingsError("--risk must be above 0 and at most 0.5. For 5%, write 0.05.")


ProjectFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The project's folder.")]
AsOf = Annotated[
    date | None,
    typer.Option(
        "--as-of",
        parser=iso_date,
        metavar="DATE",
        help="Work as on this day (YYYY-MM-DD), ignoring what came later. Default: today.",
    ),
]
FiguresAsJson = Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")]
