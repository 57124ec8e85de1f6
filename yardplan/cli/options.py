"""Arguments that several commands share."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated

import typer


def _iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date. Write it as YYYY-MM-DD.") from None


def local_folder(folder: Path | None) -> Path | None:
    """The callback of an `--out` option. As a path, `s3://plans` is a folder called `s3:`."""
    if folder and re.match(r"\w[\w+.-]+:[/\\]", str(folder)):
        raise typer.BadParameter("It should be a folder on this machine, not a URL.")
    return folder


ProjectFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The project's folder.")]
AsOf = Annotated[
    date | None,
    typer.Option(
        "--as-of",
        parser=_iso_date,
        metavar="DATE",
        help="Work as on this day (YYYY-MM-DD), ignoring what came later. Default: today.",
    ),
]
