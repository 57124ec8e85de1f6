"""`yardplan status` fails while a destination lacks the published run."""

import shutil
import signal

import psycopg
import pytest

from tests.flows import doomed
from tests.flows.plants import configure, run_stages, small_plant
from tests.projects import yardplan_here
from yardplan.flows.guards.status import project_status
from yardplan.flows.maintenance.rollback import publish_again
from yardplan.project import Project

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    project = small_plant(tmp_path_factory.mktemp("planned"))
    return project, run_stages(project).result.run_id


@pytest.fixture
def plant(planned, tmp_path):
    return Project(shutil.copytree(planned[0].root, tmp_path / "plant"))


def problems(project):
    return "\n".join(project_status(project).problems)


def test_status_fails_from_a_refusal_by_postgres_until_it_has_caught_up(
    plant, postgres_url, monkeypatch
):
    monkeypatch.setenv("REPORTING_URL", postgres_url)
    configure(plant, '[publish]\npostgres_env = "REPORTING_URL"\npostgres_schema = "behind"')
    assert "has not reached PostgreSQL" in problems(plant)
    with psycopg.connect(postgres_url, autocommit=True) as database:
        database.execute("CREATE SCHEMA behind; CREATE TABLE behind.runs ()")
        run_stages(plant)
        done = yardplan_here("status", plant.root, "--json")
        assert (done.returncode, "someone else's table" in problems(plant)) == (1, True)
        database.execute("DROP TABLE behind.runs")
    run_stages(plant)
    assert yardplan_here("status", plant.root).returncode == 0


def test_a_held_rollback_that_missed_parquet_and_the_url_says_how_to_catch_up(plant, planned):
    (obstacle := plant.root / "lake").touch()
    sections = f'[publish]\nparquet_folder = "lake"\n[storage]\npublished_url = "file://{obstacle}"'
    configure(plant, sections)
    publish_again(plant, planned[1], hold=True)
    assert problems(plant).count(f"`yardplan rollback DIR {planned[1]}` tries again") == 2
    configure(plant)
    assert not problems(plant)
    configure(plant, sections)
    obstacle.unlink()
    publish_again(plant, planned[1])
    assert not problems(plant)


def test_a_kill_before_the_renames_leaves_every_destination_behind(plant, planned):
    configure(plant, '[publish]\nparquet_folder = "lake"')
    publish_again(plant, planned[1])
    kill = (doomed.killed_before_swapping, plant.root, plant.reporting_file.name)
    assert doomed.in_own_process(*kill) == -signal.SIGKILL
    assert "has not reached `publish.parquet_folder`" in problems(plant)
    assert str(plant.import_file) in problems(plant)


def test_a_file_that_could_not_be_replaced_is_behind(plant, planned):
    plant.workbook_file.unlink()
    plant.workbook_file.mkdir()
    publish_again(plant, planned[1])
    assert f"has not reached {plant.workbook_file}" in problems(plant)
    plant.workbook_file.rmdir()
    publish_again(plant, planned[1])
    assert not problems(plant)
