"""Who hears of a run that needs them, and what `yardplan status` and `--json` say of it."""

import json
import logging
from datetime import timedelta

import pytest

from tests.fixtures.postgres import free_port
from tests.fixtures.receiver import TOKEN
from tests.flows.plants import TODAY, configure, reported, set_demand
from tests.projects import write_table, yardplan_here
from yardplan.flows.guards import notifications
from yardplan.flows.guards.notifications import notify

pytestmark = pytest.mark.usefixtures("without_prefect")


@pytest.fixture(autouse=True)
def retry_at_once(monkeypatch):
    monkeypatch.setattr(notifications, "RETRY_DELAY_SECONDS", 0)


def as_json(*arguments):
    """The exit status, and all of standard output read as strict JSON."""
    run = yardplan_here(*arguments, "--json")
    return run.returncode, json.loads(run.stdout, parse_constant=pytest.fail)


def count_stock(plant, *days_ago):
    rows = [
        {"material_id": "ORE", "counted_on": TODAY - timedelta(days), "quantity": 500}
        for days in days_ago
    ]
    write_table(plant.inbox / "stock.csv", rows)


@pytest.mark.slow
def test_a_feed_stops_and_comes_back(plant, webhook):
    configure(plant, "[inputs.stock]\nmax_age_days = 3")
    count_stock(plant, 4)
    status, run = as_json("run", plant.root)
    assert (status, run["status"]) == (3, "partial")
    assert {group["status"] for group in run["yard_groups"]} == {"planned"}
    assert reported(plant, "SELECT run_id, status, cost FROM runs") == [
        (run["run_id"], "partial", run["cost"])
    ]
    (message,) = webhook.messages
    assert message["verdict"] == "partial plan"
    assert f"stock data is from {TODAY - timedelta(4)}, 4 days old" in message["text"]
    assert webhook.heartbeats == []

    for command in ("check", "whatif"):
        status, preview = as_json(command, plant.root)
        assert (status, preview["status"]) == (3, "partial")
        assert "input_overdue" in [finding["code"] for finding in preview["findings"]]
    assert preview["published"] == {"run_id": run["run_id"], "totals": preview["totals"]}
    status, facts = as_json("status", plant.root)
    assert status == 1
    assert [(age["table"], age["age_days"]) for age in facts["inputs"] if age["is_overdue"]] == [
        ("stock", 4)
    ]

    count_stock(plant, 3)
    assert yardplan_here("run", plant.root).returncode == 0
    assert (len(webhook.messages), webhook.heartbeats) == (1, [f"/{TOKEN}"])
    assert yardplan_here("status", plant.root).returncode == 0


@pytest.mark.slow
def test_without_a_limit_a_stopped_feed_is_a_warning(plant, webhook):
    count_stock(plant, 22, 21, 20)
    status, run = as_json("run", plant.root)
    assert (status, run["status"]) == (0, "complete")
    assert reported(plant, "SELECT severity FROM findings WHERE code = 'input_late'") == [
        ("warning",)
    ]
    assert "far older than usual" in webhook.messages[0]["body"]
    assert webhook.heartbeats == []


@pytest.mark.slow
def test_status_tells_of_an_old_plan_a_hold_and_a_failure(plant):
    assert as_json("status", plant.root)[1]["problems"] == ["No plan has been published."]
    assert not plant.state_folder.exists()

    _, old = as_json("run", plant.root, "--as-of", TODAY - timedelta(3))
    status, facts = as_json("status", plant.root)
    assert (status, facts["plan"]["age_days"], facts["plan"]["is_overdue"]) == (1, 3, True)
    # Three days are no age for a plan that is made once a year.
    month = (TODAY.month + 5) % 12 + 1
    configure(plant, schedule=f'cron = "0 2 1 {month} *"\nsettle_seconds = 0')
    assert as_json("status", plant.root)[0] == 0

    set_demand(plant, 20)
    assert yardplan_here("run", plant.root).returncode == 0
    assert yardplan_here("rollback", plant.root, "--hold").returncode == 0
    assert f"has held run {old['run_id']}" in yardplan_here("status", plant.root).stdout

    (plant.inbox / "materials.csv").write_text("nothing of use")
    status, failure = as_json("run", plant.root)
    assert (status, failure["error"]["type"]) == (1, "InputError")
    assert "materials.csv" in [finding["file"] for finding in failure["findings"]]
    assert as_json("check", plant.root)[1]["findings"] == failure["findings"]
    status, facts = as_json("status", plant.root)
    assert (status, facts["problems"]) == (1, ["The last run failed."])
    assert facts["last_run"]["message"] == failure["error"]["message"]
    assert facts["hold"]["run_id"] == old["run_id"]


