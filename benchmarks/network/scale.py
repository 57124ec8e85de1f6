"""Times `yardplan whatif` on sites that buy for themselves, and on the same behind one store."""

import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.scale_data import AS_OF, write_project
from yardplan.project import Project

SITES = 20
_STORE = "STORE"


def compare_times(materials: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # This compiles what the runs need.
        _timed(_behind_a_store(write_project(Path(folder, "small"), 2 * SITES, SITES)))
        alone = write_project(Path(folder, "alone"), materials * SITES, SITES)
        joined = _behind_a_store(
            Project(shutil.copytree(alone.inbox.parent, Path(folder, "store")))
        )
        times = pd.DataFrame({"without lanes": _timed(alone), "with lanes": _timed(joined)})
    print(f"{materials:,} materials at {SITES} sites")
    print(times.assign(ratio=times["with lanes"] / times["without lanes"]).round(2).to_string())


def _behind_a_store(project: Project) -> Project:
    """The store has as much stock and room as the sites together, and takes over their orders."""

    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(project.inbox / f"{name}.csv", dtype={"site_id": str})

    def write(name: str, rows: pd.DataFrame) -> None:
        rows.to_csv(project.inbox / f"{name}.csv", index=False)

    sites = read("materials")["site_id"].unique()
    of_store = {
        "materials": lambda rows: rows[rows["site_id"] == sites[0]],
        "lead_times": lambda rows: rows[rows["site_id"] == sites[0]].assign(
            order_id=_STORE + rows["order_id"]
        ),
        "stock": lambda rows: (
            rows.groupby(["material_id", "counted_on"])["quantity"].sum().reset_index()
        ),
        "yards": lambda rows: rows.groupby("yard_id")["capacity"].sum().reset_index(),
    }
    for name, derive in of_store.items():
        rows = read(name)
        write(name, pd.concat([rows, derive(rows).assign(site_id=_STORE)]))
    write("open_orders", read("open_orders").assign(site_id=_STORE))
    lead_time_days = [1 + number % 4 for number in range(len(sites))]
    write(
        "lanes",
        pd.DataFrame({"from_site_id": _STORE, "site_id": sites, "lead_time_days": lead_time_days}),
    )
    return project


def _timed(project: Project) -> dict[str, float]:
    """A run that holds anything back would be quicker, so it counts as failed."""
    command = [sys.executable, "-m", "yardplan", "whatif", project.inbox.parent, f"--as-of={AS_OF}"]
    cpu_before, started = _cpu_seconds(), time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode or "audit_failed" in done.stdout + done.stderr:
        raise RuntimeError(f"whatif ended with {done.returncode}:\n{done.stdout}{done.stderr}")
    return {"seconds": time.perf_counter() - started, "CPU seconds": _cpu_seconds() - cpu_before}


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
