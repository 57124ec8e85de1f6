"""Time of `yardplan run` on the demo with no Prefect server set up, beside another release's.

python -m benchmarks.startup --against OTHER_VENV/bin/yardplan [--repeats N]
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CASES = ("A user's first, `yardplan demo`", "A new warehouse", "The same inputs again")


def timed(command, environment):
    """Seconds on the clock, and of processor time in all its processes."""
    started_at, before = time.monotonic(), os.times()
    subprocess.run(command, env=environment, capture_output=True, check=True)
    return time.monotonic() - started_at, sum(os.times()[2:4]) - sum(before[2:4])


def environment_without_server(prefect_home):
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return kept | {"PREFECT_HOME": str(prefect_home)}


def measure(programs, folder, repeats):
    """Each release runs its own demo. They take turns, so that both meet the same machine."""
    times = {(case, side): [] for case in CASES for side in programs}
    for case in (CASES[0], *CASES[1:] * repeats):
        for side, program in programs.items():
            home, project = folder / side, folder / side / "demo"
            environment = environment_without_server(home) | {
                "NUMBA_CACHE_DIR": str(home / "numba")
            }
            if case == CASES[1]:
                (project / "warehouse.duckdb").unlink()
                shutil.rmtree(project / "published")
            command = [*program, "demo" if case == CASES[0] else "run", project]
            times[case, side].append(timed(command, environment))
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--against", required=True, help="the other release's `yardplan`")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    programs = {"ours": [sys.executable, "-m", "yardplan"], "other": [options.against]}
    with tempfile.TemporaryDirectory(prefix="yardplan-startup-") as folder:
        times = measure(programs, Path(folder), options.repeats)
    print("| Median seconds | This release | The other | Ratio | Ratio of processor time |")
    print("|---|---:|---:|---:|---:|")
    for case in CASES:
        (ours, our_cpu), (other, other_cpu) = (
            map(statistics.median, zip(*times[case, side], strict=True)) for side in programs
        )
        ratios = f"{ours / other:.2f} | {our_cpu / other_cpu:.2f}"
        print(f"| {case} | {ours:.1f} | {other:.1f} | {ratios} |")


if __name__ == "__main__":
    main()
