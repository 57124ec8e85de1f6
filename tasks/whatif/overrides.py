"""Reads `--set KEY=VALUE`, and applies it to a throwaway copy of the inputs."""

import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from yardplan.errors import SettingsError
from yardplan.findings import Finding
from yardplan.records.inputs import Inputs
from yardplan.sql import query
from yardplan.tables.inputs import LANES, MATERIALS, YARDS, InputColumn, InputTable
from yardplan.text import did_you_mean, plain_value, some
from yardplan.warehouse import Connection

_EDITABLE_TABLES = {table.name: table for table in (MATERIALS, YARDS, LANES)}
_OFFERED = ("min_order_quantity", "order_multiple", "lead_time_days")
_SCALE = InputColumn("scale", "number", "Factor on all coming demand.", required=True, at_least=0)


@dataclass(frozen=True)
class Edit:
    table: InputTable
    # An id for all its sites, or ID@SITE for one. Lanes go by the site that receives.
    row_id: str
    column: str
    value: str | float | None


@dataclass
class Overrides:
    # By dotted key.
    settings: dict[str, object] = field(default_factory=dict)
    edits: list[Edit] = field(default_factory=list)
    demand_scale: float = 1.0


def parse_overrides(assignments: Sequence[str]) -> Overrides:
    overrides = Overrides()
    for assignment in assignments:
        section = assignment.partition(".")[0].strip()
        # An id may hold any character, an equals sign too.
        split = assignment.rpartition if section in _EDITABLE_TABLES else assignment.partition
        key, equals, text = (part.strip() for part in split("="))
        if not equals or not key:
            raise SettingsError(
                f"--set {assignment}: write KEY=VALUE, such as safety.demand_risk=0.05."
            )
        if section in _EDITABLE_TABLES:
            overrides.edits.append(_edit(_EDITABLE_TABLES[section], key, text))
        elif key == "demand.scale":
            overrides.demand_scale = _number(key, text, _SCALE)
        elif section == "demand":
            raise SettingsError(f"--set: `{key}` is not a setting. Did you mean `demand.scale`?")
        else:
            overrides.settings[key] = _toml_value(text)
    return overrides


def _toml_value(text: str) -> object:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        # The shell has taken the quotes off.
        return text


def _edit(table: InputTable, key: str, text: str) -> Edit:
    row_id, _, name = key.partition(".")[2].rpartition(".")
    if not row_id:
        raise SettingsError(f"--set: write `{table.name}.ID.COLUMN=VALUE`, not `{key}`.")
    key_columns = table.key or ("from_site_id", "site_id", "material_id")
    editable = [column for column in table.column_names if column not in key_columns]
    if name not in editable:
        raise SettingsError(
            f"--set: {table.name} has no column `{name}` to set.{did_you_mean(name, editable)}"
        )
    column = table.column(name)
    if not text and column.required:
        raise SettingsError(f"--set: `{key}` needs a value.")
    if text and column.choices and text not in column.choices:
        raise SettingsError(f"--set: `{key}` must be {' or '.join(column.choices)}, not {text}.")
    value = _number(key, text, column) if text and column.kind == "number" else text or None
    return Edit(table, row_id, name, value)


def _number(key: str, text: str, column: InputColumn) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise SettingsError(f"--set: `{key}` needs a number such as 1250.5, not {text!r}.")
    for words, limit, holds in (
        ("at least", column.at_least, value.__ge__),
        ("above", column.above, value.__gt__),
        ("at most", column.at_most, value.__le__),
    ):
        if limit is not None and not holds(limit):
            raise SettingsError(f"--set: `{key}` must be {words} {limit:g}, not {text}.")
    return value


def apply_edits(warehouse: Connection, edits: Sequence[Edit]) -> None:
    """Edit the raw rows, so that validation and defaults treat them as if the file said so."""
    for edit in edits:
        if edit.table is LANES:
            _edit_lanes(warehouse, edit)
            continue
        table, key = edit.table.name, edit.table.key[0]
        row_id, site_id, spellings = _id_and_site(warehouse, edit)
        own = {"row_id": row_id, "spellings": spellings}
        if edit.table is MATERIALS:
            # A project without a list of materials finds its edits under load 0.
            warehouse.execute(
                "INSERT INTO raw.materials (load_id, row_number, material_id) SELECT 0, 0, ? "
                "EXCEPT SELECT load_id, row_number, material_id FROM raw.materials",
                [row_id],
            )
        if edit.table is MATERIALS and site_id:
            warehouse.execute(query("whatif/own_row"), own | {"site_id": site_id})
        # Table and column names come from our definitions; only bound values come from the user.
        warehouse.execute(
            f"""
            UPDATE raw.{table} SET
                {edit.column} = $value,
                problem = if(problem_column = $column, NULL, problem),
                problem_column = nullif(problem_column, $column)
            WHERE {key} = $row_id AND (len($spellings::VARCHAR[]) = 0 OR site_id IN $spellings)
            """,
            own | {"value": edit.value, "column": edit.column},
        )


def _edit_lanes(warehouse: Connection, edit: Edit) -> None:
    found = warehouse.execute("SELECT DISTINCT site_id FROM raw.lanes WHERE site_id IS NOT NULL")
    sites = sorted(one for (one,) in found.fetchall())
    if not (spellings := [one for one in sites if plain_value(one) == plain_value(edit.row_id)]):
        hint = did_you_mean(edit.row_id, sites)
        raise SettingsError(f"--set: no lane leads to the site `{edit.row_id}`.{hint}")
    update = f"UPDATE raw.lanes SET {edit.column} = ? WHERE site_id IN ?"
    warehouse.execute(update, [edit.value, spellings])


