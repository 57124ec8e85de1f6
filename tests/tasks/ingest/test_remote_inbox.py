import os
import traceback

import pytest

from tests.fixtures.postgres import free_port
from tests.fixtures.s3 import SECRET_KEY, bucket_store
from tests.projects import write_project
from tests.tasks.ingest.plant import Plant
from yardplan.errors import SettingsError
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


def faults(findings):
    return [(finding.file, finding.message.partition(". ")[0]) for finding in findings]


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
    [finding], _ = scan(tmp_path, s3_url, "[inputs.limits]\nmax_file_mb = 0.001")
    assert (finding.severity, finding.code, finding.file) == (
        "error",
        "limit_exceeded",
        "yards.csv",
    )
    assert not copies(tmp_path)


def test_a_mistyped_folder_is_no_empty_inbox(tmp_path, s3_url):
    assert scan(tmp_path, s3_url) == ([], [])
    store, bucket = bucket_store(), s3_url.removeprefix("s3://")
    store.pipe(f"{s3_url}/inbox/.keep", b"")
    store.call_s3("put_object", Bucket=bucket, Key="made-in-the-console/")
    for folder in ("inbox", "made-in-the-console"):
        assert scan(tmp_path, f"{s3_url}/{folder}") == ([], [])
    for folder in ("inbx", "in", "inbox/old"):
        with pytest.raises(StoreError, match="the folder does not exist"):
            scan(tmp_path, f"{s3_url}/{folder}")
    with pytest.raises(StoreError, match="a file, not a folder"):
        scan(tmp_path, f"{s3_url}/inbox/.keep")


def test_doubled_slashes_count_as_one(tmp_path, s3_url):
    store = bucket_store()
    store.pipe_file(f"{s3_url}/in//yards.csv", yards(10))
    store.pipe_file(f"{s3_url}/in/yards//south.csv", yards(20))
    loaded = [("yards.csv", 10), ("yards/south.csv", 20)]
    assert scan(tmp_path, f"{s3_url}/in") == ([], loaded)
    store.pipe_file(f"{s3_url}/in/yards.csv", yards(30))
    with pytest.raises(StoreError, match=r"2 files are named yards\.csv"):
        scan(tmp_path, f"{s3_url}/in")


def test_a_store_that_is_away_is_no_empty_inbox(tmp_path, s3_url, monkeypatch):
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


def test_a_share_gives_the_findings_of_a_local_inbox(tmp_path, monkeypatch):
    local = Plant(tmp_path)
    inbox = local.project.inbox
    local.drop("stock/today.csv", "")
    local.drop("archive/stock.csv", "")
    (tmp_path / "exports").mkdir()
    (tmp_path / "exports/south.csv").write_bytes(yards(10))
    (inbox / "yards").symlink_to(tmp_path / "exports")
    (inbox / "lanes.csv").symlink_to(tmp_path / "absent")
    (inbox / "recipes.csv").symlink_to(inbox / "recipes.csv")
    os.mkfifo(inbox / "receipts.csv")

    # Rights would not stop root.
    def refusing(call):
        def refuse(path, *arguments, **options):
            if str(path).startswith((f"{inbox}/stock/", f"{inbox}/archive/")) or (
                call is scandir and str(path) in (f"{inbox}/stock", f"{inbox}/archive")
            ):
                raise PermissionError(13, os.strerror(13), str(path))
            return call(path, *arguments, **options)

        return refuse

    scandir = os.scandir
    monkeypatch.setattr(os, "scandir", refusing(scandir))
    monkeypatch.setattr(os, "stat", refusing(os.stat))
    findings, loaded = scan(tmp_path / "plant", f"file://{inbox}")
    assert findings == local.scan()
    assert ("stock/*", "The file cannot be read: Permission denied") in faults(findings)
    assert loaded == [("yards/south.csv", 10)]
    # The watcher sees what a run reads.
    assert inbox / "yards/south.csv" in InboxState.of(inbox).files


@pytest.mark.parametrize("url", ["sftp://me:hunter2@host/in", "az://box/in?sig=hunter2", "hunter2"])
def test_a_url_with_a_secret_is_refused_without_echo(tmp_path, url):
    project = write_project(tmp_path, f'[storage]\ninbox_url = "{url}"')
    with pytest.raises(SettingsError, match="inbox_url") as caught:
        load_settings(project.settings_file)
    assert "hunter2" not in str(caught.value)
