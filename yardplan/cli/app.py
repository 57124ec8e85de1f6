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
    status,
    whatif,
)
from yardplan.cli.failures import exit_status_of, print_error, print_error_as_json
from yardplan.cli.terminal import out
from yardplan.errors import YardplanError
from yardplan.flows.guards.time_limit import may_end_process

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
    status,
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
        with may_end_process(print_error):
            sys.exit(app(prog_name="yardplan", standalone_mode=False) or 0)
    except (YardplanError, OSError) as error:
        sys.exit(print_error(error))
    except Exception as error:
        print_error_as_json(error)
        # Wrong usage, which Typer explains. Anything else is a bug, and keeps its traceback.
        if not hasattr(error, "show"):
            raise
        error.show()
        sys.exit(exit_status_of(error))