def _id_and_site(warehouse: Connection, edit: Edit) -> tuple[str, str | None, list[str]]:
    """Also the ways in which the files write the site. An id may have an @ of its own."""
    row_id, _, site_id = edit.row_id.rpartition("@")
    written = warehouse.execute("SELECT DISTINCT unnest(site_ids) FROM loads").fetchall()
    plants = set(map(plain_value, [site_id, *site_id.split("+")]))
    spellings = sorted(one for (one,) in written if one and plain_value(one) in plants)
    return (row_id, spellings[0], spellings) if row_id and spellings else (edit.row_id, None, [])


def _edited(rows: pd.DataFrame, edit: Edit) -> pd.DataFrame:
    """The rows of items, held materials or yards that the edit is for."""
    ids = rows[edit.table.key[0]]
    row_id, _, site_id = edit.row_id.rpartition("@")
    is_there = rows["site_id"].fillna("").map(plain_value) == plain_value(site_id)
    return rows[(ids == edit.row_id) | ((ids == row_id) & is_there)]


def overridden(inputs: Inputs, overrides: Overrides, holding_rate: float) -> Inputs:
    """Inputs that were validated with the edits in place, with the demand scaled as well."""
    _check_edited_ids(inputs, overrides.edits)
    inputs, plan = _with_set_suppliers(inputs, overrides.edits), inputs.demand_plan
    return replace(
        inputs,
        demand_plan=plan.assign(quantity=plan["quantity"] * overrides.demand_scale),
        demand_scale=overrides.demand_scale,
        prices=_prices(inputs, overrides.edits),
        findings=inputs.findings + _unheeded_edits(inputs, overrides.edits, holding_rate),
    )


def _with_set_suppliers(inputs: Inputs, edits: Sequence[Edit]) -> Inputs:
    """A supplier that is set gets all of the material's orders."""
    for edit in (edit for edit in edits if edit.column == "supplier_id" and edit.value):
        sources = inputs.sources
        is_edited = sources["item"].isin(_edited(inputs.items, edit)["item"])
        inputs = inputs.with_main_sources(sources[is_edited & sources["is_fallback"]])
        inputs = replace(inputs, sources=sources[~is_edited].reset_index(drop=True))
    return inputs


def _prices(inputs: Inputs, edits: Sequence[Edit]) -> pd.DataFrame:
    """A price that is set takes the place of the offers too."""
    prices = inputs.prices
    for edit in (edit for edit in edits if edit.column == "unit_cost" and edit.value):
        is_edited = prices["item"].isin(_edited(inputs.items, edit)["item"])
        is_offer = is_edited & prices["supplier_id"].notna()
        own = inputs.items["unit_cost"].to_numpy()[prices["item"]]
        prices = prices.assign(unit_price=prices["unit_price"].mask(is_offer, own))
        # One of several suppliers needs its rows to get any order.
        prices = prices[~is_offer | prices["item"].isin(inputs.sources["item"])]
    return prices.reset_index(drop=True)


def _check_edited_ids(inputs: Inputs, edits: Sequence[Edit]) -> None:
    """An edit that matched no current row would silently change nothing."""
    for edit in (edit for edit in edits if edit.table is not LANES):
        rows = (
            inputs.yards
            if edit.table is YARDS
            else pd.concat([inputs.items, inputs.held_materials])
        )
        if len(_edited(rows, edit)):
            continue
        ids = list(rows[edit.table.key[0]])
        ids += list((rows[edit.table.key[0]] + "@" + rows["site_id"].astype("str")).dropna()) * (
            "@" in edit.row_id
        )
        pooled = list(inputs.yards.loc[inputs.yards["yard_group"] == edit.row_id, "yard_id"])
        if edit.table is YARDS and pooled:
            hint = f" It is a yard group; name one of its yards: {some(pooled, 10)}."
        else:
            hint = did_you_mean(edit.row_id, ids)
        raise SettingsError(f"--set: {edit.table.name} has no usable row `{edit.row_id}`.{hint}")


def _unheeded_edits(inputs: Inputs, edits: Sequence[Edit], holding_rate: float) -> list[Finding]:
    """An edit that other data overrules must not read as "this costs nothing"."""
    received = inputs.lead_times.dropna(subset="received_on")["item"]
    findings = []
    for edit in (edit for edit in edits if edit.table is MATERIALS):
        items = _edited(inputs.items, edit)
        if edit.column == "lead_time_days" and received.isin(items["item"]).any():
            why = "its lead time is fitted to its receipts, which count for more"
        elif not isinstance(edit.value, float):
            continue
        elif edit.column == "unit_cost" and not np.allclose(
            items["holding_cost_per_year"], items["unit_cost"] * holding_rate, atol=0
        ):
            why = "its holding_cost_per_year is given; set that, or blank it as well"
        elif edit.column in _OFFERED and (items[edit.column].fillna(0) != edit.value).any():
            why = "its supplier's offer asks for another"
        else:
            continue
        message = f"Setting {edit.column} does not move this what-if: {why}."
        findings.append(Finding("warning", "override_unheeded", message, material_id=edit.row_id))
    return findings
