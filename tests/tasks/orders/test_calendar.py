from datetime import date

import pytest

from yardplan.errors import SettingsError
from yardplan.settings import load_settings


def load(tmp_path, text):
    file = tmp_path / "yardplan.toml"
    file.write_text(f"[calendar]\n{text}\n")
    return load_settings(file)


def test_days_and_spans_are_read_as_people_write_them(tmp_path):
    settings = load(
        tmp_path,
        'working_days = ["Friday", "MON", "tues"]\n'
        'closures = [2027-05-01, "2027-05-08", { first_day = 2027-12-24, last_day = 2028-01-02 }]',
    )
    assert settings.calendar.working_days == ("mon", "tue", "fri")
    assert [(one.first_day, one.last_day) for one in settings.calendar.closures] == [
        (date(2027, 5, 1), date(2027, 5, 1)),
        (date(2027, 5, 8), date(2027, 5, 8)),
        (date(2027, 12, 24), date(2028, 1, 2)),
    ]
    stored = settings.calendar.model_dump_json()
    assert settings.calendar.model_validate_json(stored) == settings.calendar


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("working_days = []", "at least one day"),
        ('working_days = "mon-fri"', "should be a list"),
        ("working_days = [1, 2]", "one of mon, tue"),
        ("closures = [20271225]", "a date such as"),
        ('closures = ["25.12.2027"]', "a date such as"),
        ("closures = [[2027-12-24, 2028-01-02]]", "write a span as"),
        ("closures = [{ first_day = 2027-12-24, last_day = 2027-01-02 }]", "is before"),
        ("closures = [{ first_day = 2027-12-24, last_day = 2208-01-02 }]", "ten years"),
    ],
)
def test_a_mistake_is_explained(tmp_path, text, advice):
    with pytest.raises(SettingsError, match=advice):
        load(tmp_path, text)
