"""examples/team_flow.py, on a real Prefect server."""

import runpy
from pathlib import Path

import pytest

from tests.flows.plants import configure, flow_runs, published_demand
from tests.projects import write_table, yard_rows
from yardplan.errors import SettingsError

EXAMPLE = Path(__file__).parents[2] / "examples" / "team_flow.py"


def test_the_buyers_get_a_complete_plan_and_no_other(plant, client, tmp_path):
    nightly_planning = runpy.run_path(EXAMPLE)["nightly_planning"]
    write_table(plant.inbox / "yards.csv", yard_rows(A=20_000, B=20_000))

    outcome = nightly_planning(plant.root, tmp_path / "buyers")

    assert (published_demand(plant), outcome.warnings) == (120, ())
    for file in (plant.workbook_file, plant.import_file):
        assert (tmp_path / "buyers" / file.name).read_bytes() == file.read_bytes()
    *_, ours = flow_runs(client, plant)
    assert ours.parent_task_run_id

    write_table(plant.inbox / "yards.csv", yard_rows(A=40, B=20_000))
    with pytest.raises(RuntimeError, match="Part of the plan"):
        nightly_planning(plant.root, tmp_path / "later")
    configure(plant, "[plan]\nhorizon = 3")
    with pytest.raises(SettingsError):
        nightly_planning(plant.root, tmp_path / "later")
    assert not (tmp_path / "later").exists()
