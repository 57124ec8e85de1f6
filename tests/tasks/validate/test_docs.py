import re
from pathlib import Path

from yardplan.tables.inputs import MATERIALS

ROOT = Path(__file__).parents[3]


def test_the_manual_lists_exactly_the_codes_that_validation_gives():
    files = [*(ROOT / "tasks/validate").rglob("*.py"), ROOT / "yardplan/tables/checks.py"]
    source = "".join(file.read_text() for file in files)
    given = re.findall(r'(?:"error"|"warning"|"info"),\s+"([a-z_]+)",\s+(?!"info")', source)
    given += re.findall(r'(?:Check\(\s*|_CODE = |\],\s+)"([a-z]+_[a-z_]+)",?\s', source)
    section = (ROOT / "docs/validation.md").read_text().partition("## Finding codes")[2]
    listed = set(re.findall(r"^\| `([a-z_]+)`", section, re.MULTILINE))
    assert {code for code in given if "_" in code} - listed - set(MATERIALS.column_names) == set()
    later_stages = [
        file for one in ("tasks", "flows", "yardplan") for file in (ROOT / one).rglob("*.py")
    ]
    source += "".join(file.read_text() for file in later_stages)
    assert {code for code in listed if f'"{code}"' not in source} == set()