@pytest.mark.parametrize("command", ["run", "check", "whatif", "status"])
@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["nowhere"], "yardplan init"), ([], "DIR"), (["nowhere", "--fast"], "--fast")],
)
def test_wrong_usage_is_json_too(command, arguments, words):
    status, failure = as_json(command, *arguments)
    assert (status, failure["status"], failure["exit_status"]) == (2, "failed", 2)
    assert words in failure["error"]["message"]


@pytest.mark.parametrize("mistake", ["[plan]\nhorizon = 3", "[plan\nnot TOML at all"])
def test_bad_settings_reach_the_webhook_that_they_name(plant, listener, monkeypatch, mistake):
    monkeypatch.setenv("ALERTS", listener.url)
    configure(plant, f'[notify]\nwebhook_env = "ALERTS"\nheartbeat_env = 5\n{mistake}')
    assert yardplan_here("run", plant.root).returncode == 2
    (message,) = listener.messages
    assert message["subject"] == f"yardplan {plant.root.name}: run failed"
    assert "yardplan.toml" in message["body"]


def test_a_project_that_is_gone_is_told_of(tmp_path, webhook):
    assert yardplan_here("run", tmp_path / "unmounted").returncode == 2
    assert "is not a yardplan project" in webhook.messages[0]["body"]
    assert not (tmp_path / "unmounted").exists()


def test_a_service_that_keeps_failing_to_start_tells_once(plant, webhook):
    for mistake in ('cron = "nightly"', 'cron = "nightly"', 'timezone = "Berlin"'):
        configure(plant, schedule=mistake)
        assert yardplan_here("serve", plant.root).returncode == 2
    assert [message["verdict"] for message in webhook.messages] == ["serve has stopped"] * 2


@pytest.mark.parametrize("status", [302, 404, 500])
def test_a_webhook_that_refuses_is_tried_twice_and_not_named(plant, webhook, caplog, status):
    caplog.set_level(logging.DEBUG)
    webhook.status = status
    (warning,) = notify(plant, "run failed", "Why.")
    assert f"YARDPLAN_WEBHOOK_URL answered with status {status}" in warning
    assert len(webhook.messages) == 2
    assert TOKEN not in warning + caplog.text


@pytest.mark.parametrize("url", ["http://me:{0}@127.0.0.1:{1}/{0}", "{0}", "file:///{0}"])
def test_a_wrong_address_is_a_warning_beside_the_error(plant, monkeypatch, url):
    monkeypatch.setenv("YARDPLAN_WEBHOOK_URL", url.format(TOKEN, free_port()))
    configure(plant, schedule='cron = "nightly"')
    run = yardplan_here("run", plant.root, "--json")
    assert (run.returncode, "No notification was sent" in run.stderr) == (2, True)
    assert TOKEN not in run.stdout + run.stderr


def test_only_a_variable_that_the_settings_name_is_missed(plant):
    assert notify(plant, "run failed", "Why.") == []
    configure(plant, '[notify]\nwebhook_env = "NO_SUCH_URL"')
    assert "NO_SUCH_URL is not set" in notify(plant, "run failed", "Why.")[0]
