"""Small projects on disk, and ways to plan them."""

import csv
import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch

import pytest

from tests.builders import AS_OF
from yardplan.cli.app import main
from yardplan.flows.stages import make_plan
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings import Settings


def write_table(file, rows):
    names = list(dict.fromkeys(name for row in rows for name in row))
    with file.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, names)
        writer.writeheader()
        writer.writerows(rows)


def write_project(folder, settings="[schedule]\nsettle_seconds = 0", **tables):
    """Each keyword is a file name without `.csv`, and its value a list of dicts."""
    project = Project(folder)
    project.inbox.mkdir(parents=True, exist_ok=True)
    project.settings_file.write_text(settings, encoding="utf-8")
    for name, rows in tables.items():
        write_table(project.inbox / f"{name}.csv", rows)
    return project


def material(material_id, yard_group="Y", **columns):
    return {
        "material_id": material_id,
        "yard_group": yard_group,
        "order_cost": 100,
        "holding_cost_per_year": 1,
        "lead_time_days": 5,
        **columns,
    }


def yard_rows(**capacities):
    return [{"yard_id": name, "capacity": capacity} for name, capacity in capacities.items()]


def daily_use(material_id, quantities, before=AS_OF):
    first = before - timedelta(len(quantities))
    return [
        {"material_id": material_id, "period_start": first + timedelta(day), "quantity": quantity}
        for day, quantity in enumerate(quantities)
    ]


def yardplan(*arguments, **options):
    """Run the command in a process of its own, as a user does."""
    return subprocess.run(
        [sys.executable, "-m", "yardplan", *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
        **options,
    )


def yardplan_here(*arguments):
    """Run the command in this process, which spares seconds of imports."""
    words = ["yardplan", *map(str, arguments)]
    streams = [io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2)]
    with (
        patch.object(sys, "argv", words),
        redirect_stdout(streams[0]),
        redirect_stderr(streams[1]),
        pytest.raises(SystemExit) as exited,
    ):
        main()
    stdout, stderr = (stream.buffer.getvalue().decode() for stream in streams)
    return subprocess.CompletedProcess(words, exited.value.code, stdout, stderr)


def plan_in_memory(inputs, settings=None, previous=None):
    """Every stage between validation and publishing."""
    run = Run.start(Project(Path("unused")), Settings.model_validate(settings or {}), inputs.as_of)
    return make_plan(run, inputs, previous)
