"""Restores, backups, compactions and migrations, each killed in a process of its own."""

import itertools
import multiprocessing.util
import os
import shutil
import signal
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.flows.doomed import in_own_process
from tests.flows.plants import reported, run_stages, small_plant
from tests.projects import write_project, yardplan_here
from tests.stored.freeze import dump
from tests.tasks.publish.runs import publish_runs
from yardplan import warehouse as warehouses
from yardplan.errors import WarehouseError
from yardplan.flows.maintenance.backup import back_up
from yardplan.flows.maintenance.restore import restore
from yardplan.flows.maintenance.rollback import list_runs, release
from yardplan.project import Project
from yardplan.tasks.publish import rewrite
from yardplan.temporary import temporary_folder
from yardplan.warehouse import connect, open_warehouse, scratch_warehouse

pytestmark = pytest.mark.slow

KILLED = -signal.SIGKILL


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def killed_at_step(step, scratch, work, *arguments):
    """Dies before its `step`-th renaming of a file, counted from 0."""
    tempfile.tempdir, steps = str(scratch), itertools.count()

    def on_rename(event, arguments):
        is_step = event == "os.rename" and Path(arguments[1]).is_relative_to(scratch.parent)
        if is_step and Path(arguments[1]).parent.name != ".yardplan" and next(steps) == step:
            die()

    sys.addaudithook(on_rename)
    work(*arguments)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Stands in for the system's temporary folder."""
    # The fork server's socket stays in the real one: its path may have only about 100 bytes.
    multiprocessing.util.get_temp_dir()
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    project = small_plant(tmp_path_factory.mktemp("planned"))
    run_stages(project)
    return project


def hidden(folder):
    return [path.name for path in folder.glob(".*") if path.name != ".yardplan"]


def contents(folder):
    files = [*folder.glob("*.toml"), *folder.glob("warehouse*"), *folder.glob("expectations/*")]
    return {file.relative_to(folder): file.read_bytes() for file in files}


def test_a_restore_that_is_killed_at_any_step_is_repeated_and_loses_nothing(tmp_path, scratch):
    original, backup = write_project(tmp_path / "original", "# then"), str(tmp_path / "b.zip")
    with open_warehouse(original.warehouse_file) as warehouse:
        publish_runs(warehouse, original, "a")
    back_up(original, backup)
    (original.root / "expectations").mkdir()
    for name in ("yardplan.toml", "warehouse.duckdb.wal", "expectations/stock.json"):
        (original.root / name).write_text("# now")
    for step in itertools.count():
        project = Project(shutil.copytree(original.root, tmp_path / str(step)))
        if (status := in_own_process(killed_at_step, step, scratch, restore, project, backup)) == 0:
            break
        assert status == KILLED
        if contents(project.root) != contents(original.root):
            for command in ("status", "init"):
                told = yardplan_here(command, project.root).stderr
                assert f"yardplan restore {project.root} {backup}" in told
        aside = restore(project, backup)
        assert list(project.root.glob("before-restore-*")) == [aside]
        assert contents(aside) == contents(original.root)
        assert set(map(str, contents(project.root))) == {"yardplan.toml", "warehouse.duckdb"}
        assert project.settings_file.read_text() == "# then"
        assert list(list_runs(Project.open(project.root))[0]["run_id"]) == ["a"]
        assert hidden(project.root) == list(scratch.glob("yardplan*")) == []
    assert step == 7


@pytest.mark.parametrize("step", [0, 2, 4], ids=["unpacking", "moving", "publishing"])
def test_a_killed_restore_into_a_new_folder_is_not_taken_for_a_new_start(
    planned, tmp_path, scratch, step
):
    project, backup = Project(tmp_path / "new"), str(tmp_path / "b.zip")
    back_up(planned, backup)
    assert in_own_process(killed_at_step, step, scratch, restore, project, backup) == KILLED
    # As a run does that has waited for the restore's lock.
    with pytest.raises(WarehouseError, match="repeat it: yardplan restore"):
        run_stages(project)
    if project.warehouse_file.exists():
        with pytest.raises(WarehouseError, match="repeat it"):
            release(project)
    assert restore(project, backup) is None
    assert reported(project, "FROM plan") == reported(planned, "FROM plan")
    assert all(file.exists() for file in project.published_files)
    assert hidden(project.root) == hidden(project.published) == []


def test_a_killed_backup_spares_the_last_and_the_next_clears_up(planned, tmp_path, scratch):
    backup = tmp_path / "b.zip"
    back_up(planned, str(backup))
    before = backup.read_bytes()
    assert in_own_process(killed_at_step, 0, scratch, back_up, planned, str(backup)) == KILLED
    assert backup.read_bytes() == before
    assert len(hidden(tmp_path)) == len(list(scratch.glob("yardplan*"))) == 1
    back_up(planned, str(backup))
    assert hidden(tmp_path) == list(scratch.glob("yardplan*")) == []


def test_folders_that_are_in_use_or_the_users_own_stay(scratch):
    (own := scratch / "yardplan-notes").mkdir()
    with temporary_folder() as first, temporary_folder():
        assert first.is_dir()
    assert list(scratch.glob("yardplan*")) == [own]


def compact(project):
    with scratch_warehouse(project.warehouse_file) as copy:
        rewrite(copy, project.warehouse_file)


def test_the_next_run_clears_up_after_a_killed_compaction_or_unpacking(planned, tmp_path, scratch):
    project = Project(shutil.copytree(planned.root, tmp_path / "plant"))
    back_up(project, backup := str(tmp_path / "b.zip"))
    assert in_own_process(killed_at_step, 0, scratch, restore, project, backup) == KILLED
    assert in_own_process(killed_at_step, 0, scratch, compact, project) == KILLED
    assert len(hidden(project.root)) == 2
    run_stages(project)
    assert hidden(project.root) == []
    assert reported(project, "SELECT count(*) FROM runs") == [(2,)]


def killed_after_one_migration(file):
    transaction = warehouses.transaction

    @contextmanager
    def fatal(connection):
        with transaction(connection):
            yield
        die()

    warehouses.transaction = fatal
    with open_warehouse(file):
        pass


def test_a_migration_that_is_killed_after_each_format_carries_on(tmp_path):
    whole, killed = tmp_path / "whole.duckdb", tmp_path / "killed.duckdb"
    with connect(whole) as warehouse:
        warehouse.execute((Path(__file__).parents[1] / "stored/format_1.sql").read_text("utf-8"))
    shutil.copyfile(whole, killed)
    for _ in warehouses.migrations()[1:]:
        assert in_own_process(killed_after_one_migration, killed) == KILLED
    for file in (whole, killed):
        with open_warehouse(file):
            pass
    assert list(dump(killed)) == list(dump(whole))
