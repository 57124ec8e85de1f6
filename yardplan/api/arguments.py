"""Checks the arguments that stand for the command's options and for yardplan.toml."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from numbers import Real

import numpy as np
import pandas as pd

from yardplan.errors import SettingsError
from yardplan.settings import Settings
from yardplan.settings.loading import with_overrides

Day = date | str | np.datetime64


def day(name: str, value: Day | None) -> date | None:
    """Text must be ISO, since 03/04/2027 could be either of two days."""
    if value is None:
        return None
    try:
        given = datetime.fromisoformat(value) if isinstance(value, str) else value
        if isinstance(given, date | np.datetime64) and pd.notna(given):
            return pd.Timestamp(given).date()
    except ValueError:
        pass
    raise SettingsError(f'`{name}` must be a date, or text such as "2027-01-04", not {value!r}.')


def risks(values: Sequence[float]) -> list[float]:
    given: list[float] = np.ravel(values).tolist()
    if not all(isinstance(risk, Real) and 0 < float(risk) <= 0.5 for risk in given):
        raise SettingsError("Each of `risks` must be above 0 and at most 0.5. For 5%, write 0.05.")
    return given


def settings(sections: Mapping[str, object] | None) -> Settings:
    if not isinstance(sections, Mapping | None):
        raise SettingsError(
            '`settings` must be a dict, such as {"defaults": {"order_cost": 100}}. Read a '
            "project's own with tomllib.load."
        )
    checked = with_overrides({}, dict(_dotted(sections or {})), origin="settings")
    if checked.storage.inbox_url:
        raise SettingsError(
            "settings: remove `storage.inbox_url`, which would be read in place of your tables."
        )
    return checked


def _dotted(sections: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    """Key by key, so that a section and a dotted key within it add up, in whatever order."""
    for name, section in sections.items():
        if isinstance(section, Mapping) and "." not in str(name):
            yield from ((f"{name}.{key}", _copied(value)) for key, value in section.items())
        else:
            yield str(name), _copied(section)


def _copied(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _copied(each) for key, each in value.items()}
    return value.item() if isinstance(value, np.generic) else value


def in_python(message: str) -> str:
    """A message of the command, with the arguments' names in place of its options and its file."""
    message = re.sub(
        r"--(as-of|start|end)\b", lambda flag: f"`{flag[1]}`".replace("-", "_"), message
    )
    return message.replace("--set ", "the setting ").replace("yardplan.toml", "`settings`")
