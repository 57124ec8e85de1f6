"""Settings of the dated orders."""

from typing import Annotated, Literal

from pydantic import Field

from yardplan.settings.section import Section


class OrderSettings(Section):
    method: Literal["optimised", "policy"] = Field(
        "optimised",
        description="Find the cheapest dated orders that fit the yards each day (`optimised`), or "
        "follow the intervals of `plan` by rule (`policy`).",
    )
    headroom: Literal["auto"] | Annotated[float, Field(ge=0, lt=1)] = Field(
        "auto",
        description="The share of each yard group to keep free, such as 0.05. `auto` keeps enough "
        "for use below plan and for goods that come early.",
    )
