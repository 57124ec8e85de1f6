"""Follows the README and the walk-through as written."""

import re
import shlex
import subprocess
import sys

import duckdb
import pytest

from tests.docs.reference import DOCS
from tests.projects import yardplan

pytestmark = pytest.mark.usefixtures("prefect_server")

BLOCK = re.compile(
    r"(?:^`(?P<file>[\w/.]+\.csv)`[^`]*)?^```(?P<kind>\w+)\n(?P<body>.*?)^```", re.M | re.S
)


def follow(page, folder):
    """Write the page's files, run its commands and its Python, and return what they printed."""
    printed = ""
    for block in BLOCK.finditer(page.read_text("utf-8")):
        runs = []
        if block["kind"] == "csv":
            (folder / block["file"]).write_text(block["body"], "utf-8")
        elif block["kind"] == "python":
            command = [sys.executable, "-c", block["body"]]
            runs = [
                subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            ]
        elif block["kind"] == "sh":
            lines = (shlex.split(line, comments=True) for line in block["body"].splitlines())
            runs = [
                yardplan(*words[1:], cwd=folder) for words in lines if words[:1] == ["yardplan"]
            ]
        for run in runs:
            assert run.returncode == 0, (run.args, run.stdout, run.stderr)
            printed += run.stdout
    return printed


def test_the_walk_through_ends_in_a_plan(tmp_path):
    printed = follow(DOCS / "your-own-data.md", tmp_path)
    assert "Plan for 3 materials" in printed
    assert "What-if beside the published plan" in printed

    example = re.search(
        r"```sql\n(.*?)```", (DOCS / "published-tables.md").read_text("utf-8"), re.S
    )
    with duckdb.connect(tmp_path / "plant/published/reporting.duckdb", read_only=True) as tables:
        assert tables.sql(example[1]).columns[0] == "material_id"


def test_the_readme_runs_a_demo_with_something_to_act_on(tmp_path):
    follow(DOCS.parent / "README.md", tmp_path)
    with duckdb.connect(tmp_path / "demo/published/reporting.duckdb", read_only=True) as tables:

        def values(query):
            return {value for (value,) in tables.sql(query).fetchall()}

        assert values("SELECT count(*) FROM plan WHERE status = 'planned'") == {40}
        assert values("SELECT shadow_price > 0 FROM yard_groups") == {True, False}
        assert "ALLOY-06" in values("SELECT material_id FROM orders WHERE is_late")
        assert "COAL-01" in values("SELECT material_id FROM order_changes WHERE action = 'pull_in'")
        assert "FLUX-05" in values("SELECT material_id FROM outlook WHERE expiring > 0")
        assert values('SELECT file FROM findings WHERE "row" IS NOT NULL') >= {
            "consumption.csv",
            "lead_times.csv",
        }
