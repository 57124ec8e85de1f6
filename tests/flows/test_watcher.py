"""When the watcher asks for a run. The tests supply the clock."""

import os
import shutil
import sys
from datetime import UTC, datetime, timedelta

import pytest

from tests.flows.plants import set_demand
from yardplan.errors import InputError, SettingsError
from yardplan.flows.guards import inbox
from yardplan.flows.guards.inbox import InboxState, SettledInbox
from yardplan.flows.guards.run_lock import run_lock
from yardplan.flows.guards.state_files import LastRun
from yardplan.flows.service import watcher
from yardplan.flows.service.watcher import PATIENCE_SECONDS, Watcher
from yardplan.settings import Settings, load_settings


class Watch:
    def __init__(self, plant, **sections):
        self.watcher = Watcher(plant, Settings.model_validate(sections))
        self.now = 0

    def requests_within(self, seconds, step=1):
        reasons = []
        for _ in range(0, seconds, step):
            self.now += step
            if reason := self.watcher.reason_to_run(self.now):
                self.watcher.requested(self.now)
                reasons.append(reason)
        return reasons


def note_run(plant, days_ago=0):
    started_at = datetime.now(UTC).replace(tzinfo=None) - timedelta(days_ago)
    LastRun(InboxState.of(plant.inbox).fingerprint, started_at).write(plant)


@pytest.fixture
def watch(plant):
    """Of a plant whose inbox has been planned."""
    with run_lock(plant):
        note_run(plant)
    return Watch(plant)


def test_a_planned_inbox_and_passed_over_files_ask_for_nothing(plant, watch):
    for name in ("~$demand_plan.xlsx", ".demand_plan.csv.Ab12", "demand_plan.csv.part"):
        (plant.inbox / name).write_text("x")
    assert watch.requests_within(10) == []


def test_a_run_is_asked_for_shortly_before_the_inbox_has_settled(plant, watch):
    watch = Watch(plant, schedule={"settle_seconds": 60})
    set_demand(plant, 20)
    assert watch.requests_within(55) == []
    assert len(watch.requests_within(5)) == 1


def test_a_burst_gives_one_run(plant, watch):
    requests = []
    for number in range(5):
        (plant.inbox / f"stock_{number}.csv").write_text("x")
        requests += watch.requests_within(2)
    assert len(requests + watch.requests_within(10)) == 1
    # This one comes before the run has begun, so that the run reads it too.
    (plant.inbox / "stock_late.csv").write_text("x")
    assert watch.requests_within(10) == []
    note_run(plant)
    assert watch.requests_within(200) == []


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux shows who has a file open.")
def test_a_stalled_copy_is_awaited_but_an_editor_is_not(plant, watch, monkeypatch):
    with (plant.inbox / "stock.csv").open("w"):
        assert watch.requests_within(6) == []
        monkeypatch.setattr(inbox, "STALL_LIMIT_SECONDS", 0)
        assert len(watch.requests_within(1)) == 1


def test_a_file_that_comes_during_a_run_gets_the_next(plant, watch):
    set_demand(plant, 20)
    assert len(watch.requests_within(5)) == 1
    with run_lock(plant):
        note_run(plant)
        set_demand(plant, 300)
        assert watch.requests_within(100) == []
    assert len(watch.requests_within(1)) == 1


def test_changes_while_it_was_down_are_seen(plant, watch):
    (plant.inbox / "yards.csv").unlink()
    assert Watch(plant).requests_within(5) == ["the inbox has changed"]


def test_a_correction_that_keeps_size_and_date_is_seen(plant, watch):
    file = plant.inbox / "yards.csv"
    before = file.stat()
    while file.stat().st_ctime_ns == before.st_ctime_ns:
        file.write_bytes(file.read_bytes().replace(b"2000", b"3000"))
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert len(watch.requests_within(5)) == 1


MISSED = "a scheduled run was missed, or did not finish"


def test_missed_nights_give_one_run(plant, watch):
    note_run(plant, days_ago=5)
    assert watch.requests_within(10) == [MISSED]
    note_run(plant)
    assert watch.requests_within(200) == []


