"""The files with which a new project starts."""

import json
import textwrap
from collections.abc import Mapping

from pydantic import BaseModel

from yardplan.settings import Settings
from yardplan.tables.inputs import InputTable

_INPUTS_EXAMPLE = """\
# Files are understood without help. Where one is not, `yardplan inspect` names the setting to add
# under its table, for example:
#
# [inputs.lead_times]
# files = "ME2N*.xlsx"
# columns = { ordered_on = "PO date" }
# date_order = "mdy"
# decimal = ","
"""


def settings_template(given: Mapping[str, str] | None = None) -> str:
    """Every section with its defaults commented out. Only the `given`, by dotted key, are set."""
    parts = ["# Each setting is shown with its default. Remove the # before one to change it.\n"]
    for name, section in Settings():
        parts.append(_INPUTS_EXAMPLE if name == "inputs" else _section(name, section, given or {}))
    return "\n".join(parts)


def _section(name: str, section: BaseModel, given: Mapping[str, str]) -> str:
    lines = [f"[{name}]"]
    defaults = section.model_dump(mode="json")
    inner = {key: value for key, value in section if isinstance(value, BaseModel)}
    for key, field in type(section).model_fields.items():
        if key in inner:
            continue
        lines += textwrap.wrap(
            field.description or "", 98, initial_indent="## ", subsequent_indent="## "
        )
        default = defaults[key]
        if value := given.get(f"{name}.{key}"):
            lines.append(f"{key} = {json.dumps(value)}")
        else:
            lines.append(f"# {key} = {'...' if default is None else json.dumps(default)}")
    below = (_section(f"{name}.{key}", value, given) for key, value in inner.items())
    return "\n".join(["\n".join(lines) + "\n", *below])


def table_template(table: InputTable) -> str:
    return ",".join(table.column_names) + "\n"
