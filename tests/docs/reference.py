"""Rewrites the reference tables in docs/ from the definitions: `make docs`.

A page marks a place with `<!-- generated: NAME -->` and `<!-- end -->`.
"""

import json
import re
from itertools import groupby
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from yardplan.settings import Settings
from yardplan.settings.defaults import MaterialDefaults
from yardplan.tables import output
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tables.plan import PLAN_HISTORY
from yardplan.tasks.publish.tables import REPORTING_TABLES

DOCS = Path(__file__).parents[2] / "docs"
MARKED = re.compile(r"(<!-- generated: ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)
# `run_id` is the first, and is in every table.
SHARED_COLUMNS = [one for one in vars(output).values() if isinstance(one, output.OutputColumn)]


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |\n" for line in lines
    )


def input_tables():
    parts = []
    for definition in INPUT_TABLES.values():
        need = "Required" if definition.required else "Optional"
        rows = [
            [
                f"**`{column.name}`**" if column.required else f"`{column.name}`",
                input_values(column),
                column.description,
            ]
            for column in definition.columns
        ]
        parts.append(f"### `{definition.name}`\n\n{need}. {definition.description}\n")
        parts.append(table(["Column", "Values", "Meaning"], rows))
    return "\n".join(parts)


def input_values(column):
    notes = {
        "≥": column.at_least,
        ">": column.above,
        "≤": column.at_most,
        "default": column.default,
    }
    given = [f"{sign} {value}" for sign, value in notes.items() if value is not None]
    return ", ".join([column.kind, *given])


def published_tables():
    parts = ["### Shared columns\n", column_list(SHARED_COLUMNS)]
    for definition in REPORTING_TABLES.values():
        heading = f"### `{definition.name}`\n\n{definition.description}\n"
        if definition is PLAN_HISTORY:
            parts.append(heading)
            continue
        shared = [f"`{one.name}`" for one in SHARED_COLUMNS[1:] if one in definition.columns]
        parts.append(heading + (f"Shared columns: {', '.join(shared)}.\n" if shared else ""))
        parts.append(column_list(one for one in definition.columns if one not in SHARED_COLUMNS))
    return "\n".join(parts)


def column_list(columns):
    """Neighbours with one type and description share a line."""
    alike = groupby(columns, lambda column: (column.sql_type, column.description))
    return "".join(
        f"- {', '.join(f'`{one.name}`' for one in group)} ({sql_type}): {description}\n"
        for (sql_type, description), group in alike
    )


def settings_sections(section=None, name=""):
    section = section or Settings()
    rows, subsections = [], {}
    defaults = section.model_dump(mode="json")
    for key, field in type(section).model_fields.items():
        value = getattr(section, key)
        if isinstance(value, MaterialDefaults):
            # Its keys are the columns of `materials`, which inputs.md lists.
            continue
        if isinstance(value, BaseModel):
            label = "TABLE" if name == "inputs" and key in INPUT_TABLES else key
            subsections[f"{name}.{label}".lstrip(".")] = value
        else:
            default = "" if value is None else f"`{json.dumps(defaults[key])}`"
            rows.append([f"`{key}`", default, setting_meaning(field)])
    own = [f"## `[{name}]`\n", table(["Key", "Default", "Meaning"], rows)] if rows else []
    return "\n".join(own + [settings_sections(one, path) for path, one in subsections.items()])


def setting_meaning(field):
    """With the values that it takes, unless the description names them."""
    kinds = (field.annotation, *get_args(field.annotation))
    values = [f"`{one}`" for kind in kinds if get_origin(kind) is Literal for one in get_args(kind)]
    if all(value in field.description for value in values):
        return field.description
    return f"{field.description} One of {', '.join(values)}."


GENERATORS = {
    "input-tables": input_tables,
    "published-tables": published_tables,
    "settings": settings_sections,
}


def regenerated(text):
    return MARKED.sub(lambda match: match[1] + GENERATORS[match[2]]() + match[3], text)


if __name__ == "__main__":
    for page in DOCS.glob("*.md"):
        page.write_text(regenerated(page.read_text("utf-8")), "utf-8")
