"""Runs that hang, and those that wait for them."""

import json
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import duckdb
import pytest

from tests.flows.plants import configure, published_demand
from tests.projects import yardplan_here
from yardplan.errors import YardplanError
from yardplan.flows import stages
from yardplan.flows.guards.run_lock import is_running, run_lock
from yardplan.flows.guards.time_limit import time_limit

pytestmark = pytest.mark.usefixtures("without_prefect")


def sleeping():
    time.sleep(100)


def catching_every_error():
    while True:
        with suppress(Exception):
            time.sleep(0.01)


def querying():
    # Seconds, and not for ever: now and then DuckDB heeds a signal only once its query has ended.
    duckdb.connect().sql("SELECT sum(hash(i)) FROM range(2000000000) AS t(i)").fetchall()


def within_limit(work, seconds=0.1):
    alarms = []
    with (
        pytest.raises(YardplanError, match="Too long") as caught,
        time_limit(seconds, lambda: YardplanError("Too long."), alarms.append),
    ):
        work()
    assert alarms == [caught.value]


@pytest.mark.parametrize("work", [sleeping, catching_every_error, querying])
def test_work_is_interrupted_at_the_limit(work):
    within_limit(work)


def test_so_it_is_in_another_thread():
    with ThreadPoolExecutor() as pool:
        pool.submit(within_limit, catching_every_error).result(60)


def test_work_that_ends_in_time_leaves_no_watch_behind():
    before = set(threading.enumerate())
    with time_limit(100, pytest.fail, pytest.fail):
        (watch,) = set(threading.enumerate()) - before
    watch.join(60)
    assert not watch.is_alive()


STUCK = """
import ctypes, signal
from yardplan.errors import YardplanError
from yardplan.flows.guards import time_limit as module
module.GRACE_SECONDS = 0.5
with module.may_end_process(lambda error: print(error, flush=True)):
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR2])
    with module.time_limit(0.2, lambda: YardplanError("Too long."), lambda error: None):
        ctypes.{library}(None).sleep(100)
"""


@pytest.mark.slow
@pytest.mark.parametrize(("library", "printed"), [("CDLL", "Too long.\n"), ("PyDLL", "")])
def test_a_call_that_cannot_be_interrupted_ends_the_process(library, printed):
    """PyDLL keeps the interpreter's lock, so that no other thread can run."""
    command = [sys.executable, "-c", STUCK.format(library=library)]
    run = subprocess.run(command, capture_output=True, text=True, timeout=90, check=False)
    assert (run.returncode, run.stdout, run.stderr) == (1, printed, "")


@pytest.mark.slow
def test_a_hung_run_fails_tells_and_frees_the_project(plant, webhook, monkeypatch):
    configure(plant, schedule="settle_seconds = 0\nrun_limit_minutes = 0.02")
    with monkeypatch.context() as patch:
        patch.setattr(stages, "ingest", lambda *arguments: sleeping())
        run = yardplan_here("run", plant.root)
    assert run.returncode == 1
    (message,) = webhook.messages
    for said in (run.stderr, message["body"]):
        assert "schedule.run_limit_minutes" in said
        assert f"process {os.getpid()} " in said
    assert not is_running(plant)

    configure(plant)
    assert yardplan_here("run", plant.root).returncode == 0
    assert published_demand(plant) == 10


def test_waiting_ends_with_the_holders_name_and_status_does_not_wait(plant, webhook):
    configure(plant, schedule="wait_limit_minutes = 0.001")
    with run_lock(plant, "rollback"):
        status = json.loads(yardplan_here("status", plant.root, "--json").stdout)
        run = yardplan_here("run", plant.root)
    assert (status["running"]["activity"], status["running"]["process_id"]) == (
        "rollback",
        os.getpid(),
    )
    assert run.returncode == 1
    for said in (run.stderr, webhook.messages[0]["body"]):
        assert "is held by a rollback that began at" in said
        assert f"process {os.getpid()} " in said
