"""A holder of the run lock that is past its limit is ended, and no other process ever is."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import psutil
import pytest

from tests.flows.plants import configure, eventually, published_demand, started
from tests.projects import yardplan_here
from yardplan.errors import YardplanError
from yardplan.flows.guards import run_lock as module
from yardplan.flows.guards import time_limit
from yardplan.flows.guards.processes import Process
from yardplan.flows.guards.run_lock import Holder, is_running, run_lock
from yardplan.flows.guards.state_files import LastAttempt

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="needs /proc"),
    pytest.mark.usefixtures("without_prefect"),
]

HOLDER = """
import contextlib, ctypes, os, signal, subprocess, sys, time
from yardplan.flows.guards.run_lock import run_lock
from yardplan.flows.guards.time_limit import may_end_process
from yardplan.project import Project
{before}
with {owner}, run_lock(Project.at(sys.argv[1]), "rollback"):
    {within}
    print("holding", flush=True)
    {hang}
"""
NO_WAIT = "settle_seconds = 0\nwait_limit_minutes = 0"


@pytest.fixture
def start():
    """Starts a process, and ends it and its children after the test."""

    def end(process):
        with suppress(psutil.NoSuchProcess):
            for child in psutil.Process(process.pid).children(recursive=True):
                child.kill()
        process.kill()

    def start(*command):
        process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        stack.callback(lambda: process.poll() is None and end(process))
        return process

    with ExitStack() as stack:
        yield start


@pytest.fixture
def hold(plant, start):
    def hold(*wrapper, schedule=NO_WAIT, **parts):
        configure(plant, schedule=schedule)
        usual = {"before": "", "within": "", "hang": "time.sleep(600)"}
        script = HOLDER.format(**usual | {"owner": "may_end_process(print)"} | parts)
        process = start(*wrapper, sys.executable, "-c", script, plant.root)
        assert process.stdout.readline() == "holding\n"
        return process

    return hold


def a_day_later(plant):
    holder = Holder.read(plant)
    holder.started_at -= timedelta(1)
    holder.lease = replace(holder.lease, taken_at_seconds=holder.lease.taken_at_seconds - 86_400)
    holder.write(plant)
    return holder


def refusal(plant):
    with pytest.raises(YardplanError, match="Gave up") as caught, run_lock(plant):
        pass
    assert LastAttempt.read(plant) is None
    return str(caught.value)


def has_gone(process):
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


def test_the_next_night_ends_a_stopped_run_tells_of_it_and_plans(plant, webhook):
    configure(plant, schedule="settle_seconds = 600")
    with started("yardplan", "run", plant.root) as frozen:
        eventually(lambda: (holder := Holder.read(plant)) and holder.stage == "ingest")
        frozen.send_signal(signal.SIGSTOP)
        a_day_later(plant)
        configure(plant, schedule=NO_WAIT)
        run = yardplan_here("run", plant.root)
        assert run.returncode == 0, run.stderr
        assert frozen.wait(60) == -signal.SIGKILL
    assert published_demand(plant) == 10
    (message,) = webhook.messages
    for said in (run.stderr, message["body"]):
        assert "Ended a run that began at" in said
        assert f"process {frozen.pid} " in said
    assert len(webhook.heartbeats) == 1
    assert yardplan_here("status", plant.root).returncode == 0


def test_one_in_native_code_is_ended_when_its_time_comes_with_its_own_children(
    plant, hold, monkeypatch
):
    monkeypatch.setattr(time_limit, "GRACE_SECONDS", 0.2)
    holder = hold(
        schedule="run_limit_minutes = 0.001\nwait_limit_minutes = 2",
        # As after `sleep 601 & exec yardplan ...` in a script.
        before='subprocess.Popen(["sleep", "601"]); time.sleep(0.05)',
        within='subprocess.Popen(["sh", "-c", "sleep 600 & echo; wait"], start_new_session=True,'
        " stdout=-1).stdout.readline()",
        hang="ctypes.PyDLL(None).sleep(600)",
    )
    children = psutil.Process(holder.pid).children(recursive=True)
    (inherited,) = [child for child in children if "601" in child.cmdline()]
    try:
        with run_lock(plant):
            assert holder.wait(60) == -signal.SIGKILL
        eventually(lambda: sum(map(has_gone, children)) == 2, 60)
        assert not has_gone(inherited)
    finally:
        inherited.kill()
    assert "Ended a rollback" in LastAttempt.read(plant).message


def test_neither_a_machines_sleep_nor_a_lowered_limit_counts_against_it(plant, hold, monkeypatch):
    monkeypatch.setattr(time_limit, "GRACE_SECONDS", 0)
    process = hold()
    holder = Holder.read(plant)
    holder.started_at -= timedelta(1)
    holder.write(plant)
    configure(plant, schedule=f"{NO_WAIT}\nrun_limit_minutes = 1e-9")
    assert "If it passes its time limit, the next run will end it" in refusal(plant)
    assert holder.age(datetime.now(UTC)) < timedelta(hours=1)
    assert process.poll() is None


def test_a_users_own_program_is_spared(plant, hold):
    process = hold(owner="contextlib.nullcontext()")
    a_day_later(plant)
    assert "called `plan_inventory`" in refusal(plant)
    assert process.poll() is None


def test_a_record_that_proves_nothing_ends_nobody(plant, hold, start):
    process, bystander = hold(), start("sleep", "600")
    true = a_day_later(plant)
    its_start = Process.find(bystander.pid).started_at
    for words, process_id, changes in [
        ("out of date", bystander.pid, {}),
        ("out of date", bystander.pid, {"process_started_at": its_start}),
        ("out of date", process.pid, {"process_started_at": 1}),
        ("another machine", process.pid, {"scope": "another boot"}),
    ]:
        replace(true, process_id=process_id, lease=replace(true.lease, **changes)).write(plant)
        assert words in refusal(plant)

    file = plant.state_folder / Holder.FILE_NAME
    released = {key: value for key, value in json.loads(file.read_text()).items() if key != "lease"}
    file.write_text(json.dumps(released))
    assert "earlier release" in refusal(plant)
    file.unlink()
    assert f"`fuser {plant.state_folder / 'run.lock'}`" in refusal(plant)
    assert (process.poll(), bystander.poll()) == (None, None)


def test_one_in_another_container_is_spared(plant, hold):
    container = ("unshare", "--map-root-user", "--pid", "--fork", "--mount-proc")
    if subprocess.run(["env", *container, "true"], capture_output=True, check=False).returncode:
        pytest.skip("needs namespaces")
    hold(*container)
    # If the check failed, the id would lead to no process but the test's own.
    replace(a_day_later(plant), process_id=os.getpid()).write(plant)
    assert "another container" in refusal(plant)
    assert is_running(plant)


def test_another_users_is_spared_even_by_root(plant, hold):
    if os.geteuid():
        pytest.skip("needs root")
    # A change of user hides the process's owner until it says otherwise: PR_SET_DUMPABLE.
    process = hold(within="os.setuid(65534); ctypes.CDLL(None).prctl(4, 1)")
    a_day_later(plant)
    assert "another user's" in refusal(plant)
    assert process.poll() is None


def test_a_process_does_not_end_itself(plant, monkeypatch):
    monkeypatch.setattr(Process, "kill", pytest.fail)
    configure(plant, schedule=NO_WAIT)
    with run_lock(plant, "rollback", owns_process=True):
        a_day_later(plant)
        assert "would end this command too" in refusal(plant)


def test_one_that_cannot_die_is_said_to_be_so(plant, hold, monkeypatch):
    hold()
    a_day_later(plant)
    # As in a read from a dead share.
    monkeypatch.setattr(Process, "kill", lambda process: None)
    monkeypatch.setattr(module, "_DYING_SECONDS", 0)
    with pytest.raises(YardplanError, match="killed, but has not gone"), run_lock(plant):
        pass


def test_serve_ends_it_too_as_no_file_would_start_a_run(plant, hold, webhook, prefect_server):
    process = hold()
    a_day_later(plant)
    for file in plant.inbox.iterdir():
        file.unlink()
    environment = os.environ | {"PREFECT_API_URL": prefect_server}
    with started("yardplan", "serve", plant.root, env=environment) as serve:
        assert process.wait(120) == -signal.SIGKILL
        assert "Ended a rollback" in eventually(lambda: webhook.messages)[0]["body"]
        serve.terminate()
        assert serve.wait(60) == 0


def test_one_that_froze_while_its_server_started_blocks_nobody(monkeypatch, tmp_path):
    from prefect.settings import PREFECT_HOME, temporary_settings

    from yardplan.flows.service.server import api

    monkeypatch.setattr(api, "START_LOCK_SECONDS", 0.01)
    with temporary_settings({PREFECT_HOME: tmp_path}), api.start_lock(), api.start_lock():
        pass
