"""Times loading a large consumption file into the warehouse, beside DuckDB's own typed read.

    python -m benchmarks.ingest [FOLDER] [--rows N]

The synthetic files are written to FOLDER, or to a temporary one. Each measurement runs in a
process of its own, after its imports, and ends when the database file is closed.
"""

import argparse
import resource
import shutil
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from multiprocessing import get_context
from pathlib import Path

# Imported here so that no measurement pays for it: pyarrow would import it on first use.
import pandas  # noqa: F401

from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings import Settings
from yardplan.tasks.ingest import ingest
from yardplan.warehouse import connect, open_warehouse

DAYS = 730
TYPES = "{material_id: 'VARCHAR', period_start: 'DATE', quantity: 'DOUBLE'}"
CLEAN = "material_id, period_start, quantity"
# Semicolons, dotted dates, decimal commas, thousands points, a trailing minus and a unit.
SAP_STYLE = (
    'material_id AS "Material", strftime(period_start, \'%d.%m.%Y\') AS "Posting Date", '
    "translate(format('{:,.3f}-', quantity), ',.', '.,') AS \"Quantity\", 'TO' AS \"BUn\""
)
RAGGED = "CSV with a ragged footer"
FORMS = {
    "CSV": ("consumption.csv", CLEAN, "", f"read_csv(?, header = true, columns = {TYPES})"),
    "Parquet": ("consumption.parquet", CLEAN, "(FORMAT parquet)", "read_parquet(?)"),
    "SAP-style CSV": ("consumption.csv", SAP_STYLE, "(DELIMITER ';')", None),
    RAGGED: ("consumption.csv", CLEAN, "", None),
}


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    cpu_seconds: float
    peak_mb: float


def write_file(path: Path, rows: int, columns: str, options: str) -> None:
    path.parent.mkdir(parents=True)
    with connect() as database:
        database.execute(
            f"""
            COPY (
                SELECT {columns} FROM (
                    SELECT
                        printf('%06d', i // {DAYS}) AS material_id,
                        DATE '2025-01-01' + (i % {DAYS})::INTEGER AS period_start,
                        (hash(i) % 5000000) / 1000 AS quantity
                    FROM range({rows}) AS numbers(i)
                )
            ) TO ? {options}
            """,
            [str(path)],
        )


def load(project: Project, rows: int) -> None:
    with open_warehouse(project.warehouse_file) as warehouse:
        findings = ingest(warehouse, Run.start(project, Settings(), date(2027, 1, 1)))
        loaded = warehouse.execute("SELECT sum(row_count) FROM loads").fetchall()
    if findings or loaded != [(rows,)]:
        raise RuntimeError(f"Expected {rows} rows; got {loaded} and {findings}")


def typed_read(database_file: Path, reader: str, path: Path) -> None:
    with connect(database_file) as database:
        database.execute(f"CREATE TABLE consumption AS FROM {reader}", [str(path)])


def _timed(work, *arguments) -> Cost:
    wall, cpu = time.perf_counter(), time.process_time()
    work(*arguments)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Cost(time.perf_counter() - wall, time.process_time() - cpu, peak_mb)


def measure(work, *arguments) -> Cost:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_timed, work, *arguments).result()


def compare(folder: Path, form: str, rows: int, repeats: int) -> str:
    name, columns, options, reader = FORMS[form]
    project = Project(Path(tempfile.mkdtemp(dir=folder)))
    path, peer_file = project.inbox / name, project.root / "peer.duckdb"
    measure(write_file, path, rows, columns, options)
    if form == RAGGED:
        with path.open("a") as file:
            file.write("End of list\n")
    ours, peers = [], []
    for _ in range(repeats if reader else 1):
        project.warehouse_file.unlink(missing_ok=True)
        ours.append(measure(load, project, rows))
        if reader:
            peer_file.unlink(missing_ok=True)
            peers.append(measure(typed_read, peer_file, reader, path))
    best, again = min(ours), measure(load, project, rows)
    shutil.rmtree(project.root)
    beside = " | | "
    if peers:
        peer = min(peers)
        ratios = f"{best.seconds / peer.seconds:.1f} | {best.cpu_seconds / peer.cpu_seconds:.1f}"
        beside = f"{peer.seconds:.2f} | {ratios}"
    return (
        f"| {form} | {rows:,} | {best.seconds:.2f} | {beside} | {best.peak_mb:,.0f} "
        f"| {again.seconds:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="where to write the files")
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=2, help="the fastest one counts")
    parser.add_argument("--form", choices=FORMS, action="append")
    arguments = parser.parse_args()
    print("| File | Rows | Ingest (s) | DuckDB (s) | Ratio | CPU ratio | Peak MB | Unchanged (s) |")
    print("|---|---:|---:|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
        for form in arguments.form or FORMS:
            # The ragged file takes the slow way, and is kept small.
            sizes = [arguments.rows // 10] + [arguments.rows] * (form != RAGGED)
            for rows in sizes:
                print(compare(Path(folder), form, rows, arguments.repeats), flush=True)


if __name__ == "__main__":
    main()
