"""Settings of the simulation that tests each plan."""

from pydantic import Field

from yardplan.settings.section import Section


class SimulationSettings(Section):
    seed: int = Field(0, ge=0, description="Seed of the random numbers.")
    cycles: int | None = Field(
        None,
        ge=256,
        le=1_000_000,
        description="Order cycles to simulate for each material. Unset: from 16,384 in a small "
        "project to 256 in a large one.",
    )
