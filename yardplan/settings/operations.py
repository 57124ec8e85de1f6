"""Settings for running unattended."""

import re
from typing import Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator

from yardplan.settings.cron import is_schedule
from yardplan.settings.section import Section, block_slug

WebhookFormat = Literal["auto", "json", "slack", "mattermost", "google_chat", "teams"]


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
    run_limit_minutes: float = Field(
        120,
        gt=0,
        le=10_080,
        description="A run that takes longer is stopped, and fails. A rollback or a restore that "
        "takes longer is ended by the next run.",
    )
    wait_limit_minutes: float = Field(
        60,
        ge=0,
        le=10_080,
        description="How long a run or a rollback waits for another one to finish, before it "
        "fails.",
    )
    keep_flow_runs_days: float = Field(
        90,
        gt=0,
        le=100_000,
        description="How long the Prefect server that `yardplan serve` starts keeps this "
        "project's flow runs, with their logs and artifacts. Plans are not affected.",
    )

    @property
    def zone_of_days(self) -> ZoneInfo | None:
        """What decides which day is today. None is this machine's zone."""
        return ZoneInfo(self.timezone) if "timezone" in self.model_fields_set else None

    @field_validator("cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        if not is_schedule(cron):
            raise ValueError(
                'should be minute, hour, day, month and weekday, such as "0 2 * * *" for 02:00 '
                "each night"
            )
        return " ".join(cron.split())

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
    webhook_env: str = Field(
        "YARDPLAN_WEBHOOK_URL",
        description="The environment variable that holds a URL to tell of the same, and of "
        "failures before the flow starts. It needs no Prefect server.",
    )
    webhook_format: WebhookFormat = Field(
        "auto",
        description="The service behind that URL. `auto` goes by its address, and takes `json` "
        "for one that it does not know.",
    )
    heartbeat_env: str = Field(
        "YARDPLAN_HEARTBEAT_URL",
        description="The environment variable that holds a URL to call after each complete run "
        "without warnings, so that a monitor can raise the alarm when calls stop.",
    )

    @field_validator("webhook_env", "heartbeat_env")
    @classmethod
    def _names_a_variable(cls, name: str) -> str:
        if not (name.isascii() and name.isidentifier()):
            raise ValueError("should name an environment variable, not hold the URL")
        return name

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
