"""Reads yardplan.toml, and explains what is wrong with it."""

import codecs
import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from yardplan.errors import SettingsError
from yardplan.settings.calendar import CalendarSettings
from yardplan.settings.defaults import MaterialDefaults
from yardplan.settings.inputs import InputSettings
from yardplan.settings.money import MoneySettings
from yardplan.settings.operations import ComputeSettings, NotifySettings, ScheduleSettings
from yardplan.settings.orders import OrderSettings
from yardplan.settings.planning import PlanSettings, SafetySettings, SolverSettings
from yardplan.settings.section import Section
from yardplan.settings.simulation import SimulationSettings
from yardplan.settings.storage import HistorySettings, PublishSettings, StorageSettings
from yardplan.settings.validation import ValidationSettings


class Settings(Section):
    defaults: MaterialDefaults = MaterialDefaults()
    plan: PlanSettings = PlanSettings()
    safety: SafetySettings = SafetySettings()
    solver: SolverSettings = SolverSettings()
    orders: OrderSettings = OrderSettings()
    money: MoneySettings = MoneySettings()
    calendar: CalendarSettings = CalendarSettings()
    simulation: SimulationSettings = SimulationSettings()
    inputs: InputSettings = InputSettings()
    validation: ValidationSettings = ValidationSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    publish: PublishSettings = PublishSettings()
    history: HistorySettings = HistorySettings()
    storage: StorageSettings = StorageSettings()
    notify: NotifySettings = NotifySettings()
    compute: ComputeSettings = ComputeSettings()


def load_settings(file: Path, overrides: Mapping[str, object] | None = None) -> Settings:
    """Read `file`, then apply `overrides`, whose keys are dotted (`safety.demand_risk`)."""
    document = _read_toml(file)
    settings = _validated(document, origin=file.name)
    return with_overrides(document, overrides, origin="--set") if overrides else settings


def with_overrides(
    document: dict[str, Any], overrides: Mapping[str, object], origin: str
) -> Settings:
    """Writes the overrides into `document`. Errors begin with `origin`."""
    for dotted_key, value in overrides.items():
        *sections, key = dotted_key.split(".")
        table = document
        for section in sections:
            table = table.setdefault(section, {})
            if not isinstance(table, dict):
                raise SettingsError(f"{origin}: `{section}` in `{dotted_key}` is not a section.")
        table[key] = value
    return _validated(document, origin)


def settings_or_defaults(file: Path) -> Settings:
    """For work that must go on although the file has a mistake."""
    try:
        return load_settings(file)
    except SettingsError:
        return Settings()


def _read_toml(file: Path) -> dict[str, Any]:
    try:
        content = file.read_bytes()
        # Notepad and PowerShell save with a byte-order mark.
        is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(content.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except OSError as error:
        raise SettingsError(f"{file} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise SettingsError(f"{file.name} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(
            f"{file.name} is not valid TOML: {error}. Text needs quotes, and numbers a decimal "
            "point and no per cent sign."
        ) from None


def _validated(document: dict[str, Any], origin: str) -> Settings:
    try:
        return Settings.model_validate(document)
    except ValidationError as error:
        problems = dict.fromkeys(f"{origin}: {_explain(problem)}" for problem in error.errors())
        raise SettingsError("\n".join(problems)) from None


def _explain(problem: ErrorDetails) -> str:
    key = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "extra_forbidden":
        return f"`{key}` is not a setting.{_suggestion(key)}"
    if problem["type"] == "model_type":
        return f"`{key}` is a section: write [{key}], with its settings below."
    # Only numbers are echoed: misplaced text may be a password.
    given = f", not {problem['input']}" if isinstance(problem["input"], int | float) else ""
    reason = problem["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    return f"`{key}`: {reason}{given}."


def _suggestion(key: str) -> str:
    known = _dotted_keys(Settings)
    name = key.rpartition(".")[2]
    # A key under the wrong section is nearer than any respelling.
    candidates = [other for other in known if other.rpartition(".")[2] == name] or known
    cutoff = 0.5 if candidates is known else 0
    nearest = difflib.get_close_matches(key, candidates, n=1, cutoff=cutoff)
    return f" Did you mean `{nearest[0]}`?" if nearest else ""


def _dotted_keys(section: type[BaseModel], prefix: str = "") -> list[str]:
    keys = []
    for name, field in section.model_fields.items():
        keys.append(prefix + name)
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                keys += _dotted_keys(kind, f"{prefix}{name}.")
    return keys
