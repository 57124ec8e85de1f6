"""Settings of the validation policy."""

from pydantic import Field

from yardplan.settings.section import Section


class ValidationSettings(Section):
    max_bad_share: float = Field(
        0.2, ge=0, le=1, description="The run stops when more of a history's rows are bad."
    )
