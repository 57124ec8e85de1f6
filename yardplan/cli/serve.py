"""`yardplan serve`."""

import os
import re
import signal
import sys
from contextlib import redirect_stdout, suppress
from datetime import datetime
from typing import Annotated

import typer

from yardplan.cli.options import ProjectFolder
from yardplan.cli.terminal import plain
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
    stdout = sys.stdout

    def say(message: str) -> None:
        print(plain(f"{datetime.now():%Y-%m-%d %H:%M:%S} {message}"), file=stdout, flush=True)

    # Until the service has started and listens for itself.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        from yardplan.flows.service.startup import serve

        # Prefect's runner prints tracebacks when its server is away, which is said plainly here.
        with open(os.devnull, "w") as nowhere, redirect_stdout(nowhere):  # noqa: PTH123
            serve(project, name, port, say)
    say("Stopped.")
