"""Kills and full disks: the last plan stays whole, and the next run needs no help."""

import errno
import shutil
import signal
import subprocess

import duckdb
import psycopg
import pytest

from tests.flows import doomed
from tests.flows.plants import (
    STAGES,
    configure,
    published_bytes,
    published_demand,
    reported,
    run_stages,
    set_demand,
    small_plant,
)
from tests.projects import yardplan_here
from yardplan.errors import InputError, PublishError, YardplanError
from yardplan.flows import stages
from yardplan.flows.guards import retries as faults
from yardplan.flows.guards.retries import is_transient
from yardplan.project import Project

pytestmark = pytest.mark.slow

KILLED = -signal.SIGKILL


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    plant = small_plant(tmp_path_factory.mktemp("planned"))
    run_stages(plant)
    return plant


def copy_with_new_demand(planned, folder):
    plant = Project(shutil.copytree(planned.root, folder / "plant"))
    set_demand(plant, 20)
    return plant


@pytest.fixture
def plant(planned, tmp_path):
    """A plan for 10 a day is published, and one for 20 waits in the inbox."""
    return copy_with_new_demand(planned, tmp_path)


def assert_recovers(plant, runs):
    run_stages(plant)
    assert published_demand(plant) == 20
    assert reported(plant, "SELECT count(*), count(DISTINCT run_id) FROM plan_history") == [
        (2 * runs, runs)
    ]
    assert len(list(plant.published.iterdir())) == 4


def test_a_kill_in_any_stage_before_the_commit_publishes_nothing(plant):
    before = published_bytes(plant)
    # Each run starts from what the last kill left, and must get further.
    for fault, moment in [
        *((doomed.killed_in_stage, stage) for stage in STAGES),
        (doomed.killed_after_writing, "reporting.duckdb"),
        (doomed.killed_after_writing, "plan.xlsx"),
    ]:
        assert doomed.in_own_process(fault, plant.root, moment) == KILLED, moment
        assert published_bytes(plant) == before, moment
    assert_recovers(plant, runs=2)
    changes = "SELECT demand_per_day_before, demand_per_day_after FROM plan_changes"
    assert reported(plant, changes) == [(10, 20)]


def test_status_and_the_next_run_tell_of_a_kill(plant, webhook):
    assert doomed.in_own_process(doomed.killed_in_stage, plant.root, "ingest") == KILLED
    status = yardplan_here("status", plant.root)
    assert (status.returncode, "The last run crashed." in status.stdout) == (1, True)
    webhook.messages.clear()
    run_stages(plant)
    (message,) = webhook.messages
    assert "in the stage `ingest`) that never finished" in message["body"]
    assert yardplan_here("status", plant.root).returncode == 0


def test_a_transient_fault_is_retried_without_prefect_too(plant, monkeypatch):
    monkeypatch.setattr(faults, "RETRY_DELAYS_SECONDS", [0, 0])
    stale, ingest = [OSError(errno.ESTALE, "Stale file handle")] * 5, stages.ingest

    def on_a_faltering_share(*arguments):
        if stale:
            raise stale.pop()
        return ingest(*arguments)

    monkeypatch.setattr(stages, "ingest", on_a_faltering_share)
    with pytest.raises(PublishError, match="Stale file handle"):
        run_stages(plant)
    assert len(stale) == 2
    assert_recovers(plant, runs=2)


@pytest.mark.parametrize(("file_name", "shown"), [("reporting.duckdb", 10), ("report.html", 20)])
def test_a_kill_among_the_renames_is_finished_even_by_a_run_that_fails(plant, file_name, shown):
    assert doomed.in_own_process(doomed.killed_before_swapping, plant.root, file_name) == KILLED
    assert published_demand(plant) == shown

    configure(plant, "[inputs.limits]\nmax_rows = 1")
    (plant.inbox / "materials.csv").write_text("nothing of use")
    with pytest.raises(InputError):
        run_stages(plant)

    ((run_id,),) = reported(plant, "SELECT run_id FROM runs WHERE is_current")
    assert published_demand(plant) == 20
    assert run_id in plant.report_file.read_text()


def test_a_kill_while_writing_to_postgres_leaves_its_tables_whole(plant, postgres_url, monkeypatch):
    monkeypatch.setenv("REPORTING_URL", postgres_url)
    configure(plant, '[publish]\npostgres_env = "REPORTING_URL"\npostgres_schema = "killed"')
    run_stages(plant)
    set_demand(plant, 30)

    def demand_in_postgres():
        with psycopg.connect(postgres_url) as database:
            return database.execute("SELECT max(demand_per_day) FROM killed.plan").fetchone()[0]

    fault = doomed.killed_within_postgres_transaction
    assert doomed.in_own_process(fault, plant.root, postgres_url) == KILLED
    assert (published_demand(plant), demand_in_postgres()) == (30, 20)
    run_stages(plant)
    assert demand_in_postgres() == 30


@pytest.mark.parametrize(("stage", "most_bytes"), [("ingest", 100), ("publish", 100_000)])
def test_a_limit_on_file_size_publishes_nothing(plant, stage, most_bytes):
    before = published_bytes(plant)
    assert doomed.in_own_process(doomed.out_of_room_from_stage, plant.root, stage, most_bytes) == 0
    assert published_bytes(plant) == before
    assert_recovers(plant, runs=2)


@pytest.fixture
def small_disk(tmp_path):
    mount = ["mount", "-t", "tmpfs", "-o", "size=40m", "tmpfs", tmp_path]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("Mounting is not permitted here; the limit on file size stands in.")
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


def test_a_full_disk_publishes_nothing_until_there_is_room(planned, small_disk):
    plant = copy_with_new_demand(planned, small_disk)
    before = published_bytes(plant)
    ballast = small_disk / "ballast"
    size = sum(map(len, before))
    # Room for nothing, for the loads, and for all but the last few bytes of the new files.
    for room in (0, size // 2, size - 8192):
        ballast.unlink(missing_ok=True)
        ballast.write_bytes(bytes(shutil.disk_usage(small_disk).free - room))
        with pytest.raises(YardplanError, match="no room"):
            run_stages(plant)
        assert published_bytes(plant) == before
    ballast.unlink()
    assert_recovers(plant, runs=2)


def caused_by(error, cause):
    error.__cause__ = cause
    return error


@pytest.mark.parametrize(
    ("error", "transient"),
    [
        (ConnectionResetError(), True),
        (duckdb.IOException("Could not read: Input/output error"), True),
        (caused_by(PublishError("The share is away."), TimeoutError()), True),
        (duckdb.IOException("Corrupt database file: computed checksum"), False),
        (InputError("No yards."), False),
        (PublishError("The audit failed."), False),
        (OSError(errno.ENOSPC, "No space left on device"), False),
        (ZeroDivisionError(), False),
    ],
)
def test_which_faults_are_retried(error, transient):
    assert is_transient(error) == transient
