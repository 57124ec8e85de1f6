"""CPU time and peak memory of validation alone, on the synthetic projects of `scale_data`.

    python -m benchmarks.validation FOLDER 2000 20000

Each figure comes from a process of its own, which validates once. `first` checks every load;
`new plan` follows a night that brought one demand plan; `unchanged` finds nothing new.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path

from benchmarks.scale_data import AS_OF, write_demand_plan, write_project
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.warehouse import open_warehouse


def load(project: Project, as_of: date) -> None:
    from yardplan.tasks.ingest import ingest

    with open_warehouse(project.warehouse_file) as warehouse:
        ingest(warehouse, Run.start(project, load_settings(project.settings_file), as_of))


def measure(project: Project, as_of: date) -> str:
    """The time includes importing what validation needs."""
    began = time.process_time()
    from yardplan.tasks.validate import validate

    with open_warehouse(project.warehouse_file) as warehouse:
        validate(warehouse, Run.start(project, load_settings(project.settings_file), as_of), [])
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"{time.process_time() - began:.1f} s, {megabytes:,.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="an empty folder for the projects")
    parser.add_argument("materials", type=int, nargs="+")
    arguments = parser.parse_args()
    tomorrow = AS_OF + timedelta(1)
    print("| Materials | First | New plan | Unchanged |\n|---:|---:|---:|---:|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for count in arguments.materials:
            project = pool.submit(write_project, arguments.folder / str(count), count).result()
            pool.submit(load, project, AS_OF).result()
            figures = [pool.submit(measure, project, AS_OF).result()]
            pool.submit(write_demand_plan, project, count, tomorrow).result()
            pool.submit(load, project, tomorrow).result()
            figures += [pool.submit(measure, project, tomorrow).result() for _ in range(2)]
            print(f"| {count:,} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main()
