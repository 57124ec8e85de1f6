"""`yardplan init --from`: a project that reads a folder of exports as they are."""

import shutil
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from yardplan.cli.terminal import say
from yardplan.errors import InputError, SettingsError
from yardplan.project import Project
from yardplan.settings.inputs import InputSettings
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tasks.ingest.context import UnreadableError, listed, quoted, quoted_list, toml_text
from yardplan.tasks.ingest.discovery.lanes import proposed_lanes
from yardplan.tasks.ingest.discovery.survey import Export, Survey, survey_files
from yardplan.tasks.ingest.sources.inbox import list_inbox
from yardplan.text import counted

_ASSUMED_TRANSIT_DAYS = 2
# By column of materials: an example, and what it is.
_DEFAULTS = {
    "order_cost": (100, "Fixed cost of placing and receiving one order."),
    "unit_cost": (50, "Price of a unit; times plan.holding_rate, it gives the holding cost."),
    "lead_time_days": (20, "Days from order to receipt, for a material with no past orders."),
    "unit": ('"piece"', "What materials are counted in. Without it, they are in tonnes."),
}


def init_from(project: Project, exports: Path) -> None:
    """Copy the exports into the inbox, write the settings that read them, and report."""
    if not exports.is_dir():
        raise SettingsError(f"{exports} is not a folder. Give --from the folder with the exports.")
    own = project.settings_file.parent.resolve()
    files = [
        file
        for file in list_inbox(exports, InputSettings())
        if file.path.is_file()
        and (exports.resolve().is_relative_to(own) or not file.path.resolve().is_relative_to(own))
    ]
    survey = survey_files(sorted(files, key=lambda file: file.name), date.today())
    say(*(line for export in survey.exports for line in _described(export)))
    if not survey.sections:
        raise InputError(
            f"No file in {exports} was recognised, so no project was made. `yardplan init` "
            "without --from makes one, in which the settings above work."
        )
    say("")
    for export in survey.exports:
        _copy(export, project)
    if "lanes" not in survey.sections:
        _propose_lanes(survey, project)
    settings_file = project.settings_file
    if settings_file.exists():
        settings_file = settings_file.with_suffix(".proposed.toml")
        say(f"kept   {project.settings_file}; take what you need from the next file")
    settings_file.write_text("\n".join(_settings(survey)), encoding="utf-8")
    say(f"wrote  {settings_file}")
    for heading, items in (("Still missing", _missing(survey)), ("Optional", _optional(survey))):
        if lines := [f"  - {item}" for item in items]:
            say("", f"{heading}:", *lines)
    folder = project.settings_file.parent
    say("", f"Then: yardplan check {folder}", f"      yardplan run {folder}")


def _copy(export: Export, project: Project) -> None:
    # In the inbox, a name such as `stock notes.txt` would stop every run.
    is_misnamed = not export.finds and export.file.claimed and not export.joined_to
    folder = project.inbox.with_name("not-read") if is_misnamed else project.inbox
    target = folder / export.file.name
    if target.exists():
        say(f"kept   {target}")
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(export.file.path, target)
    say(f"copied {target}")


def _propose_lanes(survey: Survey, project: Project) -> None:
    outcomes = (export.outcome for export in survey.exports if isinstance(export.outcome, list))
    lanes = proposed_lanes([reading for outcome in outcomes for reading in outcome])
    if lanes.empty:
        return
    # A project that is in use keeps its way of supply until someone has looked.
    is_new = not project.settings_file.exists() and not any(project.inbox.glob("lanes*"))
    file = project.inbox / "lanes.csv" if is_new else project.root / "lanes.proposed.csv"
    rows = lanes.fillna({"lead_time_days": _ASSUMED_TRANSIT_DAYS})
    for name in ("from_site_id", "site_id", "material_id"):
        # A spreadsheet would take such an id for a formula. Our reader drops the space.
        rows[name] = rows[name].astype("str").str.replace(r"^([=+@-])", r" \1", regex=True)
    rows.to_csv(file, index=False, float_format="%g")
    say(
        f"wrote  {file}: {counted(len(lanes), 'lane')}, from the transfers among the movements.",
        "    Check them: a site buys nothing that it gets along a `supply` lane.",
    )
    if count := int(lanes["lead_time_days"].isna().sum()):
        say(
            f"    For {count:,}, no receipt tells the days under way, so lead_time_days is "
            f"{_ASSUMED_TRANSIT_DAYS}. Enter your own."
        )


def _described(export: Export) -> Iterator[str]:
    if export.joined_to:
        yield f"{export.file.name}: joined to {export.joined_to}"
    elif not export.finds:
        yield f"{export.file.name}: not recognised. {export.reason}"
    for table in export.tables:
        finds = [find for find in export.finds if find.table == table]
        sheets = quoted_list([find.sheet or "" for find in finds])
        place = export.file.name + (f", sheet {sheets}" if export.has_several_sheets else "")
        guess = "" if finds[0].is_sure else " (a guess: its headers would fit other tables too)"
        if isinstance(export.outcome, UnreadableError):
            yield f"{place}: {table}{guess}, which cannot be read yet"
            continue
        outcome = [each for each in export.outcome if each.context.table.name == table]
        yield f"{place}: {table}, {counted(sum(len(each.rows) for each in outcome), 'row')}{guess}"
        headers = outcome[0].context.headers
        if renamed := [
            f"{name} = {quoted(cell)}" for name, cell in headers.items() if cell != name
        ]:
            yield f"    {', '.join(renamed)}"
        for finding in (finding for each in outcome for finding in each.context.findings):
            if finding.code not in ("rows_passed_over", "sign_turned"):
                yield f"    {finding.severity}: {finding.message}"


