import gc
import sys
from pathlib import Path

import duckdb
import pytest

pytest_plugins = [
    f"tests.fixtures.{module.stem}"
    for module in sorted(Path(__file__).with_name("fixtures").glob("[a-z]*.py"))
]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all tests of Prefect, and first: so one server starts, and none is last."""
    for item in items:
        if any(name == "browser" or name.endswith("_server") for name in item.fixturenames):
            item.add_marker("slow")
        file = item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group("prefect" if uses_prefect(item) else file))
    items.sort(key=lambda item: not uses_prefect(item))


def uses_prefect(item):
    return "prefect_server" in item.fixturenames


def pytest_collection_finish():
    # The collector would otherwise search all that was imported, again and again.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """On a few rows, DuckDB's other threads only burn time that the other workers need.

    The tests of Prefect keep them, and so does each command in a process of its own.
    """
    connect = duckdb.connect

    def with_one_thread(*arguments, **options):
        if "config" in options:
            options["config"] = {"threads": 1} | options["config"]
        return connect(*arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        if not uses_prefect(item):
            patch.setattr(duckdb, "connect", with_one_thread)
        return (yield)


@pytest.fixture(scope="session", autouse=True)
def _nobody_is_notified():
    """Not even on a machine whose environment names a real webhook."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("YARDPLAN_WEBHOOK_URL", "YARDPLAN_HEARTBEAT_URL"):
            patch.delenv(name, raising=False)
        yield


@pytest.fixture(scope="session", autouse=True)
def _gx_answers_each_question_once():
    """Most tests share their master data, and GX takes a fifth of a second to say it again."""
    gx, answers = sys.modules.get("yardplan.tasks.validate.checks.gx"), {}

    def evaluate_once(expectations, frame):
        question = (repr(expectations), repr(frame.dtypes), frame.to_csv())
        if question not in answers:
            answers[question] = evaluate(expectations, frame)
        return answers[question]

    with pytest.MonkeyPatch.context() as patch:
        if gx:
            evaluate = gx.evaluate
            patch.setattr(gx, "evaluate", evaluate_once)
        yield
