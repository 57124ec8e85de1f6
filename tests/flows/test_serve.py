"""`yardplan serve` and deploy/prefect.yaml, in real processes against a real server."""

import os
import re
import shutil
import signal
import urllib.request
from datetime import UTC, datetime, timedelta
from pathlib import Path

import psutil
from prefect.events import emit_event

from tests.flows.plants import (
    configure,
    eventually,
    flow_runs,
    published_demand,
    serverless,
    set_demand,
    started,
)
from tests.projects import yardplan
from yardplan.flows import plan_inventory
from yardplan.flows.run_lock import is_running

NEVER_SOON = f'cron = "0 0 1 {(datetime.now().month + 5) % 12 + 1} *"'


def says(process, words, times=1):
    def has_said():
        assert process.poll() is None, process.said()
        return process.said().count(words) >= times

    eventually(has_said)


def request_run(name):
    """As the docs tell other systems to."""
    emit_event(
        event="yardplan.run.requested", resource={"prefect.resource.id": f"yardplan.project.{name}"}
    )


def stop(serve):
    children = psutil.Process(serve.pid).children(recursive=True)
    serve.terminate()
    assert serve.wait(120) == 0
    assert all(re.match(r"\d{4}-\d\d-\d\d ", line) for line in serve.said().splitlines())
    assert serve.said().endswith("Stopped.\n")
    eventually(lambda: not any(map(is_alive, children)), seconds=30)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_the_schedule_starts_a_run(plant, client):
    # The watcher has one look only, which cannot tell it that the inbox has settled.
    configure(plant, schedule='cron = "* * * * *"\nsettle_seconds = 1\npoll_seconds = 3600')
    with started("yardplan", "serve", plant.root, "--name", "scheduled") as serve:
        says(serve, "Completed")
        stop(serve)
    assert flow_runs(client, plant)[0].auto_scheduled
    assert published_demand(plant) == 10
    assert client.read_deployment_by_name("plan-inventory/scheduled").paused


def test_arrivals_events_a_crash_and_a_stop(plant, client, receiver, tmp_path):
    configure(plant, receiver.settings, schedule=f"{NEVER_SOON}\nsettle_seconds = 1")
    plan_inventory(plant.root)
    with started("yardplan", "serve", plant.root, "--name", "arrivals") as serve:
        says(serve, "Serving")
        set_demand(plant, 20)
        (plant.inbox / "notes.txt").write_text("Part of the same delivery.")
        says(serve, "Completed")
        assert published_demand(plant) == 20
        assert len(flow_runs(client, plant)) == 2

        request_run("arrivals")
        eventually(lambda: is_running(plant))
        for child in psutil.Process(serve.pid).children():
            child.send_signal(signal.SIGKILL)
        says(serve, "Crashed")
        assert eventually(lambda: receiver.messages)[0]["subject"].endswith("run crashed")

        twin = yardplan("serve", shutil.copytree(plant.root, tmp_path / "arrivals"))
        assert (twin.returncode, "--name" in twin.stderr) == (2, True), twin.stderr

        set_demand(plant, 30)
        eventually(lambda: len(flow_runs(client, plant)) == 4 and is_running(plant))
        stop(serve)
    assert flow_runs(client, plant)[-1].state.is_final()


def test_without_a_server_it_starts_one_and_plans_what_is_waiting(plant, tmp_path):
    configure(plant, schedule=f"{NEVER_SOON}\nsettle_seconds = 1")
    environment = serverless(tmp_path / "home")
    with started("yardplan", "serve", plant.root, "--port", 0, env=environment) as serve:
        says(serve, "Completed")
        assert published_demand(plant) == 10
        address = re.search(r"http://127\.0\.0\.1:\d+", serve.said())[0]
        page = urllib.request.Request(address, headers={"Accept": "text/html"})
        with urllib.request.urlopen(page) as response:
            assert b"Prefect" in response.read()
        stop(serve)


def test_a_process_worker_runs_the_work_pool_deployment(plant, client, tmp_path):
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.workers.process import ProcessWorker

    template = ProcessWorker.get_default_base_job_template()
    client.create_work_pool(WorkPoolCreate(name="pool", type="process", base_job_template=template))
    options = {
        "env": os.environ | {"YARDPLAN_PROJECT": str(plant.root), "YARDPLAN_POOL": "pool"},
        "cwd": tmp_path,
    }
    file = Path(__file__).parents[2] / "deploy" / "prefect.yaml"
    with started("prefect", "deploy", "--prefect-file", file, "--all", **options) as deploy:
        assert deploy.wait(300) == 0
    request_run("plant")

    def is_due():
        soon = datetime.now(UTC) + timedelta(seconds=5)
        return any(
            run.work_pool_name == "pool" and run.expected_start_time < soon
            for run in client.read_flow_runs()
        )

    eventually(is_due)
    with started("prefect", "worker", "start", "--pool", "pool", "--run-once", **options) as worker:
        assert worker.wait(300) == 0
    assert flow_runs(client, plant)[0].state.is_completed()
    assert published_demand(plant) == 10