def _missing_defaults(survey: Survey) -> list[str]:
    given = {name for f in survey.finds("materials") for name in f.contexts[-1].headers}
    given |= {"unit_cost"} if "holding_cost_per_year" in given else set()
    # Recipes tell no listed material's unit, and one in tonnes cannot be used by the piece.
    if not survey.finds("materials") or "piece" not in survey.ids("recipes", column="unit"):
        given.add("unit")
    return [name for name in _DEFAULTS if name not in given]


def _is_partly_given(name: str, survey: Survey) -> bool:
    """Whether other tables give this column of materials, if not for every material."""
    tables = survey.sections.keys()
    if name == "unit_cost":
        is_valued = any("stock_value" in f.contexts[-1].headers for f in survey.finds("stock"))
        return "offers" in tables or (is_valued and "materials" not in tables)
    has_past_orders = "lead_times" in tables or tables >= {"purchase_orders", "receipts"}
    is_offered = any(name in find.contexts[-1].headers for find in survey.finds("offers"))
    return name == "lead_time_days" and (has_past_orders or is_offered)


def _missing(survey: Survey) -> Iterator[str]:
    """What stands between these files and a plan."""
    tables = survey.sections.keys()
    for export in survey.exports:
        if isinstance(export.outcome, UnreadableError):
            yield str(export.outcome.finding(export.file.name))
    if not tables & {"demand_plan", "production_plan", "consumption"}:
        yield "Demand: export past use (consumption), a demand_plan or a production_plan."
    if "production_plan" in tables and "recipes" not in tables:
        yield "recipes: without them, the production plan gives no demand for materials."
    for name in _missing_defaults(survey):
        if not _is_partly_given(name, survey):
            yield f"{name}: no file gives it. Set it under [defaults] in yardplan.toml."


def _optional(survey: Survey) -> Iterator[str]:
    """What would make the plan better, or deserves a look."""
    tables = survey.sections.keys()
    if "stock" not in tables:
        yield "stock: without a stock list, the opening stock is assumed."
    if not tables & {"open_orders", "purchase_orders"}:
        yield "purchase_orders or open_orders: without them, nothing counts as on order."
    elif "purchase_orders" in tables and "receipts" not in tables:
        yield "receipts: without them, orders give no lead times, and delivered ones may seem open."
    for name in _missing_defaults(survey):
        if _is_partly_given(name, survey):
            lacking = "past order" if name == "lead_time_days" else "value in the stock list"
            lacking += " or offer" * ("offers" in tables)
            yield f"{name} under [defaults]: needed for any material that has no {lacking}."
    if "offers" in tables and not any(survey.ids(name, column="currency") for name in tables):
        yield "currency under [money]: no file names the currency of the prices."
    if "yards" not in tables:
        yield "yards: without them, space is not limited."
    used = survey.ids("consumption", "demand_plan")
    if len(sites := sorted(map(str, survey.ids(*tables, column="site_id")))) > 1:
        yield f"sites: each of {listed(sites, 20)} is planned. To plan one, set `where`."
    for table, section in survey.sections.items():
        names = [export.file.name for export in survey.exports if table in export.tables]
        if "*" not in str(section["files"]):
            yield f"{table}: only its name tells {listed(names)} from the others. Keep that name."
        if len(names) > 1 and INPUT_TABLES[table].versioning == "snapshot":
            each = " for each site" * bool(survey.ids(table, column="site_id"))
            yield f"{table} is in {listed(names)}. Only one counts{each}; join them if all do."
        if used and (ids := survey.ids(table)) and not ids & used:
            yield f"{table} names none of the materials that are used. Check how ids are written."


def _settings(survey: Survey) -> Iterator[str]:
    yield "# What no export holds. Remove the # before a setting, and enter your own figure."
    yield "# Any other column of materials can have a default too.\n[defaults]"
    for name in _missing_defaults(survey):
        yield f"## {_DEFAULTS[name][1]}\n# {name} = {_DEFAULTS[name][0]}"
    yield "\n# Which files in inbox/ hold which table. A * stands for any text, such as a date."
    for table, section in survey.sections.items():
        yield f"[inputs.{table}]"
        yield from (f"{key} = {_toml(value)}" for key, value in section.items())
        if len(sites := sorted(map(str, survey.ids(table, column="site_id")))) > 1:
            yield f"## Each of {listed(list(map(toml_text, sites)), 20)} is planned. To plan one:"
            yield f"# where = {{ site_id = {toml_text(sites[0])} }}"
        yield ""


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{toml_text(key)} = {_toml(each)}" for key, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else toml_text(str(value))
