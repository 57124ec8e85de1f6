"""Reads `schedule.cron` with the parser that Prefect's scheduler uses."""

from datetime import UTC, datetime, timedelta
from functools import cache
from importlib.metadata import distribution
from importlib.util import module_from_spec, spec_from_file_location
from typing import Any
from zoneinfo import ZoneInfo


@cache
def _croniter() -> Any:
    # Prefect's own copy differs from the published one. Loaded by itself, it spares every command
    # that reads the settings the import of all Prefect.
    file = distribution("prefect").locate_file("prefect/_vendor/croniter/croniter.py")
    spec = spec_from_file_location("prefect_croniter", str(file))
    assert spec is not None
    assert spec.loader is not None
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.croniter


def is_schedule(cron: str) -> bool:
    """Whether Prefect accepts `cron`, and would ever start a run by it."""
    fields = cron.lower().split()
    # A sixth field is seconds to Prefect, where other schedulers have them first.
    if len(fields) > 5 or any(field.partition("(")[0] in ("r", "h") for field in fields):
        return False
    try:
        _croniter()(cron, datetime.now()).get_next(datetime)
    except ValueError:
        return False
    return True


def last_due_at(cron: str, timezone: str, before: datetime) -> datetime:
    """The latest scheduled time before an aware moment. Like Prefect, it goes by the wall clock."""
    zone = ZoneInfo(timezone)
    # When the clocks go back, a later time on the wall may already have passed.
    wall_clock = before.astimezone(zone).replace(tzinfo=None) + timedelta(hours=1)
    times = _croniter()(cron, wall_clock)
    while True:
        due_at: datetime = times.get_prev(datetime).replace(tzinfo=zone, fold=0).astimezone(UTC)
        if due_at < before:
            return due_at
