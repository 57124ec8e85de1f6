"""`yardplan init`."""

from pathlib import Path
from typing import Annotated

import typer

from yardplan.cli.options import ProjectFolder
from yardplan.cli.terminal import out, plain
from yardplan.project import Project
from yardplan.tables.inputs import INPUT_TABLES, InputTable


def command(
    folder: ProjectFolder,
    exports: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="FOLDER",
            help="Copy the exports in this folder, and write the settings that read them.",
        ),
    ] = None,
) -> None:
    """Start a project, from your exports or with empty templates. Overwrites nothing."""
    from yardplan.cli.templates import settings_template, table_template

    project = Project(folder)
    project.refuse_if_half_restored()
    if exports is not None:
        from yardplan.cli.init_from import init_from

        init_from(project, exports)
        return
    project.inbox.mkdir(parents=True, exist_ok=True)
    if project.settings_file.exists():
        out.print(plain(f"kept   {project.settings_file}"))
    else:
        project.settings_file.write_text(settings_template(), encoding="utf-8")
        out.print(plain(f"wrote  {project.settings_file}"))

    present = [file.name.lower() for file in project.inbox.iterdir()]
    for table in INPUT_TABLES.values():
        if any(name.startswith(table.name) for name in present):
            out.print(plain(f"kept   {project.inbox / table.name}*"))
            continue
        file = project.inbox / f"{table.name}.csv"
        file.write_text(table_template(table), encoding="utf-8")
        out.print(plain(f"wrote  {file}"))

    out.print("\nFill in the templates, or put your own exports beside them. They need:")
    for table in INPUT_TABLES.values():
        out.print(f"  {table.name:<16} {_needed_columns(table)}")
    out.print("A plan needs demand: consumption, demand_plan, or production_plan and recipes.")
    out.print(plain(f"\nThen: yardplan check {folder}\n      yardplan run {folder}"))


def _needed_columns(table: InputTable) -> str:
    names = [column.name for column in table.columns if column.required]
    if "unit_cost" in table.column_names:
        names.append("and here or under defaults: order_cost, holding_cost_per_year or unit_cost")
    return ", ".join(names)
