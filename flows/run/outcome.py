"""What a run or a rollback hands back."""

from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

import pandas as pd

from yardplan.project import Project
from yardplan.records.results import RunResult


@dataclass(frozen=True)
class PlanOutcome:
    """A published run. A run that publishes nothing raises a `YardplanError` instead."""

    run_id: str
    as_of: date
    # Partial: a yard group or a material could not be planned, and keeps its last good plan if it
    # has one; or an input is older than its `max_age_days`.
    status: Literal["complete", "partial"]
    # Both are None if no group has a plan.
    cost: float | None
    gap: float | None
    reporting_file: Path
    report_file: Path
    workbook_file: Path
    # What went wrong around the plan, such as a PostgreSQL server that could not be reached.
    warnings: tuple[str, ...] = ()

    @property
    def import_file(self) -> Path:
        """The orders for the ERP system."""
        return Project(self.report_file.parents[1]).import_file


@dataclass(frozen=True)
class Published:
    """The same with all its tables, for the terminal. It never passes through Prefect."""

    result: RunResult
    warnings: tuple[str, ...]

    def outcome(self, project: Project) -> PlanOutcome:
        run = self.result.tables["runs"].iloc[0]
        return PlanOutcome(
            run_id=self.result.run_id,
            as_of=pd.Timestamp(run["as_of"]).date(),
            status=run["status"],
            cost=None if pd.isna(run["cost"]) else float(run["cost"]),
            gap=None if pd.isna(run["gap"]) else float(run["gap"]),
            reporting_file=project.reporting_file,
            report_file=project.report_file,
            workbook_file=project.workbook_file,
            warnings=self.warnings,
        )


# A caller in this process that wants the run's tables leaves a list here.
published_runs: ContextVar[list[Published]] = ContextVar("published_runs")


def hand_over(published: Published) -> None:
    # Not within the flow, which is pickled for Dask's workers with every global that it names.
    published_runs.get([]).append(published)
