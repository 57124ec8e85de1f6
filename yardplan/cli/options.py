"""Arguments that several commands share."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer


def _iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date. Write it as YYYY-MM-DD.") from None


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
