"""Backup, restore and rollback, on the warehouse of the first release."""

import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.flows.plants import reported
from tests.projects import write_project, yardplan_here
from tests.stored.freeze import SETTINGS, dump
from yardplan.flows.maintenance.rollback import held_run
from yardplan.project import Project
from yardplan.warehouse import connect, open_warehouse

pytestmark = pytest.mark.slow

HUNG_RUN = """
import sys, time
from yardplan.flows.guards.run_lock import run_lock
from yardplan.project import Project
from yardplan.warehouse import open_warehouse
project = Project.open(sys.argv[1])
with run_lock(project), open_warehouse(project.warehouse_file) as warehouse:
    warehouse.execute("UPDATE results.runs SET cost = 777; BEGIN; DELETE FROM results.runs")
    print(flush=True)
    time.sleep(300)
"""


@pytest.fixture
def project(tmp_path):
    project = write_project(tmp_path / "O'Hare", SETTINGS)
    with connect(project.warehouse_file) as warehouse:
        warehouse.execute((Path(__file__).parents[1] / "stored/format_1.sql").read_text("utf-8"))
    return project


@contextmanager
def hung_run(project):
    command = [sys.executable, "-c", HUNG_RUN, project.root]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        try:
            yield
        finally:
            process.kill()


def succeeds(*arguments):
    done = yardplan_here(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_backup_restores_every_value_into_a_new_folder(project, tmp_path):
    (project.root / "expectations").mkdir()
    (project.root / "expectations/stock.json").write_text("{}")
    stored = project.warehouse_file.read_bytes()
    succeeds("backup", project.root, tmp_path / "b.zip")
    assert project.warehouse_file.read_bytes() == stored
    succeeds("restore", tmp_path / "new", tmp_path / "b.zip")
    new = Project.open(tmp_path / "new")
    assert new.settings_file.read_text() == SETTINGS
    assert (new.root / "expectations/stock.json").read_text() == "{}"
    assert reported(new, "SELECT count(*), max(demand_per_day) FROM plan") == [(2, 40)]

    def contents(file):
        with open_warehouse(file) as warehouse:
            warehouse.execute("DELETE FROM results.publications WHERE position > 2")
            warehouse.execute("DELETE FROM results.reporting_file")
        return list(dump(file))

    assert contents(new.warehouse_file) == contents(project.warehouse_file)


def test_a_backup_goes_to_s3_and_comes_back(project, tmp_path, s3_url):
    succeeds("backup", project.root, f"{s3_url}/b.zip")
    assert "does not exist" in yardplan_here("restore", tmp_path / "new", f"{s3_url}/c.zip").stderr
    succeeds("restore", tmp_path / "new", f"{s3_url}/b.zip")
    assert reported(Project(tmp_path / "new"), "SELECT count(*) FROM runs") == [(2,)]


def test_reading_commands_work_while_a_run_hangs(project, tmp_path):
    with hung_run(project):
        assert succeeds("rollback", project.root, "--list").count("777") == 2
        succeeds("backup", project.root, tmp_path / "b.zip")
        assert yardplan_here("status", project.root, "--json").stdout.startswith("{")
        succeeds("check", project.root, "--as-of", "2027-01-02")
    zipfile.ZipFile(tmp_path / "b.zip").extractall(tmp_path / "unzipped")
    assert succeeds("rollback", tmp_path / "unzipped", "--list").count("777") == 2


def test_a_damaged_warehouse_spares_the_backup_and_is_restored_from_it(project, tmp_path):
    backup = tmp_path / "b.zip"
    succeeds("backup", project.root, backup)
    good, damaged = backup.read_bytes(), project.warehouse_file.read_bytes()[:300_000]
    project.warehouse_file.write_bytes(damaged)
    for arguments in (["backup", project.root, backup], ["rollback", project.root]):
        done = yardplan_here(*arguments)
        assert (done.returncode, "yardplan restore" in done.stderr) == (1, True)
    assert backup.read_bytes() == good
    damaged = project.warehouse_file.read_bytes()
    succeeds("restore", project.root, backup)
    [set_aside] = project.root.glob("before-restore-*/warehouse.duckdb")
    assert set_aside.read_bytes() == damaged
    succeeds("rollback", project.root)


def test_wrong_files_are_refused_and_nothing_is_lost(project, tmp_path):
    stored = project.warehouse_file.read_bytes()
    for file in (project.warehouse_file, project.inbox / "b.zip", tmp_path):
        assert yardplan_here("backup", project.root, file).returncode == 2
    succeeds("backup", project.root, backup := tmp_path / "b.zip")
    whole = backup.read_bytes()
    for content in (whole[:-100], whole[:500] + bytes(100) + whole[600:]):
        backup.write_bytes(content)
        done = yardplan_here("restore", project.root, backup)
        assert done.returncode > 0
        assert "b.zip" in done.stderr
    assert project.warehouse_file.read_bytes() == stored


def test_a_held_rollback_outlasts_runs_until_it_is_released(project, without_prefect):
    def run():
        return yardplan_here("run", project.root, "--as-of", "2027-01-02")

    def shown():
        return reported(project, "SELECT run_id FROM runs WHERE is_current")[0][0]

    succeeds("rollback", project.root, "--hold")
    held = shown()
    assert held_run(project) == held
    assert "held" in succeeds("rollback", project.root, "--list")
    refused = run()
    assert (refused.returncode, f"held run {held}" in refused.stderr) == (1, True)
    assert held in yardplan_here("status", project.root).stdout
    assert shown() == held
    assert held in succeeds("rollback", project.root, "--release")
    assert held_run(project) is None
    run()
    first = shown()
    assert first != held

    changes = "SELECT material_id, previous_run_id, explanation FROM plan_changes"
    reported_first = reported(project, changes)
    assert ("007", held) in [change[:2] for change in reported_first]
    run()
    assert shown() != first
    assert reported(project, changes) == reported_first
    succeeds("rollback", project.root)
    assert shown() == held
