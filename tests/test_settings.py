import re

import pytest

from yardplan.cli.templates import settings_template
from yardplan.errors import SettingsError
from yardplan.settings import Settings, load_settings


@pytest.fixture
def load(tmp_path):
    def from_text(text, overrides=None, encoding="utf-8"):
        file = tmp_path / "yardplan.toml"
        file.write_text(text, encoding=encoding)
        return load_settings(file, overrides)

    return from_text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[safety]\ndemand_risc = 0.1", "Did you mean `safety.demand_risk`"),
        ("[plan]\ndemand_risk = 0.1", "Did you mean `safety.demand_risk`"),
        ("[safty]\ndemand_risk = 0.1", "Did you mean `safety`"),
        ("[inputs.leadtimes]\ndecimal = ','", "Did you mean `inputs.lead_times`"),
        ("[safety]\ndemand_risk = 5", "`safety.demand_risk`: should be less than or equal to 0.5"),
        ("[plan]\nholding_rate = nan", "finite"),
        ("[plan]\nhorizon_days = true", "`plan.horizon_days`"),
        ("[solver]\nmethod = 'fast'", "'exact' or 'subgradient'"),
        ("[safety]\ndemand_risk = 0,01", "line 2"),
        ("plan = 3", "is a section"),
    ],
)
def test_a_mistake_is_named(load, text, words):
    with pytest.raises(SettingsError, match=re.escape(words)):
        load(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_are_read(load, encoding):
    assert load("[plan]\r\nhorizon_days = 90\r\n", encoding=encoding).plan.horizon_days == 90


def test_an_override_keeps_the_rest_of_its_section(load):
    safety = load("[safety]\ndemand_risk = 0.1", {"safety.lead_time_risk": 0.2}).safety
    assert (safety.demand_risk, safety.lead_time_risk) == (0.1, 0.2)


def test_the_template_shows_the_real_defaults(load):
    template = settings_template()
    assert load(template) == Settings()
    without_example = re.sub(r"# \[inputs\..*?\n\n", "", template, flags=re.DOTALL)
    uncommented = re.sub(r"(?m)^# (\w+ = (?!\.\.\.).*)$", r"\1", without_example)
    assert "\ndemand_risk = 0.01\n" in uncommented
    assert load(uncommented).model_dump() == Settings().model_dump()
