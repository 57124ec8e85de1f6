"""Time and peak memory of each stage of a real run, at growing sizes. Linux only.

python -m benchmarks.scale [--materials 200 2000 20000]
python -m benchmarks.scale --nights 100 --materials 2000
"""

import argparse
import multiprocessing
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

from benchmarks.scale_data import AS_OF, write_demand_plan, write_project
from yardplan import progress


@dataclass
class Measurement(progress.Listener):
    seconds: dict = field(default_factory=dict)
    peak_mb: dict = field(default_factory=dict)
    started_at: float = 0.0

    def stage_started(self, name):
        # Resets the kernel's record of the largest resident size.
        Path("/proc/self/clear_refs").write_text("5")
        self.started_at = time.perf_counter()

    def stage_ended(self, name, *, succeeded):
        self.seconds[name] = time.perf_counter() - self.started_at
        status = Path("/proc/self/status").read_text()
        self.peak_mb[name] = int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024

    @property
    def work_seconds(self):
        """Without starting Prefect and importing libraries, which do not grow with the data."""
        return sum(seconds for name, seconds in self.seconds.items() if name != "start")


def measure_run(project, as_of):
    from yardplan.flows.local import run_once

    measurement = Measurement()
    with progress.listening(measurement):
        published = run_once(project, as_of)
    if published.result.tables["runs"]["status"].iloc[0] != "complete":
        raise RuntimeError("a group went unplanned, so the run did less than it should")
    return measurement


def in_new_process(work, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def next_night(project, materials, night):
    as_of = AS_OF + timedelta(night)
    write_demand_plan(project, materials, as_of)
    return as_of


def print_row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def compare_sizes(folder, sizes):
    runs = {}
    for materials in sizes:
        project = write_project(folder / str(materials), materials)
        runs[f"{materials:,}"] = in_new_process(measure_run, project, AS_OF)
    first_runs = list(runs.values())
    as_of = next_night(project, sizes[-1], 1)
    runs[f"{sizes[-1]:,}, next night"] = in_new_process(measure_run, project, as_of)

    print_row("Stage", *runs)
    print_row("---", *["---:"] * len(runs))
    for name in first_runs[0].seconds:
        cells = (f"{run.seconds[name]:.1f} s, {run.peak_mb[name]:,.0f} MB" for run in runs.values())
        print_row(name, *cells)
    totals = (
        f"{run.work_seconds:.1f} s, {max(run.peak_mb.values()):,.0f} MB" for run in runs.values()
    )
    print_row("**all but start**", *totals)
    ratios = (f"{b.work_seconds / a.work_seconds:.1f}" for a, b in pairwise(first_runs))
    print_row("**times the size before**", "", *ratios, "")


def many_nights(folder, materials, nights):
    project = write_project(folder / "plant", materials)
    shown = {0, 1, 10, nights // 2, nights}
    print_row("Night", "Ingest", "Validate", "All but start", "Warehouse", "reporting.duckdb")
    print_row(*["---:"] * 6)
    for night in range(nights + 1):
        as_of = next_night(project, materials, night) if night else AS_OF
        run = measure_run(project, as_of)
        if night in shown:
            times = (run.seconds["ingest"], run.seconds["validate"], run.work_seconds)
            files = (project.warehouse_file, project.reporting_file)
            print_row(
                str(night),
                *(f"{seconds:.1f} s" for seconds in times),
                *(f"{file.stat().st_size / 2**20:,.0f} MB" for file in files),
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--materials", type=int, nargs="+", default=[200, 2000, 20_000])
    parser.add_argument("--nights", type=int, help="follow one project, with a new plan each night")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="yardplan-scale-") as folder:
        if options.nights:
            many_nights(Path(folder), options.materials[0], options.nights)
        else:
            compare_sizes(Path(folder), options.materials)


if __name__ == "__main__":
    main()
