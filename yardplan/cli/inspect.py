"""`yardplan inspect`: shows how one file is understood."""

import csv
import io
import sys
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from yardplan.cli.terminal import err, plain, print_findings
from yardplan.errors import InputError, SettingsError
from yardplan.project import Project
from yardplan.tables.inputs import INPUT_TABLES

_BATCH_ROWS = 50_000


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to read.")],
    table: Annotated[
        str | None,
        typer.Option(
            "--as",
            metavar="TABLE",
            help=f"One of {', '.join(INPUT_TABLES)}. Default: by its name or content.",
        ),
    ] = None,
    project: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Use this project's settings and its materials' units."),
    ] = None,
) -> None:
    """Print a file as it is understood, as CSV. What was detected goes to standard error."""
    from yardplan.tasks.ingest.discovery.inspection import inspect_file
    from yardplan.tasks.ingest.discovery.recognition import recognise
    from yardplan.tasks.ingest.sources.inbox import table_by_prefix

    table_name = table_by_prefix(table or file.name)
    if not table and not table_name and file.is_file():
        tables = [find.table for find in recognise(file, date.today()).finds]
        if table_name := next(iter(tables), None):
            err.print(plain(f"table: {' or '.join(tables)}, by its content; --as chooses"))
    if table_name is None:
        problem = f"{table} is not a table" if table else f"Nothing in {file.name} tells its table"
        raise SettingsError(f"{problem}. Give --as one of: {', '.join(INPUT_TABLES)}.")
    if not file.is_file():
        raise SettingsError(f"{file} is not a file. Check the path.")
    inspections = inspect_file(file, table_name, Project.open(project) if project else None)

    has_sites = "site_id" in INPUT_TABLES[table_name].column_names and any(
        each.usable["site_id"].null_count < len(each.usable) for each in inspections
    )
    names = [
        name for name in INPUT_TABLES[table_name].column_names if name != "site_id" or has_sites
    ]
    _print_rows([names])
    for inspection in inspections:
        for batch in inspection.usable.select(names).to_batches(_BATCH_ROWS):
            columns = (map(_plain_value, column.to_pylist()) for column in batch.columns)
            _print_rows(zip(*columns, strict=True))
        for topic, outcome in inspection.detected.items():
            err.print(plain(f"{topic}: {outcome}"), soft_wrap=True)
        print_findings(inspection.findings, err)
        err.print(
            f"rows: {len(inspection.usable):,} read, {inspection.set_aside_count:,} set aside"
        )
    if any(each.set_aside_count for each in inspections) and not any(
        len(each.usable) for each in inspections
    ):
        raise InputError(f"No row of {file.name} can be used.")


def _plain_value(value: object) -> object:
    """Fifteen digits drop the dust of a unit conversion, and Decimal writes no exponent."""
    return f"{Decimal(f'{value:.15g}'):f}" if isinstance(value, float) else value


def _print_rows(rows: Iterable[Sequence[object]]) -> None:
    """As UTF-8, whatever the terminal's code page."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    sys.stdout.buffer.write(text.getvalue().encode())
    sys.stdout.buffer.flush()
