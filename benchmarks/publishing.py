"""Time of reading the previous run and of publishing, night after night.

python -m benchmarks.publishing [--materials 2000] [--nights 100]

One synthetic plan is published again and again, without Prefect. Closing the warehouse is included.
"""

import argparse
import tempfile
import time
from pathlib import Path

from benchmarks.scale_data import AS_OF, write_project
from yardplan.flows.delivery import documents
from yardplan.flows.preview import plan_what_if
from yardplan.records.results import RunResult
from yardplan.settings.storage import HistorySettings
from yardplan.tasks.publish import load_published_run, publish
from yardplan.warehouse import open_warehouse


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--materials", type=int, default=2000)
    parser.add_argument("--nights", type=int, default=100)
    parser.add_argument("--tables-only", action="store_true", help="skip the report and workbook")
    options = parser.parse_args()
    print("| Night | Seconds | CPU seconds | Warehouse | reporting.duckdb |\n" + "|---:" * 5 + "|")
    with tempfile.TemporaryDirectory(prefix="yardplan-publishing-") as folder:
        project = write_project(Path(folder, "plant"), options.materials)
        tables = plan_what_if(project, AS_OF)[0].tables
        wanted = {} if options.tables_only else documents(project)
        for night in range(1, options.nights + 1):
            wall, cpu = time.perf_counter(), time.process_time()
            with open_warehouse(project.warehouse_file) as warehouse:
                load_published_run(warehouse)
                result = RunResult(f"night-{night:04}", tables)
                publish(warehouse, project, result, wanted, HistorySettings())
            if night in (1, 2, 10, options.nights // 2, options.nights):
                seconds = (time.perf_counter() - wall, time.process_time() - cpu)
                files = (project.warehouse_file, project.reporting_file)
                cells = [f"{value:.2f}" for value in seconds]
                cells += [f"{file.stat().st_size / 2**20:,.0f} MB" for file in files]
                print(f"| {night} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
