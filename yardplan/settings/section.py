"""The base of every section of yardplan.toml."""

import re

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, ser_json_inf_nan="strings"
    )

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_true_for_one(cls, value: object, info: ValidationInfo) -> object:
        annotation = cls.model_fields[str(info.field_name)].annotation
        if isinstance(value, bool) and annotation in (int, float, int | None, float | None):
            raise ValueError("should be a number")
        return value


def block_slug(slug: str | None, parts: int, example: str) -> str | None:
    if slug is not None and not re.fullmatch("/".join(["[a-z0-9-]+"] * parts), slug):
        raise ValueError(f"should name a Prefect block, such as `{example}`")
    return slug
