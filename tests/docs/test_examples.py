"""Follows the pages that start with an example, and compares their orders with the real ones."""

import re

import duckdb
import pytest

from tests.docs.reference import DOCS
from tests.docs.test_commands import follow

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_prefect")]


def orders_shown(page):
    """The columns and rows of each table in the page's example."""
    example = (DOCS / page).read_text("utf-8").partition("\n## Example\n")[2].partition("\n## ")[0]
    for table in re.findall(r"(?m)(?:^\|.*\n)+", example):
        columns, _, *rows = (re.findall(r"[^|` ]+", line) for line in table.splitlines())
        yield columns, rows


def as_shown(cell):
    return f"{cell:,.10g}" if isinstance(cell, float) else str(cell)


@pytest.mark.parametrize("page", ["suppliers.md", "decisions.md", "networks.md"])
def test_the_example_shows_all_orders_of_each_run(page, tmp_path):
    follow(page, tmp_path)
    # Only the warehouse still has the orders of a page's earlier runs.
    with duckdb.connect(tmp_path / "plant/warehouse.duckdb", read_only=True) as warehouse:
        runs = warehouse.sql("SELECT run_id FROM results.runs ORDER BY as_of").fetchall()
        assert runs
        for run, (columns, rows) in zip(runs, orders_shown(page), strict=True):
            query = f"SELECT {', '.join(columns)} FROM results.orders WHERE run_id = ?"
            published = warehouse.execute(query, run).fetchall()
            assert sorted(list(map(as_shown, row)) for row in published) == sorted(rows)
        # The pages tell the reader to expect this one.
        warnings = warehouse.sql("SELECT code FROM results.findings WHERE severity <> 'info'")
        assert set(warnings.fetchall()) == {("zero_safety_stock",)}
