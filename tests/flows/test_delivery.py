import io

import pyarrow.parquet as pq
import pytest

from tests.fixtures.s3 import bucket_store
from tests.projects import write_project
from tests.tasks.publish.runs import publish_runs
from yardplan.errors import SettingsError
from yardplan.flows.run.delivery import check_destinations, deliver
from yardplan.flows.stages import run_directly
from yardplan.settings import load_settings
from yardplan.tables.published import PUBLISHED_TABLES
from yardplan.warehouse import open_warehouse


def night(folder, url, run_id):
    project = write_project(
        folder, f'[publish]\nparquet_folder = "{url}/lake/"\n[storage]\npublished_url = "{url}/out"'
    )
    with open_warehouse(project.warehouse_file) as warehouse:
        publish_runs(warehouse, project, run_id)
        return deliver(warehouse, project, load_settings(project.settings_file), run_directly)


def test_parquet_and_the_published_files_reach_s3(tmp_path, s3_url):
    assert night(tmp_path, s3_url, "a") == night(tmp_path, s3_url, "b") == []
    store = bucket_store()
    assert {path.partition("/")[2] for path in store.find(s3_url)} == {
        *(f"lake/{name}.parquet" for name in PUBLISHED_TABLES),
        *(f"out/{file.name}" for file in (tmp_path / "published").iterdir()),
    }
    plan = pq.read_table(io.BytesIO(store.cat(f"{s3_url}/lake/plan.parquet")))
    assert plan["run_id"].to_pylist() == ["b", "b"]
    local = (tmp_path / "published/reporting.duckdb").read_bytes()
    assert store.cat(f"{s3_url}/out/reporting.duckdb") == local
    assert not (tmp_path / "s3:").exists()


def test_a_missing_bucket_is_a_warning_and_is_not_created(tmp_path, s3_url):
    warnings = night(tmp_path, f"{s3_url}-absent", "a")
    assert ["does not exist" in warning for warning in warnings] == [True, True]
    assert not bucket_store().exists(f"{s3_url}-absent")


def test_a_file_system_with_folders_gets_whole_files_by_renaming(tmp_path):
    for run_id in "ab":
        assert night(tmp_path / "plant", f"file://{tmp_path}/share", run_id) == []
    assert len(list((tmp_path / "share/out").iterdir())) == 4
    assert (tmp_path / "share/out/report.html").read_text() == "b"


@pytest.mark.parametrize(
    "settings",
    [
        '[publish]\nparquet_folder = "inbox/lake"',
        '[publish]\nparquet_folder = "s3://b/in/lake"\n[storage]\ninbox_url = "s3://b/in/"',
        '[storage]\npublished_url = "file://{root}/inbox"',
    ],
)
def test_publishing_into_the_inbox_is_refused(tmp_path, settings):
    project = write_project(tmp_path, settings.format(root=tmp_path))
    with pytest.raises(SettingsError, match="outside the inbox"):
        check_destinations(project, load_settings(project.settings_file))
