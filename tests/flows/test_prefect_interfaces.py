"""We use Prefect's documented interfaces. Each exception is listed here, with a test."""

import ast
import asyncio
import inspect
import logging
import re
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).parents[2]
SOURCES = [file for top in ("flows", "tasks", "yardplan") for file in (ROOT / top).rglob("*.py")]

# Modules that Prefect's guides show to its users.
DOCUMENTED = re.compile(
    r"prefect(\.(artifacts|blocks\.(core|system)|cache_policies|client\.orchestration|context"
    r"|client\.schemas\.(filters|objects|sorting)|deployments\.runner|events(\.clients)?"
    r"|exceptions|logging|runner|runtime|schedules|settings|states|types\.entrypoint))?"
)
EXCEPTIONS = {
    "prefect.events.worker",
    "prefect.logging.handlers",
    "prefect.logging.configuration",
    "prefect._internal",
    # Tested by test_planning.py, which publishes by way of a Secret block.
    "_sync",
    # Tested by test_local.py and every test that has a server.
    "prefect.server.api.server",
    # Tested by test_cron.py.
    "prefect/_vendor/croniter/croniter.py",
}


def uses_of_prefect(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        match node:
            case ast.ImportFrom(module=name) | ast.alias(name=name) | ast.Constant(value=str(name)):
                if re.fullmatch(r"prefect([./](?!toml|resource)[\w./]+)?|PREFECT__\w+", name or ""):
                    yield name
            case ast.keyword(arg="_sync"):
                yield "_sync"


def test_no_exception_is_unlisted():
    used = {name for file in SOURCES for name in uses_of_prefect(file)}
    assert {name for name in used if not DOCUMENTED.fullmatch(name)} == EXCEPTIONS


def test_prefect_is_pinned_below_its_next_minor_release():
    from importlib.metadata import version

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    (pin,) = [r for r in map(Requirement, project["dependencies"]) if r.name == "prefect"]
    (cap,) = [Version(part.version) for part in pin.specifier if part.operator == "<"]
    assert cap.major == Version(version("prefect")).major


def test_queued_events_and_logs_can_be_flushed(client):
    from prefect import flow
    from prefect.events.worker import EventsWorker
    from prefect.logging import get_run_logger

    from yardplan.flows.service.server.api import flush_records

    flow(lambda: get_run_logger().info("Flushed in time."), name="logging")()
    flush_records()
    assert "Flushed in time." in [log.message for log in client.read_logs(sort="TIMESTAMP_DESC")]
    assert "timeout" in inspect.signature(EventsWorker.drain_all).parameters


def test_a_block_is_notified_also_from_within_an_event_loop(receiver, plant):
    from tests.flows.plants import configure
    from yardplan.flows.guards.notifications import notify

    async def within_loop():
        return notify(plant, "run crashed", "Why.")

    configure(plant, receiver.settings)
    assert asyncio.run(within_loop()) == []
    assert len(receiver.messages) == 1


@pytest.mark.slow
def test_prefects_console_logs_pass_through_the_loggers_that_we_silence():
    from prefect.logging.configuration import DEFAULT_LOGGING_SETTINGS_PATH as SETTINGS
    from prefect.logging.configuration import load_logging_config

    config = load_logging_config(SETTINGS)
    printing = {
        name
        for name, logger in config["loggers"].items()
        if name.startswith("prefect") and set(logger.get("handlers", ())) & {"console", "debug"}
    }
    assert printing == {"prefect._internal"}
    assert config["root"]["handlers"] == ["console"]
    assert logging.getLogger("prefect").propagate
