"""`yardplan restore`."""

from typing import Annotated

import typer

from yardplan.cli.options import ProjectFolder
from yardplan.cli.terminal import out, plain, show_progress
from yardplan.project import Project


def command(
    folder: ProjectFolder,
    file: Annotated[str, typer.Argument(metavar="FILE", help="The backup: a path or a URL.")],
) -> None:
    """Put a backup's warehouse and settings into a project, or into a new folder."""
    from yardplan.flows.maintenance.backup import restore

    with show_progress():
        aside = restore(Project(folder.expanduser().resolve()), file)
    moved = f" The files that it replaced are in {aside}." if aside else ""
    out.print(plain(f"Restored {file}.{moved}"), soft_wrap=True)
    out.print(plain(f"Next, bring the plan up to date: yardplan run {folder}"), soft_wrap=True)
