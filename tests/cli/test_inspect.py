import csv
import io
import subprocess
import sys

import pytest

from tests.projects import yardplan_here

HEADER = "material_id;period_start;quantity;unit\n"


@pytest.fixture
def inspect(tmp_path):
    def run(content, *options):
        file = tmp_path / "export.csv"
        file.write_text(content, encoding="utf-8")
        done = yardplan_here("inspect", file, *options)
        return done.returncode, list(csv.DictReader(io.StringIO(done.stdout))), done.stderr

    return run


def amounts(rows):
    return [(row["quantity"], row["unit"]) for row in rows]


def test_masses_are_shown_in_tonnes_and_an_unknown_unit_is_refused(inspect):
    cells = ["2;t", "500;kg", "13,75;TO", "0,01;kg", "7;bushel"]
    content = HEADER + "".join(f"007;01.03.2027;{cell}\n" for cell in cells)
    status, rows, said = inspect(content, "--as", "demand_plan")
    assert status == 0
    assert amounts(rows) == [("2", "t"), ("0.5", "t"), ("13.75", "t"), ("0.00001", "t")]
    assert (rows[0]["material_id"], rows[0]["period_start"]) == ("007", "2027-03-01")
    assert 'row 6, column unit: No factor converts the unit "bushel"' in said
    assert "decimal comma" in said


def test_reversals_are_shown_net_and_identical_issues_apart(inspect):
    cells = ["03.11.2026;5-", "03.11.2026;5-", "04.11.2026;8-", "04.11.2026;3"]
    content = HEADER + "".join(f"A;{cell};t\n" for cell in cells)
    _, rows, said = inspect(content, "--as", "consumption")
    assert [row["quantity"] for row in rows] == ["5", "5", "5"]
    assert "sign was turned" in said


def test_rows_that_cannot_be_used_are_set_aside_with_their_reasons(inspect):
    content = (
        "material_id,ordered_on,received_on\nA,2026-11-02,\nA,2026-11-04,2026-11-01\n"
        ",2026-11-04,2026-11-09\nA,lost\x1b[2J,\n"
    )
    _, rows, said = inspect(content, "--as", "lead_times")
    assert [(row["ordered_on"], row["received_on"]) for row in rows] == [("2026-11-02", "")]
    assert "row 3, column received_on: received_on 2026-11-01 is before ordered_on" in said
    assert "row 4, column material_id: material_id is blank" in said
    assert "row 5, column ordered_on" in said
    assert "\x1b" not in said


def test_a_project_gives_settings_and_units_and_is_not_changed(inspect, tmp_path):
    project = tmp_path / "plant"
    (project / "inbox").mkdir(parents=True)
    (project / "yardplan.toml").write_text('[inputs.demand_plan]\ndate_order = "mdy"')
    (project / "inbox/materials.csv").write_text(
        "material_id,yard_group,order_cost,unit_cost,unit\nA,Y,1,1,kg\nB,Y,1,1,drum"
    )
    before = sorted(project.rglob("*"))
    content = HEADER + "A;03/01/2027;2;t\nB;04/01/2027;3;Drum"

    status, rows, said = inspect(content, "--as", "demand_plan")
    assert (status, rows) == (1, [])
    assert "period_start" in said
    assert "date_order" in said

    status, rows, _ = inspect(content, "--as", "demand_plan", "--project", project)
    assert (status, amounts(rows)) == (0, [("2000", "kg"), ("3", "drum")])
    assert sorted(project.rglob("*")) == before


def test_an_unknown_table_is_wrong_usage(inspect):
    status, _, said = inspect(HEADER, "--as", "forecast")
    assert status == 2
    assert "demand_plan" in said


def test_neither_prefect_nor_great_expectations_is_imported(tmp_path):
    file = tmp_path / "yards.csv"
    file.write_text("yard_id,capacity\nA,1\n")
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-c",
        "from yardplan.cli.app import main; main()",
    ]
    done = subprocess.run([*command, "inspect", file], capture_output=True, text=True, check=True)
    assert done.stdout == "yard_id,capacity,yard_group\nA,1,\n"
    assert "pyarrow" in done.stderr
    assert "prefect" not in done.stderr
    assert "great_expectations" not in done.stderr


def test_a_limit_of_zero_is_not_set_as_in_a_run(inspect):
    content = "material_id,yard_group,order_cost,unit_cost,shelf_life_days\nORE,A,1,2,0\n"
    _, rows, _ = inspect(content, "--as", "materials")
    assert [row["shelf_life_days"] for row in rows] == [""]
