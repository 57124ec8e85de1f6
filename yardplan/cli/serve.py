"""`yardplan serve`."""

import re
import signal
from contextlib import suppress
from datetime import datetime
from typing import Annotated

import typer

from yardplan.cli.options import ProjectFolder
from yardplan.cli.terminal import out, plain
from yardplan.errors import SettingsError
from yardplan.project import Project


def command(
    folder: ProjectFolder,
    name: Annotated[
        str | None, typer.Option(help="The deployment's name. Default: from the folder's.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="The local server's port. Default: 4200, if free."),
    ] = None,
) -> None:
    """Run on the schedule, and whenever files arrive in the inbox."""
    project = Project.open(folder)
    if name is not None and not re.fullmatch(r"[\w-]+", name):
        raise SettingsError("--name may hold letters, digits, - and _ only.")
    # Until the service has started and listens for itself.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        from yardplan.settings import load_settings

        schedule = load_settings(project.settings_file).schedule
        from yardplan.flows.serving.startup import serve

        serve(project, schedule, name, port, _say)
    _say("Stopped.")


def _say(message: str) -> None:
    out.print(plain(f"{datetime.now():%Y-%m-%d %H:%M:%S} {message}"), soft_wrap=True)
