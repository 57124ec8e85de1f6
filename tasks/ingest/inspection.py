"""One file as a run would understand it, without storing anything."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import pyarrow as pa

from yardplan.errors import InputError
from yardplan.findings import Finding
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.settings.inputs import InputSettings
from yardplan.sql import query
from yardplan.tables.inputs import INPUT_TABLES, MATERIALS, SQL_TYPES, ZERO_MEANS_NONE, InputTable
from yardplan.tasks.ingest.context import Context, UnreadableError, quoted
from yardplan.tasks.ingest.files import read_file
from yardplan.tasks.ingest.measures import DEFAULT_UNIT
from yardplan.tasks.ingest.reading import Reading
from yardplan.tasks.ingest.scan import Scan
from yardplan.units import conversion_factor, is_known_unit
from yardplan.warehouse import Connection, connect, scratch_warehouse

_MOST_ROWS_EXPLAINED = 50
# As in validation, which comes after this stage.
# Pairs of dates of which the second cannot come first.
_DATE_PAIRS = (("ordered_on", "received_on"), ("period_start", "period_end"))


@dataclass(frozen=True)
class Inspection:
    detected: dict[str, str]
    findings: list[Finding]
    # With all of the table's columns.
    usable: pa.Table
    set_aside_count: int


def inspect_file(path: Path, table_name: str, project: Project | None) -> list[Inspection]:
    """One inspection for each sheet that holds the table."""
    table, units = INPUT_TABLES[table_name], {}
    settings = InputSettings()
    context = Context(table, settings.of(table_name), settings.limits, date.today())
    if project:
        run = Run.start(project, load_settings(project.settings_file), None)
        settings = run.settings.inputs
        with scratch_warehouse(project.warehouse_file) as warehouse:
            scan = Scan(warehouse, run)
            scan.load(["materials"])
            context, units = scan.new_context(table_name), scan.store.material_units()
    try:
        readings = read_file(
            path,
            [table_name],
            settings,
            lambda _: replace(context, detected={}, findings=[]),
            other_sheets=False,
        )
    except UnreadableError as error:
        raise InputError(str(error.finding(path.name))) from None
    return [_inspect(reading, units) for reading in readings]


def _inspect(reading: Reading, material_units: Mapping[str, str | None]) -> Inspection:
    table, findings = reading.context.table, list(reading.context.findings)
    with connect() as database:
        _create_rows(database, reading)
        if "quantity" in table.column_names and "unit" in table.column_names:
            _convert_units(database, table, material_units)
        for name in set(ZERO_MEANS_NONE) & set(table.column_names):
            database.execute(f"UPDATE rows SET {name} = nullif({name}, 0)")
        for column, condition, message in _plain_faults(table):
            database.execute(
                f"UPDATE rows SET problem_column = ?, problem = ? "
                f"WHERE problem IS NULL AND {condition}",
                [column, message],
            )
        set_aside = database.sql("FROM rows WHERE problem IS NOT NULL ORDER BY position")
        count = len(set_aside)
        explained = set_aside.select("row_number, problem_column, problem")
        findings += [
            Finding("warning", "row_set_aside", message, row=row, column=column)
            for row, column, message in explained.limit(_MOST_ROWS_EXPLAINED).fetchall()
        ]
        database.execute("CREATE VIEW usable AS FROM rows WHERE problem IS NULL")
        source = f"({query('ingest/net_reversals')})" if table.name == "consumption" else "usable"
        usable = database.sql(
            f"SELECT {', '.join(table.column_names)} FROM {source} ORDER BY position"
        ).to_arrow_table()
    detected = reading.context.detected
    if merged := len(reading.rows) - count - len(usable):
        detected["reversals"] = f"shown net with the issues of their period ({merged:,} rows fewer)"
    return Inspection(detected, findings, usable, count)


def _create_rows(database: Connection, reading: Reading) -> None:
    columns = ", ".join(f"{c.name} {SQL_TYPES[c.kind]}" for c in reading.context.table.columns)
    database.execute(
        f"CREATE TABLE rows (position BIGINT, row_number INTEGER, {columns}, "
        "problem_column VARCHAR, problem VARCHAR)"
    )
    database.register("rows_read", reading.rows)
    database.execute(
        "INSERT INTO rows BY NAME SELECT row_number() OVER () AS position, * FROM rows_read"
    )


def _convert_units(
    database: Connection, table: InputTable, material_units: Mapping[str, str | None]
) -> None:
    """To each material's unit where that is known; else masses to tonnes."""
    pairs = database.execute(
        "SELECT material_id, list(DISTINCT unit) FROM rows "
        "WHERE unit IS NOT NULL AND material_id IS NOT NULL GROUP BY material_id"
    ).fetchall()
    conversions = []
    for material_id, units in pairs:
        is_counted = len(units) == 1 and is_known_unit(units[0]) and units[0] not in ("ton", "Mt")
        target = DEFAULT_UNIT
        if material_id in material_units:
            target = material_units[material_id] or DEFAULT_UNIT
        elif is_counted and not conversion_factor(units[0], DEFAULT_UNIT):
            target = units[0]
        for unit in units:
            factor = conversion_factor(unit, target)
            fault = (
                f"No factor converts the unit {quoted(unit)} to {target}. Give the quantity in the "
                "material's unit, which --project looks up."
            )
            conversions.append((material_id, unit, target, factor, None if factor else fault))
    if not conversions:
        return
    names = ["id", "given", "target", "factor", "fault"]
    types = [pa.float64() if name == "factor" else pa.string() for name in names]
    columns = map(pa.array, zip(*conversions, strict=True), types)
    database.register("conversions", pa.table(list(columns), names))
    amounts = [column.name for column in table.columns if column.kind == "number"]
    database.execute(
        f"UPDATE rows SET {', '.join(f'{name} = {name} * factor' for name in amounts)}, "
        "unit = target, problem = fault, problem_column = 'unit' FROM conversions "
        "WHERE material_id = id AND unit = given AND problem IS NULL"
    )


def _plain_faults(table: InputTable) -> Iterator[tuple[str, str, str]]:
    """Column, condition and message, for what makes a row unusable whatever else is known."""
    for column in table.columns:
        name = column.name
        if column.required and not column.may_be_blank:
            yield name, f"{name} IS NULL", "The cell is blank, and a value is required."
        for bound, operator, words in (
            (column.at_least, "<", "at least"),
            (column.above, "<=", "above"),
            (column.at_most, ">", "at most"),
        ):
            if bound is not None:
                yield name, f"{name} {operator} {bound}", f"The value must be {words} {bound:g}."
    for first, second in _DATE_PAIRS:
        if first in table.column_names:
            yield second, f"{second} < {first}", f"The date is before {first}."
    if table is MATERIALS:
        condition = "coalesce(holding_cost_per_year, unit_cost) IS NULL"
        yield "holding_cost_per_year", condition, "Both it and unit_cost are blank."
