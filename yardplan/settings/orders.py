"""Settings of the dated orders."""

from typing import Annotated, Literal

from pydantic import Field

from yardplan.settings.section import Section


class OrderSettings(Section):
    method: Literal["optimised", "policy"] = Field(
        "optimised",
        description="Find the cheapest dated orders that fit the yards each day (`optimised`), or "
        "order at the standing policy's intervals (`policy`).",
    )
    headroom: Literal["auto"] | Annotated[float, Field(ge=0, lt=1)] = Field(
        "auto",
        description="The share of each yard group to keep free, such as 0.05. `auto` keeps enough "
        "for use below plan and for goods that come early.",
    )
    refusal_days: int = Field(
        7, ge=1, le=3660, description="How long a refusal lasts if it gives no `until`."
    )
    erp_lag_days: int = Field(
        4,
        ge=0,
        description="A placed order that no export shows after this many days gets a warning.",
    )
