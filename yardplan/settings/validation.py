"""Settings of the validation policy."""

from typing import Any

from pydantic import Field, field_validator

from yardplan.settings.section import Section
from yardplan.tables.inputs import INPUT_TABLES


class OwnExpectation(Section):
    table: str = Field(description="The input table that it tests.")
    type: str = Field(description="Its name in GX, such as `expect_column_values_to_be_between`.")
    kwargs: dict[str, Any] = Field(default_factory=dict, description="Its arguments in GX.")
    severity: str = Field(
        "critical",
        pattern="^(critical|warning|info)$",
        description="`critical` makes failing rows bad rows; `warning` and `info` only report.",
    )
    description: str | None = Field(None, description="Your own words for the finding.")

    @field_validator("table")
    @classmethod
    def _is_input_table(cls, name: str) -> str:
        if name not in INPUT_TABLES:
            raise ValueError(f"should be one of {', '.join(INPUT_TABLES)}")
        return name


class ValidationSettings(Section):
    max_bad_share: float = Field(
        0.2, ge=0, le=1, description="The run stops if a larger share of a history is bad."
    )
    ignore_materials: list[str] = Field(
        default_factory=list,
        description="Ids, or patterns such as `FG-*`, that `materials` lacks on purpose. "
        "Their rows are skipped.",
    )
    ignore_files: list[str] = Field(
        default_factory=list,
        description="Names or patterns of files that were loaded but should no longer count.",
    )
    replay_loads: bool = Field(
        True,
        description="Under a past `--as-of`, use the snapshots and undated plans that had been "
        "loaded by that day. `false` uses the latest.",
    )
    keep_rolled_history: bool = Field(
        True,
        description="When a history file is overwritten with a later window, keep the rows from "
        "before that window. `false` takes every overwrite as a correction.",
    )
    stale_plan_days: int = Field(
        100,
        ge=1,
        description="Warn when the newest plan, or the use behind a forecast, is older than this.",
    )
    short_plan_share: float = Field(
        0.5,
        ge=0,
        le=1,
        description="Warn when a demand plan covers less than this share of the horizon.",
    )
    jump_factor: float = Field(
        5,
        gt=1,
        description="Warn when planned demand is this many times above or below the plan "
        "before, or the last year's consumption.",
    )
    max_lost_share: float = Field(
        0.25,
        ge=0,
        le=1,
        description="Warn when a snapshot has lost more than this share of its rows.",
    )
    max_findings: int = Field(
        50,
        ge=1,
        le=100_000,
        description="Findings of one kind listed for a table; the rest are counted.",
    )
    expectations: list[OwnExpectation] = Field(
        default_factory=list,
        description="Your own Great Expectations tests, each in a `[[validation.expectations]]`.",
    )
