"""`yardplan serve` and deploy/prefect.yaml, in real processes against a real server."""

import asyncio
import os
import re
import shutil
import signal
import urllib.error
import urllib.request
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import psycopg
import pytest
from prefect import get_client
from prefect.client.schemas.actions import ArtifactCreate
from prefect.events import emit_event
from prefect.states import Completed, Running

from tests.fixtures.postgres import PASSWORD
from tests.fixtures.receiver import TOKEN
from tests.fixtures.s3 import SECRET_KEY, bucket_store
from tests.flows.plants import (
    TODAY,
    configure,
    eventually,
    flow_runs,
    published_demand,
    run_stages,
    serverless,
    set_demand,
    started,
)
from tests.flows.relay import Relay
from tests.projects import yardplan
from yardplan.flows import plan_inventory
from yardplan.flows.guards.inbox import InboxState
from yardplan.flows.guards.run_lock import Holder, is_running, run_lock
from yardplan.flows.guards.state_files import LastRun
from yardplan.flows.service import deployment
from yardplan.settings.operations import ScheduleSettings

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


def runs_by_state(client, plant):
    """Without those that are not due yet."""
    runs = defaultdict(list)
    for run in client.read_flow_runs():
        is_due = run.expected_start_time < datetime.now(UTC)
        if is_due and run.parameters.get("project") == str(plant.root):
            runs["Scheduled" if run.state.is_scheduled() else run.state_name].append(run)
    return runs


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


def test_arrivals_a_burst_of_events_a_crash_and_a_stop(plant, client, receiver, tmp_path):
    configure(plant, receiver.settings, schedule=f"{NEVER_SOON}\nsettle_seconds = 1")
    plan_inventory(plant.root)
    with started("yardplan", "serve", plant.root, "--name", "arrivals") as serve:
        says(serve, "Serving")
        set_demand(plant, 20)
        (plant.inbox / "notes.txt").write_text("Part of the same delivery.")
        says(serve, "Completed")
        assert published_demand(plant) == 20
        assert len(flow_runs(client, plant)) == 2

        with run_lock(plant, "backup"):
            for _ in range(5):
                request_run("arrivals")
            # A busy server takes seconds over each event, and a late one gets a run of its own.
            eventually(lambda: sum(map(len, runs_by_state(client, plant).values())) == 2 + 5)
        says(serve, "Completed", times=2)
        states = runs_by_state(client, plant)
        assert [len(states[name]) for name in ("Completed", "Merged", "Scheduled")] == [3, 4, 0]

        request_run("arrivals")
        eventually(lambda: is_running(plant))
        for child in psutil.Process(serve.pid).children():
            child.send_signal(signal.SIGKILL)
        says(serve, "Crashed")
        assert eventually(lambda: receiver.messages)[0]["subject"].endswith("run crashed")

        twin = yardplan("serve", shutil.copytree(plant.root, tmp_path / "arrivals"))
        assert (twin.returncode, "--name" in twin.stderr) == (2, True), twin.stderr

        set_demand(plant, 30)
        eventually(lambda: runs_by_state(client, plant)["Running"] and is_running(plant))
        stop(serve)
    assert flow_runs(client, plant)[-1].state.is_final()


