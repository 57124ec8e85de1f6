"""Settings for running unattended."""

import re
from datetime import datetime
from zoneinfo import available_timezones

from cronsim import CronSim, CronSimError
from pydantic import Field, field_validator

from yardplan.settings.section import Section, block_slug


class ScheduleSettings(Section):
    cron: str = Field(
        "0 2 * * *",
        description="When `yardplan serve` runs the plan: minute, hour, day, month and weekday.",
    )
    timezone: str = Field(
        "UTC",
        description="Time zone of the schedule, such as `Europe/Berlin`. If set, it also decides "
        "which day is today.",
    )
    settle_seconds: float = Field(
        3,
        ge=0,
        le=600,
        description="The inbox is read only after it has not changed for this long. Raise it "
        "where copies stall, or where files that belong together come far apart.",
    )
    poll_seconds: float = Field(
        0.25, ge=0.05, le=3600, description="How often `yardplan serve` looks at the inbox."
    )

    @field_validator("cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        fields = cron.split()
        try:
            fires = len(fields) == 5 and next(CronSim(cron, datetime.now()), None)
        except CronSimError:
            fires = None
        if not fires:
            raise ValueError(
                'should be minute, hour, day, month and weekday, such as "0 2 * * *" for 02:00 '
                "each night"
            )
        return " ".join(fields)

    @field_validator("timezone")
    @classmethod
    def _is_time_zone(cls, name: str) -> str:
        if name not in available_timezones() - {"localtime", "Factory"}:
            raise ValueError('should be an IANA time zone, such as "Europe/Berlin" or "UTC"')
        return name


class NotifySettings(Section):
    block: str | None = Field(
        None,
        description="The Prefect notification block to tell of a failed, crashed or partial run, "
        "or of a plan that could not be delivered, as `type/name`: `slack-webhook/planning`.",
    )

    @field_validator("block")
    @classmethod
    def _names_a_block(cls, slug: str | None) -> str | None:
        return block_slug(slug, 2, "slack-webhook/planning")


class ComputeSettings(Section):
    dask_address: str | None = Field(
        None,
        description="Fit, solve and simulate on this Dask scheduler's workers, such as "
        "`tcp://scheduler:8786`. Needs the `dask` extra.",
    )
    wait_seconds: float = Field(
        30,
        gt=0,
        le=3600,
        description="How long to wait for the scheduler, or for a worker, before the run computes "
        "on its own machine.",
    )

    @field_validator("dask_address")
    @classmethod
    def _is_address(cls, address: str | None) -> str | None:
        if address is not None and not re.fullmatch(r"(\w+://)?[\w.:\[\]-]+:\d{1,5}", address):
            raise ValueError('should be a host and port, such as "tcp://scheduler:8786"')
        return address
