"""Time, memory and size of report.html and plan.xlsx, and how quickly the page answers.

    python -m benchmarks.report [MATERIALS ...]

Runs are synthetic, with 50 orders a material and 50 materials a yard group. The page is timed in
the Chromium on PATH, if there is one.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.tasks.report.chromium import CHROMIUM, chromium
from tests.tasks.report.synthetic import synthetic_run
from yardplan.tasks.report import write_report, write_workbook

ORDERS_EACH = 50
MATERIALS_PER_GROUP = 50
_MEGABYTE = 2**20
_WAIT_FOR = """async ([selector, click]) => {
    const start = click ? performance.now() : 0;
    if (click) document.querySelector(click).click();
    do await new Promise(requestAnimationFrame); while (!document.querySelector(selector));
    return performance.now() - start;
}"""


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / _MEGABYTE if sys.platform == "darwin" else peak / 1024


def measure_writing(materials: int, file: Path) -> str:
    """Runs in a process of its own, so that the peak is this file's."""
    result = synthetic_run(materials, ORDERS_EACH, max(materials // MATERIALS_PER_GROUP, 1))
    peak_before, start = peak_megabytes(), time.process_time()
    if file.suffix == ".html":
        write_report(result, file, "Synthetic plant")
    else:
        write_workbook(result, file)
    return (
        f"| {materials:,} | {materials * ORDERS_EACH:,} | {file.name} "
        f"| {time.process_time() - start:.1f} | {peak_megabytes() - peak_before:,.0f} "
        f"| {file.stat().st_size / _MEGABYTE:.1f} |"
    )


def measure_page(file: Path) -> list[float]:
    """Seconds by the page's own clock: the first three since it was asked for, then each step's."""
    with chromium() as browser:
        page = browser.new_page()

        def seconds_until(selector: str, click: str | None = None) -> float:
            return float(page.evaluate(_WAIT_FOR, [selector, click])) / 1000

        page.goto(file.as_uri(), wait_until="commit")
        seconds = [
            seconds_until(".headline"),
            seconds_until("#plan tbody a"),
            seconds_until("body[data-ready]:not(:has(.chart:not([data-drawn])))"),
            seconds_until("#plan [aria-sort=descending]", click="#plan th.number button"),
        ]
        page.select_option("#orders select", "all")
        return [
            *seconds,
            seconds_until("#orders [aria-sort=descending]", click="#orders th.number button"),
            seconds_until("dialog .sawtooth [data-drawn]", click="#plan tbody a"),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("materials", type=int, nargs="*", default=[200, 2_000, 10_000, 20_000])
    sizes = parser.parse_args().materials
    spawn = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
    ):
        print("| Materials | Orders | File | CPU time (s) | Added peak memory (MB) | Size (MB) |")
        print("|--:|--:|---|--:|--:|--:|")
        for materials in sizes:
            folder = Path(scratch, str(materials))
            folder.mkdir(exist_ok=True)
            for name in ("report.html", "plan.xlsx"):
                print(pool.submit(measure_writing, materials, folder / name).result(), flush=True)
        if not CHROMIUM:
            return
        steps = "Today shown", "Tables ready", "Charts drawn", "Sort plan", "Sort all orders"
        print(f"\n| Materials | {' (s) | '.join(steps)} (s) | Open first material (s) |")
        print("|--:" * (len(steps) + 2) + "|")
        for materials in sizes:
            seconds = measure_page(Path(scratch, str(materials), "report.html"))
            print(f"| {materials:,} | {' | '.join(f'{value:.2f}' for value in seconds)} |")


if __name__ == "__main__":
    main()