@pytest.mark.slow
def test_without_a_server_it_starts_one_and_plans_what_is_waiting(plant, tmp_path):
    configure(plant, schedule=f"{NEVER_SOON}\nsettle_seconds = 1")
    # Settings for another server, of which only the password should count.
    environment = serverless(tmp_path / "home") | {
        "PREFECT_SERVER_API_AUTH_STRING": "admin:hunter2",
        "PREFECT_SERVER_API_BASE_PATH": "/elsewhere",
        "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    }
    with started("yardplan", "serve", plant.root, "--port", 0, env=environment) as serve:
        says(serve, "Completed")
        assert published_demand(plant) == 10
        address = re.search(r"http://127\.0\.0\.1:\d+", serve.said())[0]
        page = urllib.request.Request(address, headers={"Accept": "text/html"})
        with urllib.request.urlopen(page) as response:
            assert b"Prefect" in response.read()
        with pytest.raises(urllib.error.HTTPError, match="401"):
            urllib.request.urlopen(f"{address}/api/admin/version")
        stop(serve)


def test_an_s3_inbox_and_postgres_through_a_new_plan_a_dead_feed_and_a_hung_run(
    plant, client, s3_url, postgres_url, webhook, monkeypatch
):
    def in_postgres(select):
        with psycopg.connect(postgres_url) as database:
            return database.execute(select).fetchall()

    def drop(name):
        bucket_store().pipe(f"{s3_url}/inbox/{name}", (plant.inbox / name).read_bytes())

    def set_run_limit(minutes):
        sections = f"""
            storage.inbox_url = "{s3_url}/inbox"
            publish = {{ postgres_env = "YARDPLAN_SOURCE_URL", postgres_schema = "served" }}
            inputs.stock = {{ query = "SELECT * FROM served_stock", max_age_days = 3 }}"""
        schedule = f"{NEVER_SOON}\nsettle_seconds = 0\npoll_seconds = 1"
        configure(plant, sections, f"{schedule}\nrun_limit_minutes = {minutes}")

    monkeypatch.setenv("YARDPLAN_SOURCE_URL", postgres_url)
    with psycopg.connect(postgres_url) as erp:
        erp.execute(
            "CREATE TABLE served_stock AS "
            f"SELECT 'ORE' AS material_id, DATE '{TODAY}' AS counted_on, 500 AS quantity"
        )
    set_run_limit(10)
    for file in plant.inbox.iterdir():
        drop(file.name)
    run_stages(plant)
    standing = (
        "SELECT runs.status, demand_per_day FROM served.runs JOIN served.plan USING (run_id) "
        "WHERE material_id = 'ORE'"
    )

    with started("yardplan", "serve", plant.root, "--name", "bucket") as serve:
        says(serve, "Serving")
        set_demand(plant, 20)
        drop("demand_plan.csv")
        says(serve, "Completed")
        assert in_postgres(standing) == [("complete", 20)]
        assert (webhook.messages, len(webhook.heartbeats)) == ([], 2)

        # Four nights later, the query still gives the same stock.
        served = client.read_deployment_by_name("plan-inventory/bucket")
        later = {"as_of": str(TODAY + timedelta(4))}
        client.create_flow_run_from_deployment(served.id, parameters=later)
        says(serve, "Completed", times=2)
        assert in_postgres(standing) == [("partial", 20)]
        (dead_feed,) = webhook.messages
        assert f"stock data is from {TODAY}, 4 days old" in dead_feed["body"]

        set_run_limit(0.2)
        with psycopg.connect(postgres_url) as erp:
            erp.execute("LOCK TABLE served_stock")
            request_run("bucket")
            says(serve, "Failed")
        _, hung_run = webhook.messages
        assert "in the stage `ingest`): it took more than 0.2 minutes" in hung_run["body"]
        assert not is_running(plant)
        stop(serve)
        told = [serve.said(), webhook.messages, client.read_logs(), client.read_flow_runs()]
    assert len(webhook.heartbeats) == 2
    told += [
        client.read_artifacts(),
        *(file.read_text() for file in plant.state_folder.glob("*.json")),
    ]
    assert not any(secret in repr(told) for secret in (PASSWORD, SECRET_KEY, TOKEN))


def test_an_outage_is_told_plainly_and_what_it_missed_is_made_up(plant, prefect_server, webhook):
    configure(plant, schedule=f"{NEVER_SOON}\nsettle_seconds = 0")
    LastRun(InboxState.of(plant.inbox).fingerprint, datetime.now() + timedelta(1)).write(plant)
    away = "the Prefect server is away"
    with Relay(urlsplit(prefect_server).port) as relay:
        environment = os.environ | {"PREFECT_API_URL": f"http://127.0.0.1:{relay.port}/api"}
        with started("yardplan", "serve", plant.root, "--name", "outage", env=environment) as serve:
            says(serve, "Serving")
            relay.cut()
            says(serve, "Lost the Prefect server")
            assert eventually(lambda: webhook.messages)[0]["verdict"] == away
            set_demand(plant, 20)
            relay.mend()
            says(serve, "Serving", times=2)
            says(serve, "Asked for a run")
            stop(serve)
    assert [message["verdict"] for message in webhook.messages].count(away) == 1


def add_runs(client, name, *states):
    """A deployment, with a run and an artifact in each state."""
    deployment_id = client.create_deployment(client.create_flow_from_name("tidied"), name)
    runs = [client.create_flow_run_from_deployment(deployment_id, state=state) for state in states]
    for run in runs:
        client.create_artifact(ArtifactCreate(flow_run_id=run.id, type="markdown", data="x"))
    return deployment_id, runs


def with_client(work, *arguments):
    async def call():
        async with get_client() as client:
            return await work(client, *arguments)

    return asyncio.run(call())


def test_only_the_projects_own_old_runs_are_deleted(client):
    _, (theirs,) = add_runs(client, "theirs", Completed())
    ours, (running, old, new) = add_runs(client, "ours", Running(), Completed(), Completed())
    between = old.expected_start_time + (new.expected_start_time - old.expected_start_time) / 2

    with_client(deployment.delete_old_runs, ours, between)

    runs = {run.id for run in client.read_flow_runs()}
    for left in (runs, {artifact.flow_run_id for artifact in client.read_artifacts()}):
        assert [run.id in left for run in (old, new, running, theirs)] == [False, True, True, True]


def test_a_frozen_run_is_killed_once_it_has_had_all_its_time(plant, client):
    deployment_id, (holding, waiting) = add_runs(client, "frozen", Running(), Running())
    began_at = holding.state.timestamp
    Holder("run", 1, "host", began_at, flow_run_id=str(holding.id)).write(plant)

    def killed_after(minutes):
        arguments = (
            plant,
            deployment_id,
            ScheduleSettings(),
            began_at + timedelta(minutes=minutes),
        )
        return [run.id for run in with_client(deployment.cancel_hung_runs, *arguments)]

    # A run may wait for 60 minutes, and then work for 120.
    assert [killed_after(m) for m in (120, 122, 180, 182)] == [[], [holding.id], [], [waiting.id]]
    assert client.read_flow_run(holding.id).state.is_cancelling()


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
