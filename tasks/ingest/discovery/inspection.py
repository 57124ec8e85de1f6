"""One file as a run would understand it, without storing anything."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import pyarrow as pa

from yardplan.batches import grouped
from yardplan.errors import InputError
from yardplan.findings import Finding
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.settings.inputs import InputSettings
from yardplan.sql import query
from yardplan.tables.checks import NO_HOLDING_COST, filled_cells, lacking_costs, row_checks
from yardplan.tables.inputs import INPUT_TABLES, MATERIALS, SQL_TYPES, InputTable
from yardplan.tasks.ingest.context import Context, UnreadableError, quoted
from yardplan.tasks.ingest.reading import Reading
from yardplan.tasks.ingest.scan import Scan
from yardplan.tasks.ingest.sources.files import read_file
from yardplan.tasks.ingest.tables.measures import DEFAULT_UNIT
from yardplan.units import conversion_factor, is_known_unit
from yardplan.warehouse import Connection, connect, scratch_warehouse

_MOST_ROWS_EXPLAINED = 50
_LONGEST_UNIT_CODE = 4


@dataclass(frozen=True)
class Inspection:
    detected: dict[str, str]
    findings: list[Finding]
    # With all of the table's columns.
    usable: pa.Table
    set_aside_count: int


@dataclass(frozen=True)
class _Known:
    """What a project says of its materials."""

    units: Mapping[str, str | None] = field(default_factory=dict)
    # By material: its id, an order unit and what that holds.
    order_units: Mapping[str, list[tuple[Any, ...]]] = field(default_factory=dict)
    defaults: Mapping[str, str | float] = field(default_factory=dict)
    has_offers: bool = False


def inspect_file(path: Path, table_name: str, project: Project | None) -> list[Inspection]:
    """One inspection for each sheet that holds the table."""
    table, settings, known = INPUT_TABLES[table_name], InputSettings(), _Known()
    context = Context(table, settings.of(table_name), settings.limits, date.today())
    if project:
        run = Run.start(project, load_settings(project.settings_file), None)
        settings = run.settings.inputs
        with scratch_warehouse(project.warehouse_file, run.settings.storage) as warehouse:
            scan = Scan(warehouse, run)
            scan.load(["materials", "offers"])
            context = scan.new_context(table_name)
            sizes = warehouse.execute(query("ingest/order_units")).fetchall()
            known = _Known(
                scan.store.material_units(),
                grouped(sizes, lambda row: row[0]),
                run.settings.defaults.given,
                has_offers=bool(warehouse.execute("FROM raw.offers LIMIT 1").fetchall()),
            )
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
    return [_inspect(reading, known) for reading in readings]


def _inspect(reading: Reading, known: _Known) -> Inspection:
    table, findings = reading.context.table, list(reading.context.findings)
    with connect() as database:
        _create_rows(database, reading)
        [(moved,)] = database.execute("DELETE FROM rows WHERE transfer IS NOT NULL").fetchall()
        if "quantity" in table.column_names and "unit" in table.column_names:
            _convert_units(database, table, known)
        if table is MATERIALS:
            _fill_blanks(database, known)
        checks = [check for check in row_checks(table) if check.code != "duplicate_key"]
        checks = [check for check in checks if check is not NO_HOLDING_COST or not known.has_offers]
        cases = " ".join(f"WHEN {one.condition} THEN {index}" for index, one in enumerate(checks))
        database.execute(f"CREATE VIEW checked AS SELECT *, CASE {cases} END AS failed FROM rows")
        set_aside = database.sql("FROM checked WHERE failed IS NOT NULL ORDER BY position")
        count = len(set_aside)
        for row in set_aside.limit(_MOST_ROWS_EXPLAINED).to_arrow_table().to_pylist():
            check = checks[row["failed"]]
            place = {"row": row["row_number"], "column": check.column or row["problem_column"]}
            findings.append(Finding("warning", "row_set_aside", check.explain(row), **place))
        database.execute("CREATE VIEW usable AS FROM checked WHERE failed IS NULL")
        source = f"({query('ingest/net_reversals')})" if table.name == "consumption" else "usable"
        usable = database.sql(
            f"SELECT {', '.join(table.column_names)} FROM {source} ORDER BY position"
        ).to_arrow_table()
    detected = reading.context.detected
    if moved:
        detected["transfers between sites"] = f"{moved:,} rows, which `yardplan check` accounts for"
    if merged := len(reading.rows) - moved - count - len(usable):
        detected["reversals"] = f"shown net with the issues of their period ({merged:,} rows fewer)"
    return Inspection(detected, findings, usable, count)


def _fill_blanks(database: Connection, known: _Known) -> None:
    cells = ", ".join(f"{name} = {cell}" for name, cell in filled_cells(known.defaults).items())
    database.execute(f"UPDATE rows SET {cells}")
    [counts] = database.sql("SELECT count(COLUMNS(*)) FROM rows").to_arrow_table().to_pylist()
    counts["unit_cost"] += known.has_offers
    for _, message in lacking_costs([name for name, count in counts.items() if count]):
        if counts["material_id"]:
            raise InputError(f"{message} With --project, the project's defaults apply.")


def _create_rows(database: Connection, reading: Reading) -> None:
    columns = ", ".join(f"{c.name} {SQL_TYPES[c.kind]}" for c in reading.context.table.columns)
    database.execute(
        f"CREATE TABLE rows (position BIGINT, row_number INTEGER, {columns}, "
        "problem_column VARCHAR, problem VARCHAR, transfer VARCHAR, other_site_id VARCHAR)"
    )
    known = set(database.table("rows").columns)
    rows = reading.rows.select([name for name in reading.rows.column_names if name in known])
    database.register("rows_read", rows)
    database.execute(
        "INSERT INTO rows BY NAME SELECT row_number() OVER () AS position, * FROM rows_read"
    )


def _convert_units(database: Connection, table: InputTable, known: _Known) -> None:
    """To each material's unit where that is known; else masses to tonnes."""
    pairs = database.execute(
        "SELECT material_id, list(DISTINCT unit) FROM rows "
        "WHERE unit IS NOT NULL AND material_id IS NOT NULL GROUP BY material_id"
    ).fetchall()
    conversions = []
    for material_id, units in pairs:
        # ERP systems have codes of their own, such as ROL.
        is_unit = is_known_unit(units[0]) or len(units[0]) <= _LONGEST_UNIT_CODE
        is_counted = len(units) == 1 and is_unit and units[0] != "Mt"
        target = DEFAULT_UNIT
        if own_unit := known.units.get(material_id):
            target = own_unit
        elif is_counted and not conversion_factor(units[0], DEFAULT_UNIT):
            target = units[0]
        for unit in units:
            factor = conversion_factor(unit, target)
            for _, order_unit, size in known.order_units.get(material_id, []):
                factor = factor or size * (conversion_factor(unit, order_unit) or 0) or None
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
