"""A real Dask scheduler and two worker processes on loopback."""

import os
import signal
import time
from contextlib import ExitStack
from functools import partial

import pytest
from prefect import flow

from tests.builders import AS_OF, flat_plan
from tests.fixtures.postgres import free_port
from tests.flows.plants import configure, flow_runs, reported, serverless, started, task_runs
from tests.projects import daily_use, material, write_project, yard_rows
from yardplan.flows import plan_inventory
from yardplan.flows.run.cluster import batch_map
from yardplan.settings.operations import ComputeSettings

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("prefect_server")


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """The workers are told nothing of Prefect or of any project."""
    folder = tmp_path_factory.mktemp("cluster")
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    options = {"cwd": folder, "env": serverless(folder)}
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:
        stack.enter_context(started("dask", "scheduler", "--port", port, *local, **options))
        for _ in range(2):
            worker = ("worker", address, "--nthreads", 1, "--no-nanny", *local)
            stack.enter_context(started("dask", *worker, **options))
        with distributed.Client(address, timeout=200, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=200)
        yield address


def mapped(address, work, batches, wait_seconds=60):
    warnings = []

    @flow
    def mapping():
        settings = ComputeSettings(dask_address=address, wait_seconds=wait_seconds)
        with batch_map(settings, warnings.append) as map_batches:
            return map_batches(work, batches)

    return mapping(), warnings


def test_the_plan_equals_a_local_one(tmp_path, address, client):
    names = [f"M{number}" for number in range(6)]
    plant = write_project(
        tmp_path,
        materials=[material(name, "AB"[index % 2]) for index, name in enumerate(names)],
        yards=yard_rows(A=900, B=1500),
        demand_plan=flat_plan({name: 10 + index for index, name in enumerate(names)}),
        consumption=[row for name in names for row in daily_use(name, [8, 15, 11, 9, 14] * 20)],
    )

    def tables():
        assert plan_inventory(plant.root, AS_OF).warnings == ()
        compared = ("plan", "yard_groups", "fits", "service", "orders")
        return [reported(plant, f"SELECT * EXCLUDE run_id FROM {name}") for name in compared]

    local = tables()
    configure(plant, f'[compute]\ndask_address = "{address}"')
    assert tables() == local
    tasks = task_runs(client, flow_runs(client, plant)[-1], last="publish")
    stage_of = {task.id: task.name for task in tasks}
    parents = {stage_of[p.id] for task in tasks for p in task.task_inputs.get("__parents__", [])}
    assert parents == {"fit", "solve", "simulate", "orders"}


def test_a_killed_workers_batches_go_to_the_other_and_then_stay_here(address, tmp_path):
    def square(number, fatal):
        """Kills the worker that first meets 3."""
        if number == 3 and not fatal.exists():
            fatal.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(0.05)
        return number**2, os.getpid()

    squares = [number**2 for number in range(8)]
    results, warnings = mapped(address, partial(square, fatal=tmp_path / "one"), range(8))
    assert ([value for value, _ in results], warnings) == (squares, [])
    assert (tmp_path / "one").exists()
    assert os.getpid() not in {process for _, process in results}

    results, (warning,) = mapped(address, partial(square, fatal=tmp_path / "two"), range(8), 2)
    assert [value for value, _ in results] == squares
    assert "has no workers" in warning


def test_without_the_scheduler_the_work_is_done_here():
    results, (warning,) = mapped(f"tcp://127.0.0.1:{free_port()}", abs, [-1, -2], wait_seconds=0.5)
    assert (results, "cannot be reached" in warning) == ([1, 2], True)
