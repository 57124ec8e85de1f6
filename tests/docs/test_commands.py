"""Follows the README, the tutorial and the other pages with examples, as they are written."""

import re
import shlex
import subprocess
import sys
from contextlib import chdir
from datetime import timedelta
from itertools import product
from unittest.mock import patch

import duckdb
import pytest

from tests.docs.reference import DOCS
from tests.flows.plants import TODAY, eventually, serverless, started
from tests.projects import yardplan, yardplan_here
from yardplan.flows.guards.inbox import InboxState

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_prefect")]

BLOCK = re.compile(
    r"(?:^`(?P<file>[\w/. -]+\.csv)`(?:(?!```).)*)?^```(?P<kind>\w+)\n(?P<body>.*?)^```",
    re.M | re.S,
)


def follow(page, folder):
    """Write the page's files, run its commands and its Python, and return what they printed."""
    printed, options = "", {"cwd": folder, "env": serverless(folder / "prefect")}
    for block in BLOCK.finditer((DOCS / page).read_text("utf-8")):
        if block["kind"] == "csv":
            (folder / block["file"]).parent.mkdir(parents=True, exist_ok=True)
            (folder / block["file"]).write_text(block["body"], "utf-8")
        elif block["kind"] == "toml":
            replace_sections(folder / "plant/yardplan.toml", block["body"])
        elif block["kind"] == "python":
            command = [sys.executable, "-c", block["body"]]
            printed += subprocess.check_output(command, text=True, **options)
        elif block["kind"] == "sh":
            for words in (shlex.split(line, comments=True) for line in block["body"].splitlines()):
                if words[:1] == ["yardplan"]:
                    printed += run_command(words[1:], options)
    return printed


def replace_sections(settings_file, sections):
    text = settings_file.read_text("utf-8")
    for header in re.findall(r"(?m)^\[.*\]$", sections):
        text = re.sub(rf"(?ms)^{re.escape(header)}\n.*?(?=^\[|\Z)", "", text)
    settings_file.write_text(f"{text}\n{sections}", "utf-8")


def run_command(arguments, options):
    if arguments[0] == "serve":
        with started("yardplan", *arguments, **options) as service:
            eventually(lambda: "Serving" in service.said() or service.poll() is not None)
            service.terminate()
            assert service.wait(60) == 0
            return service.said()
    if arguments[:2] == ["replay", "demo"]:
        # A whole year would take longer than the rest of the page.
        arguments = [*arguments, "--start", TODAY - timedelta(weeks=8)]
    # The first command of each page starts as a user's does. The others spare its imports, and the
    # wait for files that have just been saved.
    with chdir(options["cwd"]), patch.object(InboxState, "age_seconds", return_value=3600):
        is_first = arguments[0] in ("demo", "init")
        run = yardplan(*arguments, **options) if is_first else yardplan_here(*arguments)
    # The page's files have fixed dates, so on most days they are overdue.
    is_overdue = arguments[0] == "status" and run.returncode == 1 and "Last run" in run.stdout
    assert run.returncode == 0 or is_overdue, (run.args, run.stdout, run.stderr)
    return run.stdout


def test_the_tutorial_leads_from_exports_to_a_nightly_plan(tmp_path):
    printed = follow("tutorial.md", tmp_path)
    assert "Plan for 3 materials" in printed
    assert "What-if beside the published plan" in printed
    assert "Serving" in printed
    assert "Running out" not in printed
    assert "Overflowing" not in printed
    assert "yardplan lost to the textbook rule: it served less" in printed
    assert (tmp_path / "replay/replay.html").exists()

    example = re.search(
        r"```sql\n(.*?)```", (DOCS / "published-tables.md").read_text("utf-8"), re.S
    )
    with duckdb.connect(tmp_path / "plant/published/reporting.duckdb", read_only=True) as tables:
        assert tables.sql(example[1]).columns[0] == "material_id"


def test_the_worked_example_shows_the_enumerated_optimum_and_the_published_figures(tmp_path):
    assert yardplan_here("init", tmp_path / "mill").returncode == 0
    follow("worked-example.md", tmp_path)
    page = (DOCS / "worked-example.md").read_text("utf-8")

    def cost(ore, coal):
        return 4000 * (ore + coal) + 30 * (500 + 18250 / ore) + 60 * (200 + 9125 / coal) + 27460

    counts = product(range(1, 60), repeat=2)
    least = min(cost(*m) for m in counts if 700 + 36500 / m[0] + 18250 / m[1] + 392 <= 4200)
    assert f"The policy costs {least:,.0f}" in page
    queries = (
        "SELECT material_id, planned_lead_time_days, safety_stock, reorder_point FROM plan",
        "SELECT material_id, orders, order_quantity, max_stock, total_cost FROM plan",
        "SELECT material_id, release_on, due_on, quantity FROM orders ORDER BY 2 LIMIT 5",
        "SELECT cost FROM yard_groups UNION SELECT unnest([cost, lower_bound, policy_cost]) "
        "FROM schedules",
    )
    with duckdb.connect(tmp_path / "mill/published/reporting.duckdb", read_only=True) as tables:
        for row in (row for query in queries for row in tables.sql(query).fetchall()):
            cells = (f"{cell:,.0f}" if isinstance(cell, float) else str(cell) for cell in row)
            assert " | ".join(cells) in page


def run_python_of(page):
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S):
        exec(code, names)


@pytest.mark.parametrize("page", ["solver.md", "schedule-solver.md", "placement-solver.md"])
def test_the_solvers_examples_hold(page):
    run_python_of(page)


def test_the_python_page_plans_replays_and_writes_a_report(tmp_path, capsys):
    with chdir(tmp_path):
        run_python_of("python.md")
    printed = capsys.readouterr().out
    assert "Plan for 1 material, 365 days from 2027-01-04" in printed
    assert "the textbook rule" in printed
    assert [file.name for file in tmp_path.iterdir()] == ["report.html"]


def test_the_readme_runs_a_demo_with_something_to_act_on(tmp_path):
    follow("../README.md", tmp_path)
    with duckdb.connect(tmp_path / "demo/published/reporting.duckdb", read_only=True) as tables:

        def values(query):
            return {value for (value,) in tables.sql(query).fetchall()}

        assert values("SELECT count(*) FROM plan WHERE status = 'planned'") == {46}
        assert values("SELECT kind FROM orders") == {"buy", "transfer", "make"}
        assert values("SELECT material_id FROM outlook WHERE first_stockout_on IS NOT NULL") == {
            "COAL-01",
            "ALLOY-06",
        }
        assert values("SELECT shadow_price > 0 FROM yard_groups") == {True, False}
        assert "ALLOY-06" in values("SELECT material_id FROM orders WHERE is_late")
        assert "COAL-01" in values("SELECT material_id FROM order_changes WHERE action = 'pull_in'")
        assert "FLUX-05" in values("SELECT material_id FROM outlook WHERE expiring > 0")
        assert values('SELECT file FROM findings WHERE "row" IS NOT NULL') >= {
            "consumption.csv",
            "lead_times.csv",
        }
