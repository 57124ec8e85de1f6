"""Writes report.html."""

from pathlib import Path

from markupsafe import escape

from yardplan.records.results import RunResult
from yardplan.tasks.report.run_view import RunView


def write_report(result: RunResult, file: Path, plant_name: str) -> None:
    plan = RunView(result).plan.drop(columns="master_data").to_html(index=False)
    page = f'<!doctype html><meta charset="utf-8"><h1>{escape(plant_name)}</h1>{plan}'
    file.write_text(page, encoding="utf-8")
