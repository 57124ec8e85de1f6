"""Settings of the simulation that tests each plan."""

from pydantic import Field

from yardplan.settings.section import Section


class SimulationSettings(Section):
    seed: int = Field(0, ge=0, description="Seed of the random numbers.")
    cycles: int | None = Field(
        None,
        ge=256,
        le=1_000_000,
        description="Order cycles to play for each material. By default 16,384, falling to 256 "
        "as the number of materials grows, so that the time stays in proportion.",
    )
