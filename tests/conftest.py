from pathlib import Path

import pytest

pytest_plugins = [
    f"tests.fixtures.{module.stem}"
    for module in sorted(Path(__file__).with_name("fixtures").glob("[a-z]*.py"))
]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if any(name == "browser" or name.endswith("_server") for name in item.fixturenames):
            item.add_marker("slow")


@pytest.fixture(scope="session", autouse=True)
def _nobody_is_notified():
    """Not even on a machine whose environment names a real webhook."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("YARDPLAN_WEBHOOK_URL", "YARDPLAN_HEARTBEAT_URL"):
            patch.delenv(name, raising=False)
        yield
