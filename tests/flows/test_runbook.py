"""Follows the runbook as written."""

import configparser
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from tests.fixtures.postgres import free_port
from tests.flows.plants import published_demand, run_stages, serverless, set_demand, small_plant
from tests.projects import yardplan, yardplan_here

ROOT = Path(__file__).parents[2]
RUNBOOK = (ROOT / "docs" / "runbook.md").read_text("utf-8")


@pytest.mark.slow
def test_its_commands_run_and_its_advice_on_dashboards_holds(
    tmp_path, without_prefect, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    plant = small_plant(tmp_path / "plant")
    run_stages(plant)
    set_demand(plant, 20)
    with duckdb.connect(plant.reporting_file, read_only=True):
        run_stages(plant)
        assert published_demand(plant) == 10
    assert published_demand(plant) == 20

    commands = re.findall(r"(?m)(?:^|`)yardplan (\w+ plant[^`#\n]*)", RUNBOOK)
    assert len(commands) >= 8
    for command in commands:
        run = yardplan_here(*shlex.split(command))
        assert run.returncode == 0, (command, run.stderr)
        if "--hold" in command:
            assert published_demand(plant) == 10
    assert published_demand(plant) == 20


@pytest.mark.slow
def test_an_empty_address_runs_without_a_profiles_server(plant, tmp_path):
    assert "\nPREFECT_API_URL= yardplan run plant\n" in RUNBOOK
    address = f"http://127.0.0.1:{free_port()}/api"
    profile = f'active = "work"\n[profiles.work]\nPREFECT_API_URL = "{address}"'
    (tmp_path / "profiles.toml").write_text(profile)
    run = yardplan("run", plant.root, env=serverless(tmp_path) | {"PREFECT_API_URL": ""})
    assert run.returncode == 0, run.stderr


def test_prefect_lists_a_block_by_the_name_that_the_settings_take(receiver):
    assert "`prefect block ls`" in RUNBOOK
    command = [sys.executable, "-m", "prefect", "block", "ls"]
    listed = subprocess.check_output(command, text=True, env=os.environ | {"COLUMNS": "300"})
    assert receiver.settings.split('"')[1] in listed


def test_its_systemd_command_has_the_services_user_and_environment():
    unit = configparser.ConfigParser()
    unit.read(ROOT / "deploy" / "yardplan.service")
    service = unit["Service"]
    function = re.search(r"(?ms)^as_service\(\).*?^}", RUNBOOK)[0]
    script = function.replace("systemd-run", "printf '%s\\n'") + "\nas_service run 'a plant'"
    words = subprocess.check_output(["sh", "-c", script], text=True).splitlines()
    assert {word for word in words if "=" in word} == {
        f"User={service['User']}",
        f"EnvironmentFile={service['EnvironmentFile']}",
        *(f"Environment={variable}" for variable in service["Environment"].split()),
    }
    assert words[-3:] == [service["ExecStart"].split()[0], "run", "a plant"]


def test_the_messages_that_it_quotes_exist():
    sources = [
        file for top in ("flows", "tasks", "yardplan") for file in (ROOT / top).rglob("*.py")
    ]
    # Joins the strings that stand on several lines.
    text = re.sub(r'"\s*\n\s*f?"', "", "".join(file.read_text("utf-8") for file in sources))
    first_cells = re.findall(r"(?m)^\| ([^|]*)\|", RUNBOOK)
    quoted = [words for cell in first_cells for words in re.findall(r'"([^"]+)"', cell)]
    assert len(quoted) > 10
    assert [q for q in quoted if not all(part in text for part in q.split(" … "))] == []
