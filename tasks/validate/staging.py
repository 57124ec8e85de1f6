"""A session on the warehouse, in which each table's counted rows are a temporary view."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import pyarrow as pa

from yardplan.findings import Finding
from yardplan.records.periods import day_number
from yardplan.records.run import Run
from yardplan.settings.validation import ValidationSettings
from yardplan.sql import query
from yardplan.tables.inputs import InputTable
from yardplan.tasks.validate.loads import Load, read_loads
from yardplan.tasks.validate.report import Report
from yardplan.tasks.validate.sites import Sites, read_sites, with_kept_sites
from yardplan.warehouse import Connection

Row = dict[str, Any]
Parameters = Mapping[str, object] | None


@dataclass
class Staging:
    db: Connection
    run: Run
    report: Report
    loads: list[Load]
    sites: Sites
    # By table name: the loads behind its view, oldest first.
    staged: dict[str, list[Load]] = field(default_factory=dict)
    # By table name: the loads that this night's inputs rest on.
    counted: dict[str, list[Load]] = field(default_factory=dict)
    # By table name: its rows of `reconciliation`, where another session has worked them out.
    totals: dict[str, list[Row]] = field(default_factory=dict)
    # The ids that plans or consumption have, but the materials do not.
    unknown_ids: set[str] = field(default_factory=set)

    @property
    def horizon(self) -> tuple[int, int]:
        """Its first and last day, as `Periods` counts them."""
        first_day = day_number(self.run.as_of)
        return first_day, first_day + self.run.settings.plan.horizon_days - 1

    @property
    def policy(self) -> ValidationSettings:
        return self.run.settings.validation

    def loads_of(self, table: InputTable) -> list[Load]:
        return [load for load in self.loads if load.table_name == table.name]

    def has_rows(self, table: InputTable) -> bool:
        return any(load.row_count for load in self.loads_of(table))

    def execute(self, name: str, parameters: Parameters = None, **fragments: object) -> Connection:
        """Run sql/staging/NAME.sql. Fragments are our own SQL; users' values are parameters."""
        return self.db.execute(staging_sql(name, **fragments), parameters)

    def rows(self, name: str, parameters: Parameters = None, **fragments: object) -> list[Row]:
        return _to_rows(self.execute(name, parameters, **fragments))

    def select(self, sql: str) -> list[Row]:
        return _to_rows(self.db.execute(sql))

    def frame(self, name: str, parameters: Parameters = None, **fragments: object) -> pd.DataFrame:
        relation = self.db.sql(staging_sql(name, **fragments), params=parameters)
        return to_frame(relation.to_arrow_table())

    def chunks(self, sql: str, row_count: int) -> Iterator[Any]:
        """Arrow record batches. No other statement may run until the last is read."""
        reader: Any = self.db.sql(sql).to_arrow_reader(row_count)
        yield from (batch for batch in reader if batch.num_rows)

    def put(self, name: str, **columns: tuple[str, Sequence[object]]) -> None:
        """A small temporary table, from each column's SQL type and values."""
        cells = ", ".join(f"unnest(?::{kind}[]) AS {key}" for key, (kind, _) in columns.items())
        self.db.execute(
            f"CREATE OR REPLACE TEMP TABLE {name} AS SELECT {cells}",
            [list(values) for _, values in columns.values()],
        )

    def put_frame(self, name: str, rows: pd.DataFrame) -> None:
        self.db.register("frame_rows", pa.Table.from_pandas(rows, preserve_index=False))
        self.db.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS FROM frame_rows")
        self.db.unregister("frame_rows")

    def put_identities(self, loads: Sequence[Load], prefix: str = "") -> None:
        """The table load_identities, by which cached results are known to be current."""
        self.put(
            "load_identities",
            load_id=("INTEGER", [load.load_id for load in loads]),
            identity=("VARCHAR", [prefix + load.identity for load in loads]),
        )

    def stage(
        self,
        table: InputTable,
        loads: Sequence[Load],
        *,
        view: str = "",
        cells: str = "",
        kept: str = "true",
        **load_columns: tuple[str, Sequence[object]],
    ) -> None:
        """Make the view TABLE_rows of these loads, which come oldest first.

        `cells` is SQL to follow the `*` that selects the raw columns, and `kept` a condition.
        """
        self.staged[table.name] = self.counted[table.name] = list(loads)
        self.put(
            f"{table.name}_loads",
            load_id=("INTEGER", [load.load_id for load in loads]),
            load_rank=("INTEGER", range(len(loads))),
            file=("VARCHAR", [load.file for load in loads]),
            sheet=("VARCHAR", [load.sheet for load in loads]),
            in_inbox=("BOOLEAN", [load.in_inbox for load in loads]),
            replaced=("BOOLEAN", [load.replaced for load in loads]),
            kept_site_ids=("VARCHAR[]", [load.kept_site_ids for load in loads]),
            **load_columns,
        )
        view = view or f"{table.name}_rows"
        if any(load.kept_site_ids is not None for load in loads):
            kept = f"({kept}) AND list_contains(kept_site_ids, coalesce(site_id, '')) IS NOT FALSE"
        self.execute("loads/rows", table=table.name, view=view, cells=cells, kept=kept)

    def input_hashes(self) -> dict[str, str]:
        return {load.file: load.content_hash for load in self._contributing()}

    def load_findings(self) -> list[Finding]:
        """What the reader said of the latest content of each file that counts."""
        contributing = self._contributing()
        last_scan = {load.file: load.scan_id for load in contributing}
        load_ids = [load.load_id for load in contributing if load.scan_id == last_scan[load.file]]
        found = self.execute("loads/findings", {"load_ids": load_ids}).fetchall()
        bounded = Report(self.report.most_listed)
        bounded.add_by_kind((Finding(*row) for row in found), "the files")
        return bounded.findings

    def _contributing(self) -> list[Load]:
        every = (load for loads in self.counted.values() for load in loads)
        return sorted(every, key=lambda load: load.order)


@contextmanager
def open_staging(warehouse: Connection, run: Run) -> Iterator[Staging]:
    # A cursor has a temporary schema of its own, which goes when it closes.
    with warehouse.cursor() as db:
        db.execute("SET enable_progress_bar = false")
        db.execute("SET VARIABLE as_of = ?", [run.as_of])
        loads = read_loads(db, run)
        sites, report = read_sites(loads), Report(run.settings.validation.max_findings)
        staging = Staging(db, run, report, with_kept_sites(loads, sites), sites)
        planned = [one for one in ("", *sites.spellings) if sites.planned_as(one) is not None]
        staging.put(
            "site_map",
            given_site=("VARCHAR", planned),
            planned_site=("VARCHAR", [sites.planned_as(one) or None for one in planned]),
        )
        yield staging


def staging_sql(name: str, **fragments: object) -> str:
    return query(f"staging/{name}").format(**fragments)


def _to_rows(result: Connection) -> list[Row]:
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def to_frame(arrow_rows: Any) -> pd.DataFrame:
    fields = [
        (column.name, pa.timestamp("s") if column.type == pa.date32() else column.type)
        for column in arrow_rows.schema
    ]
    frame: pd.DataFrame = arrow_rows.cast(pa.schema(fields)).to_pandas()
    return frame
