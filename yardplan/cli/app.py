"""The `yardplan` command. Each subcommand imports the heavy libraries only when it runs."""

import io
import sys
from typing import Annotated

import typer

from yardplan import __version__
from yardplan.cli import (
    backtest,
    backup,
    check,
    demo,
    init,
    inspect,
    replay,
    restore,
    rollback,
    run,
    serve,
    whatif,
)
from yardplan.cli.terminal import err, out, plain, print_findings
from yardplan.errors import InputError, YardplanError

app = typer.Typer(
    help="Plans how often to order each raw material, how much, and how much to keep in reserve.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (
    demo,
    init,
    run,
    check,
    inspect,
    whatif,
    replay,
    backtest,
    serve,
    rollback,
    backup,
    restore,
):
    app.command(module.__name__.rpartition(".")[2])(module.command)


def _print_version(wanted: bool) -> None:
    if wanted:
        out.print(f"yardplan {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A console that cannot show a material's name must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="yardplan")
    except YardplanError as error:
        if isinstance(error, InputError):
            print_findings(error.findings, err, most_per_code=10)
        _fail(str(error), error.exit_status)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error), 1)


def _fail(message: str, exit_status: int) -> None:
    err.print(f"Error: {plain(message)}", style="red", soft_wrap=True)
    sys.exit(exit_status)
