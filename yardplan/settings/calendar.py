"""The days on which orders can be released and received."""

from datetime import date
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from yardplan.settings.section import Section

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LONGEST_CLOSURE_DAYS = 3660


def _day(value: Any) -> date:
    # Left to itself, pydantic would read 20271225 as seconds since 1970.
    try:
        return value if isinstance(value, date) else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError("should be a date such as 2027-12-25") from None


def _weekday(value: Any) -> str:
    name = str(value).strip().lower()
    if len(name) < 3 or not any(full.startswith(name) for full in _FULL_NAMES):
        raise ValueError(f"should be one of {', '.join(WEEKDAYS)}")
    return name[:3]


class Closure(Section):
    first_day: Annotated[date, BeforeValidator(_day)]
    last_day: Annotated[date, BeforeValidator(_day)]

    @model_validator(mode="before")
    @classmethod
    def _from_single_day(cls, value: Any) -> Any:
        if isinstance(value, dict | Closure):
            return value
        if isinstance(value, list | tuple):
            raise ValueError("write a span as { first_day = 2027-12-24, last_day = 2028-01-02 }")
        return dict.fromkeys(("first_day", "last_day"), _day(value))

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        if self.last_day < self.first_day:
            raise ValueError("`last_day` is before `first_day`")
        if (self.last_day - self.first_day).days > _LONGEST_CLOSURE_DAYS:
            raise ValueError("lasts more than ten years; check the dates")
        return self


class CalendarSettings(Section):
    working_days: tuple[Annotated[str, BeforeValidator(_weekday)], ...] = Field(
        WEEKDAYS, description="Days of the week on which orders are released and received."
    )
    closures: tuple[Closure, ...] = Field(
        (),
        description="Days without releases or receipts: dates such as 2027-05-01, and spans such "
        "as { first_day = 2027-12-24, last_day = 2028-01-02 }. Use goes on as planned.",
    )

    @field_validator("working_days", "closures", mode="before")
    @classmethod
    def _require_list(cls, value: Any) -> Any:
        if not isinstance(value, list | tuple):
            raise ValueError("should be a list, in square brackets")
        return value

    @field_validator("working_days")
    @classmethod
    def _require_a_day(cls, days: tuple[str, ...]) -> tuple[str, ...]:
        if not days:
            raise ValueError("should name at least one day")
        return tuple(day for day in WEEKDAYS if day in days)
