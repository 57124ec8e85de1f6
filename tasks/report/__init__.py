"""Writes a run for people: report.html to read, and plan.xlsx to work with."""

from yardplan.tasks.report.page import write_report
from yardplan.tasks.report.workbook import write_workbook

__all__ = ["write_report", "write_workbook"]
