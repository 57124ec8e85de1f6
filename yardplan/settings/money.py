"""Settings of the currencies."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from yardplan.settings.section import Section
from yardplan.tables.currencies import canonical_currency


class MoneySettings(Section):
    currency: str | None = Field(
        None,
        min_length=1,
        description="The currency of all costs and values, such as `EUR`. Unset: the one that "
        "most prices name.",
    )
    rates: dict[str, Annotated[float, Field(gt=0, allow_inf_nan=False)]] = Field(
        default_factory=dict,
        description="What one unit of each other currency is worth in `currency`, such as "
        "`{ USD = 0.92 }`. A material whose price has no rate is held.",
    )

    @field_validator("currency")
    @classmethod
    def _as_code(cls, currency: str | None) -> str | None:
        return currency and canonical_currency(currency)

    @field_validator("rates")
    @classmethod
    def _by_code(cls, rates: dict[str, float]) -> dict[str, float]:
        return {canonical_currency(currency): rate for currency, rate in rates.items()}

    @model_validator(mode="after")
    def _has_a_base(self) -> Self:
        if self.rates and not self.currency:
            raise ValueError("`rates` needs `currency`, the one that they convert to")
        if self.rates.get(self.currency or "", 1) != 1:
            raise ValueError(f"the rate of {self.currency} to itself is 1; remove it")
        return self
