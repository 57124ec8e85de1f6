"""The commands that need no Prefect server."""

import csv
import os
import re

import pytest

from tests.builders import AS_OF, flat_plan
from tests.projects import material, write_project, yard_rows, yardplan, yardplan_here
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tables.published import PUBLISHED_TABLES


def small_project(folder, **tables):
    defaults = {
        "materials": [material("007"), material("B", "Z")],
        "yards": yard_rows(Y=2000, Z=2000),
        "demand_plan": flat_plan({"007": 10, "B": 10}),
    }
    return write_project(folder, **defaults | tables)


def test_help_and_inspect_import_neither_prefect_nor_gx(tmp_path):
    file = small_project(tmp_path).inbox / "yards.csv"
    for arguments in (["--help"], ["inspect", file, "--as", "yards"]):
        run = yardplan(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
        imported = set(re.findall(r"\| +(\w+)", run.stderr))
        assert run.returncode == 0
        assert "typer" in imported
        assert not imported & {"prefect", "great_expectations"}


def test_init_writes_templates_and_overwrites_nothing(tmp_path):
    assert yardplan_here("init", tmp_path).returncode == 0
    assert {file.stem for file in (tmp_path / "inbox").iterdir()} == set(INPUT_TABLES)
    empty = yardplan_here("check", tmp_path)
    assert empty.returncode == 1
    assert "demand" in empty.stdout

    small_project(tmp_path)
    before = {file: file.read_bytes() for file in tmp_path.rglob("*.*")}
    assert yardplan_here("init", tmp_path).returncode == 0
    assert before == {file: file.read_bytes() for file in tmp_path.rglob("*.*")}
    assert yardplan_here("check", tmp_path, "--as-of", AS_OF).returncode == 0


def test_check_names_the_row_that_holds_a_group(tmp_path):
    small_project(tmp_path, materials=[material("007"), material("B", "Z", order_cost=-5)])
    run = yardplan_here("check", tmp_path, "--as-of", AS_OF)
    assert run.returncode == 3
    assert "materials.csv, row 3, column order_cost" in run.stdout


def test_whatif_writes_every_table_and_nothing_into_the_project(tmp_path):
    project = small_project(tmp_path / "plant")
    run = yardplan_here("whatif", project.root, "--as-of", AS_OF, "--out", tmp_path / "out")
    assert run.returncode == 0, run.stderr
    assert {file.name for file in project.root.iterdir()} == {"inbox", "yardplan.toml"}
    for name, table in PUBLISHED_TABLES.items():
        with (tmp_path / "out" / f"{name}.csv").open(encoding="utf-8") as stream:
            header, *rows = csv.reader(stream)
        assert header == ["run_id", *table.column_names]
        if name == "plan":
            assert [row[1] for row in rows] == ["007", "B"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "nowhere"], "yardplan init"),
        (["run", ".", "--as-of", "03/04/2027"], "YYYY-MM-DD"),
        (["run", "."], "Did you mean `plan.horizon_days`"),
        (["demo", "."], "not empty"),
        (["whatif", ".", "--out", "inbox/out"], "outside the inbox"),
        (["whatif", ".", "--out", "s3://plans/out"], "not a URL"),
    ],
)
def test_wrong_usage_exits_with_2_and_says_what_to_do(tmp_path, monkeypatch, arguments, words):
    write_project(tmp_path, "[plan]\nhorizon = 90")
    monkeypatch.chdir(tmp_path)
    run = yardplan_here(*arguments)
    assert run.returncode == 2
    assert words in run.stderr
    assert "Traceback" not in run.stderr
