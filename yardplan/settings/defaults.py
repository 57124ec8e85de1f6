"""Values for the blanks of `materials`: one setting for each of its columns."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import ConfigDict, Field, create_model

from yardplan.settings.section import Section
from yardplan.tables.inputs import MATERIALS, InputColumn


def _setting(column: InputColumn) -> Any:
    described: dict[str, Any] = {"default": None, "description": column.description}
    if column.kind == "number":
        return float | None, Field(
            ge=column.at_least, gt=column.above, le=column.at_most, **described
        )
    if column.choices:
        return Literal[column.choices] | None, Field(**described)
    return str | None, Field(pattern=r"^[^\x00]+$", **described)


if TYPE_CHECKING:
    _Columns = Section
else:
    _Columns = create_model(
        "_Columns",
        __base__=Section,
        **{one.name: _setting(one) for one in MATERIALS.columns if one.name not in MATERIALS.key},
    )


class MaterialDefaults(_Columns):
    """The section `[defaults]`."""

    # A yard group or a supplier may be called 1000.
    model_config = ConfigDict(coerce_numbers_to_str=True)

    @property
    def given(self) -> dict[str, str | float]:
        """The values that are set, by column."""
        return self.model_dump(exclude_none=True)
