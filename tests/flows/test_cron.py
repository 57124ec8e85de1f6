"""`schedule.cron` means here what it means to Prefect's scheduler."""

import asyncio
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from yardplan.settings.cron import is_schedule, last_due_at

pytestmark = pytest.mark.slow


def prefects_dates(cron, timezone="UTC", start=datetime(2027, 3, 20, tzinfo=UTC), count=12):
    from prefect.server.schemas.schedules import CronSchedule

    try:
        schedule = CronSchedule(cron=cron, timezone=timezone)
        dates = asyncio.run(schedule.get_dates(count, start))
    except ValueError:
        return []
    return [datetime.fromtimestamp(date.timestamp(), UTC) for date in dates]


@pytest.mark.parametrize(
    "cron",
    [
        *("0 2 * * 5L", "0 2 * * L5", "0 2 LW * *", "0 2 L * *", "0 2 15W * *", "0 2 * * 5#2"),
        *("0 2 * * SAT-SUN", "0 22-4 * * *", "0 2 */2 * MON", "0 2 * * */2", "0 2 * * 7"),
        *("0 2 ? * *", "H 2 * * *", "R 2 * * *", "@daily", "@reboot", "0 2 31 2 *", "0 2 29 2 *"),
        *("0 25 * * *", "0 2 * *", "nightly", "", "*/0 * * * *", "0 2 * jan-mar mon-fri"),
    ],
)
def test_the_same_are_accepted_and_fall_due_at_the_same_times(cron):
    dates = prefects_dates(cron)
    assert is_schedule(cron) == bool(dates)
    for earlier, later in pairwise(dates):
        assert last_due_at(cron, "UTC", later - timedelta(seconds=1)) == earlier
        assert last_due_at(cron, "UTC", later + timedelta(seconds=1)) == later


@pytest.mark.parametrize("start", [datetime(2027, 3, 26), datetime(2027, 10, 29)])
def test_also_when_the_clocks_change(start):
    cron, zone = "30 2 * * *", "Europe/Berlin"
    dates = prefects_dates(cron, zone, start.replace(tzinfo=UTC), count=5)
    # For a time that the clocks skip, Prefect 3.8 is an hour before later versions.
    if dates[1] == datetime(2027, 3, 27, 1, 30, tzinfo=UTC) and dates[2].hour == 0:
        dates[2] += timedelta(hours=1)
    for minutes in range(1, 3 * 24 * 60, 20):
        moment = dates[0] + timedelta(minutes=minutes)
        assert last_due_at(cron, zone, moment) == max(date for date in dates if date < moment)
