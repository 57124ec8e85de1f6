"""Time from a file's arrival to its published plan, and of `yardplan run`, on the demo's mill.

python -m benchmarks.arrival [--repeats N]
"""

import argparse
import csv
import os
import queue
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from pathlib import Path

import duckdb

from yardplan.cli.synthetic_mill import write_mill
from yardplan.project import Project

_LIMIT_SECONDS = 300
_YARDPLAN = [sys.executable, "-m", "yardplan"]

# Each line that `serve` prints, with the time it came.
Lines = queue.Queue[tuple[float, str]]


@contextmanager
def _serving(project: Project, environment: dict[str, str]) -> Iterator[Lines]:
    lines: Lines = queue.Queue()
    command = [*_YARDPLAN, "serve", str(project.root), "--port", "0"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as serve:

        def listen() -> None:
            for line in serve.stdout or ():
                lines.put((time.time(), line))

        threading.Thread(target=listen, daemon=True).start()
        try:
            yield lines
        finally:
            serve.terminate()
            serve.wait()


def _next_line(lines: Lines, words: str) -> tuple[float, str]:
    while True:
        heard_at, line = lines.get(timeout=_LIMIT_SECONDS)
        if words in line:
            return heard_at, line


def _raise_demand(project: Project) -> None:
    """Overwrite the newest demand plan with one that is 2% higher."""
    file = max(project.inbox.glob("demand_plan*.csv"))
    with file.open(newline="", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    with file.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows(row | {"quantity": round(float(row["quantity"]) * 1.02)} for row in rows)


def _published(project: Project) -> tuple[datetime, float]:
    with duckdb.connect(project.reporting_file, read_only=True) as reporting:
        select = (
            "SELECT started_at, (SELECT sum(demand_per_day) FROM plan) FROM runs WHERE is_current"
        )
        started_at, demand_per_day = reporting.execute(select).fetchall()[0]
    return started_at.replace(tzinfo=UTC), demand_per_day


def _one_arrival(project: Project, lines: Lines) -> dict[str, float]:
    _, demand_before = _published(project)
    _raise_demand(project)
    arrived_at = time.time()
    asked_at, _ = _next_line(lines, "Asked for a run")
    _next_line(lines, "Completed")
    # Renaming a file sets its change time.
    published_at = max(file.stat().st_ctime for file in project.published.iterdir())
    started_at, demand_after = _published(project)
    if demand_after <= demand_before:
        raise RuntimeError("The published plan does not have the new demand.")
    return {
        "**From arrival to the published plan**": published_at - arrived_at,
        "of which the watcher asks for a run": asked_at - arrived_at,
        "the event reaches the runner, and a process starts": started_at.timestamp() - asked_at,
        "the stages run": published_at - started_at.timestamp(),
    }


def _run_seconds(project: Project, environment: dict[str, str]) -> float:
    started_at = time.monotonic()
    subprocess.run(
        [*_YARDPLAN, "run", str(project.root)], env=environment, capture_output=True, check=True
    )
    return time.monotonic() - started_at


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = range(parser.parse_args().repeats)
    with tempfile.TemporaryDirectory() as folder:
        project = Project(Path(folder, "mill"))
        write_mill(project.root, date.today())
        environment = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")}
        environment["PREFECT_HOME"] = str(Path(folder, "prefect"))
        first = [_run_seconds(project, environment)]
        alone = [_run_seconds(project, environment) for _ in repeats]
        with _serving(project, environment) as lines:
            api_url = re.findall(r"http://\S+/api", _next_line(lines, "Started")[1])[0]
            _next_line(lines, "Serving")
            arrivals = [_one_arrival(project, lines) for _ in repeats]
            environment["PREFECT_API_URL"] = api_url
            with_server = [_run_seconds(project, environment) for _ in repeats]
    seconds = {name: [arrival[name] for arrival in arrivals] for name in arrivals[0]} | {
        "`yardplan run`, a user's first": first,
        "`yardplan run`, without a server": alone,
        "`yardplan run`, with a server": with_server,
    }
    print("| Seconds | Median | Longest |\n|---|---:|---:|")
    for name, values in seconds.items():
        print(f"| {name} | {statistics.median(values):.1f} | {max(values):.1f} |")


if __name__ == "__main__":
    main()
