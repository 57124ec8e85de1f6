import re
from pathlib import Path

import duckdb
import pytest

from tests.docs.test_commands import follow
from yardplan.tables.checks import row_checks
from yardplan.tables.inputs import INPUT_TABLES, MATERIALS

ROOT = Path(__file__).parents[3]


def source_of(*folders):
    return "".join(file.read_text() for one in folders for file in (ROOT / one).rglob("*.py"))


def test_the_manual_lists_exactly_the_codes_that_reading_and_validation_give():
    source = source_of("tasks/validate") + (ROOT / "yardplan/tables/checks.py").read_text()
    given = re.findall(r'(?:Check\(\s*|_CODE = |\],\s+)"([a-z]+_[a-z_]+)",?\s', source)
    source += source_of("tasks/ingest")
    given += re.findall(r'(?:"error"|"warning"|"info"),\s+"([a-z_]+)",\s+(?!"info")', source)
    given += re.findall(r'"(ambiguous_[a-z]+)"', source)
    section = (ROOT / "docs/validation.md").read_text().partition("## Finding codes")[2]
    heads = re.findall(r"^- (.*?):", section, re.MULTILINE)
    listed = set(re.findall(r"`([a-z_]+)`", "".join(heads)))
    assert {code for code in given if "_" in code} - listed - set(MATERIALS.column_names) == set()
    source = source_of("tasks", "flows", "yardplan")
    assert {code for code in listed if f'"{code}"' not in source} == set()


def test_the_manual_says_which_checks_are_expectations():
    checks = [check for table in INPUT_TABLES.values() for check in row_checks(table)]
    in_suites = [check.code for check in checks if check.expectation]
    assert len(checks) / 2 < len(in_suites) < len(checks)
    assert {"missing_value", "out_of_range", "duplicate_key"} <= set(in_suites)
    assert "unreadable_value" not in in_suites
    assert "Most built-in checks" in (ROOT / "docs/validation.md").read_text()


@pytest.mark.slow
@pytest.mark.usefixtures("without_prefect")
def test_the_page_on_inputs_shows_what_its_commands_print(tmp_path):
    printed = follow("inputs.md", tmp_path)
    quoted = re.findall(r"```text\n(.*?)\n```", (ROOT / "docs/inputs.md").read_text(), re.DOTALL)
    assert quoted
    assert [text for text in quoted if text not in printed] == []
    assert "BOLT,2027-01-04,1200," in printed


@pytest.mark.slow
@pytest.mark.usefixtures("without_prefect")
def test_in_the_example_of_sites_only_the_plant_without_stock_must_order(tmp_path):
    follow("sites.md", tmp_path)
    with duckdb.connect(tmp_path / "plant/published/reporting.duckdb", read_only=True) as tables:
        assert tables.sql("SELECT site_id FROM plan ORDER BY 1").fetchall() == [
            ("1000",),
            ("2000",),
        ]
        today = tables.sql("SELECT site_id FROM orders WHERE release_on <= '2027-01-01'")
        assert today.fetchall() == [("1000",)]
