"""The layout of the file of purchase orders that an ERP system imports."""

from datetime import date
from string import Formatter
from typing import Literal

from pydantic import Field, field_validator

from yardplan.settings.section import Section
from yardplan.text import did_you_mean

# What a cell may show, each with a value of its type.
FIELDS: dict[str, object] = {
    **dict.fromkeys(("purchase_order_id", "supplier_id", "supplier_name", "site_id"), ""),
    "currency": "",
    "release_on": date.min,
    "line": 0,
    **dict.fromkeys(("proposal_id", "material_id", "name"), ""),
    "due_on": date.min,
    "order_unit_quantity": 0.0,
    "order_unit": "",
    "order_unit_price": 0.0,
    "quantity": 0.0,
    "unit": "",
    "unit_price": 0.0,
    "value": 0.0,
}


class ImportFileSettings(Section):
    layout: Literal["odoo", "erpnext"] | None = Field(
        None, description="`odoo` or `erpnext`. Unset: your `columns`, or else all fields."
    )
    columns: dict[str, str] = Field(
        default_factory=dict,
        description="Maps each header to its content, such as `{due_on:%d.%m.%Y}` or a fixed text. "
        'With a `layout`, these are added, and "" removes a column.',
    )
    units: dict[str, str] = Field(
        default_factory=dict, description="Maps units to their names in the ERP system."
    )
    separator: Literal[",", ";", "|", "tab"] = Field(
        ",", description="The character between cells."
    )
    decimal: Literal[".", ","] = Field(".", description="The decimal mark.")
    encoding: Literal["utf-8", "utf-8-sig", "utf-16"] = Field(
        "utf-8", description="`utf-8-sig` adds the mark by which Excel knows UTF-8."
    )
    guard_formulas: bool = Field(
        True,
        description="Put an apostrophe before a text that begins with `=`, `+`, `-` or `@`, which "
        "a spreadsheet would run. Switch it off if your ids begin so.",
    )

    @field_validator("columns")
    @classmethod
    def _are_templates(cls, columns: dict[str, str]) -> dict[str, str]:
        """A field's name alone stands for the field."""
        columns = {key: f"{{{cell}}}" if cell in FIELDS else cell for key, cell in columns.items()}
        for header, cell in columns.items():
            try:
                for _, name, spec, conversion in Formatter().parse(cell):
                    if name is not None and (name not in FIELDS or conversion):
                        raise ValueError(f"`{name}` is not a field.{did_you_mean(name, FIELDS)}")
                    if name:
                        format(FIELDS[name], spec or "")
            except ValueError as error:
                raise ValueError(f"in `{header}`, {error}") from None
        return columns
