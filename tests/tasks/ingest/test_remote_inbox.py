import traceback

import pytest

from tests.fixtures.postgres import free_port
from tests.fixtures.s3 import SECRET_KEY, bucket_store
from tests.projects import write_project
from yardplan.errors import InputError, SettingsError
from yardplan.flows.guards.inbox import InboxState, SettledInbox
from yardplan.object_stores import StoreError
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.tasks.ingest import ingest
from yardplan.warehouse import open_warehouse


def yards(capacity):
    return f"yard_id,capacity\nY,{capacity}\n".encode()


def scan(folder, url, settings=""):
    """The findings, and the file and capacity of each row that has been loaded so far."""
    project = write_project(folder, f'[storage]\ninbox_url = "{url}"\n{settings}')
    run = Run.start(project, load_settings(project.settings_file), None)
    with open_warehouse(project.warehouse_file) as warehouse:
        findings = SettledInbox(url, 0).read(lambda: ingest(warehouse, run))
        loaded = "SELECT file, capacity FROM raw.yards JOIN loads USING (load_id) ORDER BY load_id"
        return findings, warehouse.execute(loaded).fetchall()


def copies(folder):
    return {path: path.stat().st_ino for path in folder.glob(".yardplan/inbox/*/*")}


def test_a_file_is_fetched_and_loaded_once_for_each_content(tmp_path, s3_url):
    store, url = bucket_store(), f"{s3_url}/in"
    store.pipe(f"{url}/yards.csv", yards(10))
    assert scan(tmp_path, url) == ([], [("yards.csv", 10)])
    fetched, state = copies(tmp_path), InboxState.of(url)
    assert scan(tmp_path, url) == ([], [("yards.csv", 10)])
    assert (copies(tmp_path), InboxState.of(url)) == (fetched, state)
    # Of the same size, and most likely within the same second.
    store.pipe(f"{url}/yards.csv", yards(20))
    assert InboxState.of(url).fingerprint != state.fingerprint
    assert scan(tmp_path, url)[1] == [("yards.csv", 10), ("yards.csv", 20)]
    assert len(copies(tmp_path)) == 1


def test_names_are_judged_as_in_a_local_inbox(tmp_path, s3_url):
    store, url = bucket_store(), f"{s3_url}/in"
    for name in ("in/yards/Süd [1]*.csv", "in/yards.csv.part", "in/letter.pdf", "in2/yards.csv"):
        store.pipe_file(f"{s3_url}/{name}", yards(10))
    findings, loaded = scan(tmp_path, url)
    assert loaded == [("yards/Süd [1]*.csv", 10)]
    assert [(f.code, f.file) for f in findings] == [("unrecognised_file", "letter.pdf")]
    assert len(copies(tmp_path)) == 1


def test_a_file_beyond_the_limit_is_not_fetched(tmp_path, s3_url):
    bucket_store().pipe(f"{s3_url}/yards.csv", yards(10) * 100)
    with pytest.raises(InputError, match=r"yards\.csv.*max_file_mb"):
        scan(tmp_path, s3_url, "[inputs.limits]\nmax_file_mb = 0.001")
    assert not copies(tmp_path)


def test_a_store_that_is_away_is_no_empty_inbox(tmp_path, s3_url, monkeypatch):
    assert scan(tmp_path, f"{s3_url}/empty") == ([], [])
    with pytest.raises(StoreError, match="does not exist"):
        scan(tmp_path, f"{s3_url}-absent/in")
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{free_port()}")
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
    monkeypatch.setattr("s3fs.S3FileSystem.retries", 1)
    with pytest.raises(ConnectionError, match="cannot be reached") as caught:
        scan(tmp_path, s3_url)
    told = "".join(traceback.format_exception(caught.value))
    assert SECRET_KEY not in told
    assert "127.0.0.1" not in told


def test_any_file_system_of_fsspec_serves(tmp_path):
    share = tmp_path / "share"
    with pytest.raises(StoreError, match="does not exist"):
        scan(tmp_path / "plant", f"file://{share}")
    share.mkdir()
    (share / "yards.csv").write_bytes(yards(10))
    assert scan(tmp_path / "plant", f"file://{share}") == ([], [("yards.csv", 10)])
    with pytest.raises(StoreError, match="does not know addresses of the form s4://"):
        scan(tmp_path / "plant", "s4://bucket")


@pytest.mark.parametrize("url", ["sftp://me:hunter2@host/in", "az://box/in?sig=hunter2", "hunter2"])
def test_a_url_with_a_secret_is_refused_without_echo(tmp_path, url):
    project = write_project(tmp_path, f'[storage]\ninbox_url = "{url}"')
    with pytest.raises(SettingsError, match="inbox_url") as caught:
        load_settings(project.settings_file)
    assert "hunter2" not in str(caught.value)
