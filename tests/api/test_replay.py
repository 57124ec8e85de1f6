import tomllib
from datetime import timedelta
from io import StringIO

import pandas as pd
import pytest

import yardplan
from tests.builders import AS_OF
from tests.flows.replay.histories import exports_project
from tests.projects import yardplan_here
from yardplan.errors import InputError, SettingsError, YardplanWarning


@pytest.fixture
def project(tmp_path):
    return exports_project(tmp_path / "mill", ids=("ORE", "<b>LIME"))


@pytest.fixture
def arguments(project):
    frames = {file.stem: pd.read_csv(file) for file in project.inbox.iterdir()}
    return frames | {"settings": tomllib.loads(project.settings_file.read_text("utf-8"))}


def test_the_tables_and_the_page_are_the_commands(project, arguments, tmp_path):
    done = yardplan_here("replay", project.root, "--start", AS_OF, "--risk", 0.2, "--out", tmp_path)
    result = yardplan.replay(start=str(AS_OF), risks=[0.2], **arguments)

    tables = {
        "replay": result.methods.reset_index(),
        "replay_curve": result.curve,
        "replay_materials": result.materials,
        "replay_orders": result.orders,
    }
    for name, table in tables.items():
        ours = pd.read_csv(StringIO(table.to_csv(index=False)))
        pd.testing.assert_frame_equal(ours, pd.read_csv(tmp_path / f"{name}.csv"), check_like=True)
    page = result.write_report(tmp_path / "ours.html", title="mill")
    assert page.read_bytes() == (tmp_path / "replay.html").read_bytes()
    assert result.verdict in " ".join(done.stdout.split())
    assert result.verdict in repr(result)
    assert "Best reorder point</th>" in result._repr_html_()


def test_use_from_the_as_of_day_on_is_not_replayed_and_faults_are_told(arguments):
    arguments["consumption"].loc[3, "period_start"] = "soon"
    with pytest.warns(YardplanWarning):
        result = yardplan.replay(as_of=AS_OF, **arguments)
    assert result.end == AS_OF - timedelta(1)
    assert 4 in result.findings.query("file == 'consumption'")["row"].tolist()


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"risks": [5]}, SettingsError, "For 5%, write 0.05"),
        ({"start": "1999-01-01"}, SettingsError, "`start` 1999-01-01 lies outside the history"),
        ({"consumption": None}, InputError, "consumption"),
    ],
)
def test_a_mistake_raises_our_error(arguments, changes, error, words):
    with pytest.raises(error, match=words):
        yardplan.replay(**arguments | changes)
