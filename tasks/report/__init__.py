"""Writes a run for buyers: report.html to read, plan.xlsx to mark, and a file for their ERP."""

from yardplan.tasks.report.import_file import write_import_file
from yardplan.tasks.report.page import write_report
from yardplan.tasks.report.supplier_sheets import write_supplier_sheets
from yardplan.tasks.report.workbook import write_workbook

__all__ = ["write_import_file", "write_report", "write_supplier_sheets", "write_workbook"]
