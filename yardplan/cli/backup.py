"""`yardplan backup`."""

from typing import Annotated

import typer

from yardplan.cli.options import ProjectFolder
from yardplan.cli.terminal import say
from yardplan.project import Project


def command(
    folder: ProjectFolder,
    file: Annotated[str, typer.Argument(metavar="FILE", help="The zip file: a path or a URL.")],
) -> None:
    """Copy the warehouse and the settings into one file, also while a run works."""
    project = Project.open(folder)
    from yardplan.flows.maintenance.backup import back_up

    back_up(project, file)
    say(f"Wrote {file}. To restore it: yardplan restore {folder} {file}")