def test_a_project_fed_only_by_queries_is_planned_and_makes_up_its_nights(plant):
    shutil.rmtree(plant.inbox)
    assert Watch(plant).requests_within(10) == []
    queries = {"inputs": {"materials": {"query": "SELECT 1"}}}
    assert len(Watch(plant, **queries).requests_within(10)) == 1
    note_run(plant, days_ago=2)
    assert Watch(plant, **queries).requests_within(10) == [MISSED]
    note_run(plant)
    assert Watch(plant, **queries).requests_within(10) == []


def test_a_scheduled_run_that_crashes_is_tried_again_each_night(plant, monkeypatch):
    class Clock(datetime):
        @classmethod
        def now(cls, zone):
            return one_oclock + timedelta(seconds=watch.now if watch else 0)

    one_oclock, watch = datetime(2027, 3, 1, 1, tzinfo=UTC), None
    monkeypatch.setattr(watcher, "datetime", Clock)
    LastRun(InboxState.of(plant.inbox).fingerprint, one_oclock.replace(tzinfo=None)).write(plant)
    watch = Watch(plant)
    # The scheduler's own run has a minute to start. It takes the lock, and dies without a verdict.
    assert watch.requests_within(3650, step=50) == []
    with run_lock(plant):
        assert watch.requests_within(600, step=50) == []
    assert watch.requests_within(80_000, step=200) == [MISSED] * (1 + len(PATIENCE_SECONDS))
    assert watch.requests_within(80_000, step=200) == [MISSED] * len(PATIENCE_SECONDS)


def test_a_request_that_comes_to_nothing_is_repeated_a_few_times(plant, watch):
    set_demand(plant, 20)
    assert len(watch.requests_within(20_000, step=50)) == 1 + len(PATIENCE_SECONDS)
    set_demand(plant, 300)
    assert len(watch.requests_within(5)) == 1


@pytest.mark.parametrize("half_file_is_refused", [False, True])
def test_a_file_that_changes_while_it_is_read_is_read_again(plant, half_file_is_refused):
    file = plant.inbox / "stock.csv"
    file.write_text("ha")

    def ingest():
        content = file.read_text()
        if content == "ha":
            file.write_text("half and half")
            if half_file_is_refused:
                raise InputError("Cut short.")
        return content

    assert SettledInbox(plant.inbox, settle_seconds=0.1).read(ingest) == "half and half"


def test_an_inbox_that_never_settles_is_not_read(plant, monkeypatch):
    monkeypatch.setattr(inbox, "SETTLE_LIMIT_SECONDS", 0.2)
    with pytest.raises(InputError, match="kept changing"):
        SettledInbox(plant.inbox, settle_seconds=600).read(pytest.fail)


@pytest.mark.parametrize(
    ("section", "line"),
    [
        ("schedule", 'cron = "nightly"'),
        ("schedule", 'cron = "0 25 * * *"'),
        ("schedule", 'cron = "0 2 31 2 *"'),
        ("schedule", 'cron = "0 0 2 * * *"'),
        ("schedule", 'timezone = "Berlin"'),
        ("publish", 'postgres_env = "postgresql://planner:hunter2@db/plans"'),
        ("publish", 'postgres_secret = "postgresql://planner:hunter2@db/plans"'),
        ("publish", 'postgres_schema = "plans"'),
        ("history", "keep_runs = 0"),
        ("notify", 'block = "https://hooks.example/hunter2"'),
        ("notify", 'webhook_env = "https://hooks.example/hunter2"'),
        ("notify", 'heartbeat_env = "https://hooks.example/hunter2"'),
        ("compute", 'dask_address = "scheduler"'),
    ],
)
def test_wrong_settings_are_named_and_not_echoed(plant, section, line):
    plant.settings_file.write_text(f"[{section}]\n{line}")
    with pytest.raises(SettingsError, match=line.split()[0]) as caught:
        load_settings(plant.settings_file)
    assert "hunter2" not in str(caught.value)


def test_the_last_run_is_read_as_an_earlier_release_wrote_it(plant):
    plant.state_folder.mkdir()
    (plant.state_folder / "last-run.json").write_text('["abc", "2027-01-04T02:00:00.500000"]')
    assert LastRun.read(plant) == LastRun("abc", datetime(2027, 1, 4, 2, 0, 0, 500_000))
