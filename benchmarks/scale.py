"""Time and peak memory of each stage of a real run, at growing sizes. Linux only.

python -m benchmarks.scale [--materials 200 2000 20000]
python -m benchmarks.scale --materials 20000 --against OTHER_VENV/bin/yardplan
python -m benchmarks.scale --materials 20000 --sites 20
python -m benchmarks.scale --nights 100 --materials 2000
"""

import argparse
import multiprocessing
import re
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import pairwise
from operator import truediv
from pathlib import Path

from benchmarks.scale_data import AS_OF, write_demand_plan, write_project
from benchmarks.startup import environment_without_server, timed
from yardplan import progress


def memory_mb(kind):
    status = Path("/proc/self/status").read_text()
    return int(re.search(rf"{kind}:\s+(\d+)", status)[1]) / 1024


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
        self.peak_mb[name] = memory_mb("VmHWM")

    @property
    def work_seconds(self):
        """Without starting Prefect and importing libraries, which do not grow with the data."""
        return sum(seconds for name, seconds in self.seconds.items() if name != "start")


def measure_run(project, as_of):
    from yardplan.flows.run.command import run_once

    measurement = Measurement()
    with progress.listening(measurement):
        published = run_once(project, as_of)
    if published.result.tables["runs"]["status"].iloc[0] != "complete":
        raise RuntimeError("a group went unplanned, so the run did less than it should")
    return measurement


def in_new_process(work, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def next_night(project, materials, night, sites=1):
    as_of = AS_OF + timedelta(night)
    write_demand_plan(project, materials, as_of, sites)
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
    """The first night loads the whole history. Each later one gets a new demand plan."""
    project = write_project(folder / "plant", materials)
    shown = {1, 2, 10, nights // 2, nights}
    stages = ("validate", "fit", "orders", "publish")
    totals = ("All but start", "Processor", "Memory after", "Warehouse", "reporting.duckdb")
    print_row("Night", *stages, *totals)
    print_row(*["---:"] * (1 + len(stages) + len(totals)))
    seconds = []
    for night in range(1, nights + 1):
        as_of = next_night(project, materials, night - 1) if night > 1 else AS_OF
        before = time.process_time()
        run = measure_run(project, as_of)
        seconds.append(run.work_seconds)
        if night in shown:
            times = (*map(run.seconds.get, stages), run.work_seconds, time.process_time() - before)
            files = (project.warehouse_file, project.reporting_file)
            sizes = (memory_mb("VmRSS"), *(file.stat().st_size / 2**20 for file in files))
            print_row(
                str(night), *(f"{t:.1f} s" for t in times), *(f"{mb:,.0f} MB" for mb in sizes)
            )
    # A single night is at the mercy of whatever else the machine does.
    medians = statistics.median(seconds[-5:]) / statistics.median(seconds[1:6])
    print(f"\nThe last night over the second: {seconds[-1] / seconds[1]:.2f}")
    print(f"The median of the last five over that of the second to sixth: {medians:.2f}")


def compare_releases(folder, materials, other, nights=3):
    """Whole commands, start-up included. The releases take turns, and meet the same machine."""
    programs = {"ours": [sys.executable, "-m", "yardplan"], "other": [other]}
    projects = {side: write_project(folder / side, materials) for side in programs}
    print_row("Night", "This release", "The other", "Ratio")
    print_row(*["---:"] * 4)
    for night in range(1 + nights):
        seconds = []
        for side, program in programs.items():
            as_of = next_night(projects[side], materials, night) if night else AS_OF
            command = [*program, "run", folder / side, "--as-of", str(as_of)]
            seconds.append(timed(command, environment_without_server(folder / "prefect"))[0])
        print_row(str(night + 1), *(f"{s:.1f} s" for s in seconds), f"{truediv(*seconds):.2f}")


def compare_sites(folder, materials, sites, nights=3):
    """The same demand and yards, at one site and shared out between several. They take turns."""
    projects = {count: write_project(folder / str(count), materials, count) for count in (sites, 1)}
    print_row("Night", f"{sites} sites of {materials // sites:,}", f"{materials:,}", "Ratio")
    print_row(*["---:"] * 4)
    for night in range(nights):
        seconds = []
        for count, project in projects.items():
            as_of = next_night(project, materials, night, count) if night else AS_OF
            seconds.append(in_new_process(measure_run, project, as_of).work_seconds)
        print_row(str(night + 1), *(f"{s:.1f} s" for s in seconds), f"{truediv(*seconds):.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--materials", type=int, nargs="+", default=[200, 2000, 20_000])
    parser.add_argument("--nights", type=int, help="follow one project, with a new plan each night")
    parser.add_argument("--against", help="another release's `yardplan`, to time nights beside")
    parser.add_argument("--sites", type=int, help="share the materials out, and time that beside")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="yardplan-scale-") as folder:
        if options.nights:
            many_nights(Path(folder), options.materials[0], options.nights)
        elif options.sites:
            compare_sites(Path(folder), options.materials[0], options.sites)
        elif options.against:
            compare_releases(Path(folder), options.materials[0], options.against)
        else:
            compare_sizes(Path(folder), options.materials)


if __name__ == "__main__":
    main()
