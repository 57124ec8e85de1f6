"""`yardplan run` for a user who has no Prefect server, and `yardplan rollback`."""

import os
import signal

import psutil
import pytest

from tests.fixtures.postgres import free_port
from tests.flows.plants import configure, eventually, reported, serverless, started
from tests.projects import yardplan
from yardplan.flows.run_lock import run_lock


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    # A company's proxy, which cannot reach our loopback.
    proxy = {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": "", "NO_PROXY": ""}
    return serverless(tmp_path_factory.mktemp("home")) | proxy


def test_two_runs_at_once_both_publish_in_silence(plant, environment):
    with (
        started("yardplan", "run", plant.root, env=environment) as one,
        started("yardplan", "run", plant.root, env=environment) as other,
    ):
        for run in (one, other):
            assert run.wait(300) == 0
            progress, _, summary = run.said().partition("done   publish")
            assert all(line.startswith("done ") for line in progress.splitlines())
            assert summary.endswith("reporting.duckdb\n")
    first, second = (run_id for (run_id,) in reported(plant, "SELECT run_id FROM runs"))

    listed = yardplan("rollback", plant.root, "--list").stdout.splitlines()[1:]
    assert [(line.split()[0], "published" in line) for line in listed] == [
        (first, False),
        (second, True),
    ]
    assert yardplan("rollback", plant.root, "no-such-run").returncode == 2


def test_a_failure_prints_its_cause_and_nothing_else(plant, environment):
    (plant.inbox / "yards.csv").unlink()
    run = yardplan("run", plant.root, env=environment)
    assert run.returncode == 1
    assert run.stderr.splitlines()[-1].startswith("Error: ")
    assert not any(noise in run.stderr for noise in ("Traceback", "prefect", "Warning"))


def test_ctrl_c_is_quiet_and_leaves_no_server(plant, environment):
    # The run holds the project's lock, and waits within a task for the inbox to settle.
    configure(plant, schedule="settle_seconds = 600")
    # A shell's background jobs inherit an ignored SIGINT, unlike a command at a terminal.
    terminal = {
        "start_new_session": True,
        "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    }
    with started("yardplan", "run", plant.root, env=environment, **terminal) as run:
        eventually(plant.warehouse_file.exists)
        (server,) = psutil.Process(run.pid).children()
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(120) == 130
        assert all(line.startswith(("done ", "failed ")) for line in run.said().splitlines())
    assert not server.is_running()


def test_a_killed_run_leaves_no_server(plant, environment):
    with run_lock(plant), started("yardplan", "run", plant.root, env=environment) as run:
        (server,) = eventually(psutil.Process(run.pid).children)
        run.kill()
        eventually(lambda: not server.is_running() or server.status() == psutil.STATUS_ZOMBIE, 60)


def test_a_profiles_server_that_is_away_is_named_without_its_password(plant, tmp_path):
    address = f"127.0.0.1:{free_port()}/api"
    profile = f'active = "work"\n[profiles.work]\nPREFECT_API_URL = "http://me:hunter2@{address}"'
    (tmp_path / "profiles.toml").write_text(profile)
    run = yardplan("run", plant.root, env=serverless(tmp_path))
    assert run.returncode == 1
    assert f"http://{address} cannot be reached" in run.stderr
    assert "hunter2" not in run.stderr


def test_wrong_settings_come_before_any_server(plant, tmp_path):
    configure(plant, schedule='cron = "nightly"')
    run = yardplan("run", plant.root, env=serverless(tmp_path / "home"))
    assert (run.returncode, "schedule.cron" in run.stderr) == (2, True)
    assert not (tmp_path / "home").exists()
