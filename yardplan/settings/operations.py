"""Settings for running unattended."""

from pydantic import Field

from yardplan.settings.section import Section


class ScheduleSettings(Section):
    cron: str = Field("0 2 * * *", description="When `yardplan serve` runs the plan.")
    timezone: str = Field("UTC", description="Time zone of the schedule.")


class PublishSettings(Section):
    pass


class HistorySettings(Section):
    pass


class NotifySettings(Section):
    pass


class ComputeSettings(Section):
    pass
