"""Settings that say how a table's files are read."""

from typing import Literal

from pydantic import Field

from yardplan.settings.section import Section


class SourceSettings(Section):
    files: str | list[str] | None = Field(
        None, description="Patterns of further file names that hold this table."
    )
    columns: dict[str, str] = Field(
        default_factory=dict, description="Our column name = the header in your file."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="Order of day, month and year, where the dates leave it open."
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark, where the numbers leave it open."
    )


class InputSettings(Section):
    materials: SourceSettings = SourceSettings()
    yards: SourceSettings = SourceSettings()
    demand_plan: SourceSettings = SourceSettings()
    lead_times: SourceSettings = SourceSettings()
    consumption: SourceSettings = SourceSettings()
    stock: SourceSettings = SourceSettings()
    open_orders: SourceSettings = SourceSettings()

    def of(self, table_name: str) -> SourceSettings:
        source: SourceSettings = getattr(self, table_name)
        return source
