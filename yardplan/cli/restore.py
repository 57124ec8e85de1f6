"""`yardplan restore`."""

from typing import Annotated

import typer

from yardplan.cli.options import ProjectFolder
from yardplan.cli.terminal import say, show_progress
from yardplan.project import Project


def command(
    folder: ProjectFolder,
    file: Annotated[str, typer.Argument(metavar="FILE", help="The backup: a path or a URL.")],
) -> None:
    """Put a backup's warehouse and settings into a project, or into a new folder."""
    from yardplan.flows.maintenance.restore import restore

    with show_progress():
        aside = restore(Project.at(folder), file)
    moved = f" The files that it replaced are in {aside}." if aside else ""
    say(f"Restored {file}.{moved}")
    say(f"Next, bring the plan up to date: yardplan run {folder}")
