"""`yardplan run` in a process of its own: without Prefect, on a private server, and on none."""

import os
import re
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import psutil
import pytest

from tests.fixtures.postgres import free_port
from tests.flows.plants import configure, eventually, reported, serverless, started
from tests.flows.relay import Relay
from tests.projects import yardplan, yardplan_here
from yardplan.flows.guards.run_lock import run_lock
from yardplan.flows.service.server import setup

pytestmark = pytest.mark.slow

# What a user may have set for a Prefect server of their own.
SERVER_SETTINGS = {
    "PREFECT_SERVER_API_AUTH_STRING": "admin:hunter2",
    "PREFECT_SERVER_API_BASE_PATH": "/elsewhere",
    "PREFECT_SERVER_CSRF_PROTECTION_ENABLED": "true",
}
ABSENT_BLOCK = '[notify]\nblock = "slack-webhook/absent"'


@pytest.fixture
def environment(tmp_path):
    # A company's proxy, which cannot reach our loopback.
    proxy = {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": "", "NO_PROXY": ""}
    kubernetes = {"PREFECT_SERVER_API_PORT": "tcp://127.0.0.1:4200"}
    return serverless(tmp_path / "home") | proxy | SERVER_SETTINGS | kubernetes


def test_two_plain_runs_at_once_both_publish_in_silence_and_without_prefect(plant, environment):
    profiled = environment | {"PYTHONPROFILEIMPORTTIME": "1"}
    with (
        started("yardplan", "run", plant.root, env=environment) as one,
        started("yardplan", "run", plant.root, env=profiled) as other,
    ):
        assert (one.wait(300), other.wait(300)) == (0, 0)
        progress, _, summary = one.said().partition("done   publish")
        assert all(line.startswith(("done ", "note ")) for line in progress.splitlines())
        assert summary.endswith("reporting.duckdb\n")
        imported = set(re.findall(r"(?m)^import time:.*\| +(\w+)", other.said()))
    assert "duckdb" in imported
    assert "prefect" not in imported
    assert reported(plant, "SELECT count(*) FROM runs") == [(2,)]


def test_a_block_needs_a_private_server_that_no_server_setting_reaches(
    plant, environment, tmp_path
):
    (tmp_path / "home").mkdir()
    lines = "".join(f'{name} = "{value}"\n' for name, value in SERVER_SETTINGS.items())
    (tmp_path / "home" / "profiles.toml").write_text(f'active = "a"\n[profiles.a]\n{lines}')
    (tmp_path / ".env").write_text(lines)
    # The mistake is one that the flow tells the block of.
    configure(plant, f"{ABSENT_BLOCK}\n[plan]\nhorizon = 3")
    with started("yardplan", "run", plant.root, env=environment, cwd=tmp_path) as run:
        (server,) = eventually(psutil.Process(run.pid).children)
        assert run.wait(300) == 2
        start, unsent, error = run.said().splitlines()
    assert start.startswith("done   start")
    assert "`slack-webhook/absent` cannot be loaded" in unsent
    assert "horizon_days" in error
    assert (tmp_path / "home" / "prefect.db").exists()
    assert not server.is_running()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_run_is_quiet_and_tells(plant, webhook, tmp_path, number):
    configure(plant, schedule="settle_seconds = 600")
    # A shell's background jobs inherit an ignored SIGINT, unlike a command at a terminal.
    terminal = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with started("yardplan", "run", plant.root, env=serverless(tmp_path), **terminal) as run:
        eventually(lambda: "ingest" in yardplan_here("status", plant.root).stdout)
        run.send_signal(number)
        assert run.wait(120) == 130
        assert all(line.startswith(("done ", "failed ")) for line in run.said().splitlines())
    assert [message["verdict"] for message in webhook.messages] == ["run crashed"]


def test_a_killed_run_leaves_no_server(plant, environment):
    configure(plant, ABSENT_BLOCK)
    with run_lock(plant), started("yardplan", "run", plant.root, env=environment) as run:
        (server,) = eventually(psutil.Process(run.pid).children)
        run.kill()
        eventually(lambda: not server.is_running() or server.status() == psutil.STATUS_ZOMBIE, 60)


@pytest.mark.parametrize("is_listening", [False, True], ids=["refusing", "silent"])
def test_a_server_that_is_away_is_told_of_without_its_password(
    plant, webhook, tmp_path, is_listening
):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        if is_listening:
            server.listen()
        address = f"127.0.0.1:{server.getsockname()[1]}/api"
        (tmp_path / "profiles.toml").write_text(
            f'active = "work"\n[profiles.work]\nPREFECT_API_URL = "http://me:hunter2@{address}"'
        )
        run = yardplan("run", plant.root, env=serverless(tmp_path))
    assert run.returncode == 1
    assert len(run.stderr.splitlines()) == 2
    for said in (run.stderr, webhook.messages[0]["body"]):
        assert f"http://{address} cannot be reached" in said
        assert "hunter2" not in said


def test_a_server_that_goes_away_during_a_run_costs_no_plan(plant, prefect_server, webhook):
    with Relay(urlsplit(prefect_server).port) as relay:
        address = f"http://127.0.0.1:{relay.port}/api"
        through = {"PREFECT_API_URL": address, "PREFECT_CLIENT_MAX_RETRIES": "0"}
        with started("yardplan", "run", plant.root, env=os.environ | through) as run:
            eventually(plant.warehouse_file.exists)
            relay.cut()
            assert run.wait(300) == 0
            assert "Error" not in run.said().partition("Plan for")[0]
            assert "Traceback" not in run.said()
    assert reported(plant, "SELECT status FROM runs") == [("complete",)]
    assert "stopped answering" in webhook.messages[0]["body"]


URL = "http://127.0.0.1:1/api"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (".env", f"prefect_api_url={URL}"),
        ("prefect.toml", f'api.url = "{URL}"'),
        ("pyproject.toml", f'[tool.prefect.api]\nurl = "{URL}"'),
    ],
)
def test_a_server_is_found_wherever_prefect_looks(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    script = f"from {setup.__name__} import is_server_configured as f; print(f())"
    answer = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=serverless(tmp_path / "home"), text=True
    )
    assert answer == "True\n"


def test_a_setting_that_prefect_cannot_read_is_named_and_not_echoed(plant, tmp_path):
    wrong = {"PREFECT_API_URL": URL, "PREFECT_CLIENT_MAX_RETRIES": "hunter2"}
    run = yardplan("run", plant.root, env=os.environ | serverless(tmp_path) | wrong)
    assert (run.returncode, "max_retries" in run.stderr.lower()) == (2, True), run.stderr
    assert "hunter2" not in run.stderr
