"""Settings of the simulation that tests each plan."""

from pydantic import Field

from yardplan.settings.section import Section


class SimulationSettings(Section):
    seed: int = Field(0, ge=0, description="Seed of the random numbers.")
