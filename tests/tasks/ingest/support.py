"""Reads small files given as text, and writes workbooks."""

import io
import tempfile
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from yardplan.settings.inputs import InputSettings
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tasks.ingest.context import Context, Precedent, UnreadableError
from yardplan.tasks.ingest.sources.files import read_file

TODAY = date(2027, 1, 7)
PLAN = "material_id,period_start,quantity\n"


@dataclass
class Read:
    rows: list
    findings: list

    def __getitem__(self, name):
        values = [row.get(name) for row in self.rows]
        return [str(value) if isinstance(value, date) else value for value in values]

    def of(self, *names):
        return list(zip(*(self[name] for name in names), strict=True))

    def finding(self, code):
        return next((finding for finding in self.findings if finding.code == code), None)


def read(content, table="demand_plan", *, limits=None, precedent=None, file_name="file", **source):
    settings = InputSettings.model_validate({table: source, "limits": limits or {}})

    def new_context(name):
        earlier = Precedent(**precedent or {})
        return Context(INPUT_TABLES[name], settings.of(name), settings.limits, TODAY, earlier)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, file_name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        readings = read_file(path, [table], settings, new_context)
    return Read(
        [row for reading in readings for row in reading.rows.to_pylist()],
        [finding for reading in readings for finding in reading.context.findings],
    )


def refusal(content, table="demand_plan", **options):
    with pytest.raises(UnreadableError) as caught:
        read(content, table, **options)
    return caught.value


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def xlsx(**sheets):
    return saved(workbook(**sheets))
