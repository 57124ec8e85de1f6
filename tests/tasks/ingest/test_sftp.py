import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import traceback

import fsspec.config
import psutil
import pyarrow.parquet as pq
import pytest

from tests.fixtures.postgres import free_port
from tests.fixtures.sftp import Sshd, running_sshd
from tests.flows.plants import configure, eventually, published_demand, small_plant
from tests.projects import write_project
from tests.tasks.ingest.test_remote_inbox import faults, scan, yards
from yardplan.flows.guards.inbox import InboxState
from yardplan.flows.guards.retries import is_transient
from yardplan.flows.service.watcher import Watcher
from yardplan.object_stores import StoreError, in_store
from yardplan.settings import load_settings
from yardplan.tasks.publish import upload


@pytest.fixture
def url(sftp_server, sftp_folder):
    return sftp_server.url(sftp_folder)


@pytest.fixture
def set_options(monkeypatch):
    def set_options(**options):
        for name, value in options.items():
            monkeypatch.setenv(f"FSSPEC_SFTP_{name.upper()}", str(value))
        # As fsspec does when it is imported.
        fsspec.config.set_conf_env(fsspec.config.conf)

    return set_options


def failure(url, cause):
    with pytest.raises(StoreError, match=cause) as caught:
        InboxState.of(url)
    return caught.value


def sessions(server):
    return psutil.Process(server.pid).children(recursive=True)


def test_a_run_reads_from_sftp_and_publishes_there(tmp_path, sftp_server, sftp_folder, url):
    project = small_plant(tmp_path / "plant")
    shutil.move(project.inbox, sftp_folder / "in")
    configure(
        project,
        f'[storage]\ninbox_url = "{url}/in"\npublished_url = "{url}/out"\n'
        f'[publish]\nparquet_folder = "{url}/lake/plan"',
    )
    ssh = (tmp_path / "home/.ssh").rename(tmp_path / "keys")
    environment = {name: value for name, value in os.environ.items() if "PREFECT" not in name}
    environment["FSSPEC_SFTP_KEY_FILENAME"] = str(ssh / "id_ed25519")
    environment["FSSPEC_SFTP_KNOWN_HOSTS"] = str(ssh / "known_hosts")
    command = [sys.executable, "-m", "yardplan", "run", project.root]
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert published_demand(project) == 10
    assert (sftp_folder / "out/report.html").read_bytes() == project.report_file.read_bytes()
    plan = pq.read_table(sftp_folder / "lake/plan/plan.parquet")
    assert sorted(plan["material_id"].to_pylist()) == ["COAL", "ORE"]


def test_links_are_followed_and_sessions_are_closed(tmp_path, sftp_server, sftp_folder, url):
    (sftp_folder / "in").mkdir()
    (sftp_folder / "exports").mkdir()
    (sftp_folder / "in/yards").symlink_to(sftp_folder / "exports")
    (sftp_folder / "exports/Süd #1.csv").symlink_to(sftp_folder / "latest")
    for capacity in (10, 200):
        (sftp_folder / "latest").write_bytes(yards(capacity))
        findings, loaded = scan(tmp_path / "plant", f"{url}/in")
        assert (findings, loaded[-1]) == ([], ("yards/Süd #1.csv", capacity))
    failure(f"{url}/inn", "does not exist")
    failure(f"{url}/latest", "a file, not a folder")
    eventually(lambda: not sessions(sftp_server), 30)


def test_the_root_of_a_server_is_a_folder_too(sftp_server, sftp_folder):
    listed = in_store(sftp_server.url("/"), "", lambda store, folder: store.ls(folder))
    assert f"/{sftp_folder.parts[1]}" in listed


@pytest.mark.parametrize("mode", [0o000, 0o444])
def test_what_may_not_be_read_is_reported(tmp_path, sftp_folder, url, mode):
    for name in ("yards/a.csv", "lost+found/1", ".snapshot/1", "stock.csv", "yards.csv"):
        (sftp_folder / name).parent.mkdir(exist_ok=True)
        (sftp_folder / name).write_bytes(yards(10))
    for name in ("yards", "lost+found", ".snapshot"):
        (sftp_folder / name).chmod(mode)
    (sftp_folder / "stock.csv").chmod(0)
    os.mkfifo(sftp_folder / "lanes.csv")
    findings, loaded = scan(tmp_path / "plant", url)
    assert loaded == [("yards.csv", 10)]
    assert faults(findings) == [
        ("lanes.csv", "This is not an ordinary file"),
        ("stock.csv", "The file cannot be read: Permission denied"),
        ("yards/*", "The file cannot be read: Permission denied"),
        ("lost+found/", "1 file in this folder was not read"),
    ]
    failure(f"{url}/yards", "access was refused")


def test_only_a_known_server_is_trusted(tmp_path, sftp_server, url, set_options):
    known_hosts = tmp_path / "home/.ssh/known_hosts"
    known_hosts.write_text(sftp_server.known_host("other_key"))
    assert not is_transient(failure(url, "host key is not the one in known_hosts"))
    known_hosts.write_text(f"# {sftp_server.known_host()}")
    assert not is_transient(failure(url, "host key is not known"))
    failure(url.replace("sftp:", "ssh:"), "host key is not known")
    failure(f"simplecache::{url}", "cannot be chained")
    known_hosts.write_text(sftp_server.known_host())
    subprocess.run(["ssh-keygen", "-H", "-f", known_hosts], check=True, capture_output=True)
    known_hosts.write_text(f"@cert-authority {sftp_server.known_host()}{known_hosts.read_text()}")
    assert not InboxState.of(url).files
    set_options(known_hosts=tmp_path / "absent")
    failure(url, "FSSPEC_SFTP_KNOWN_HOSTS cannot be read")


def test_a_failed_login_is_not_tried_again(tmp_path, sftp_server, url, set_options):
    key = (tmp_path / "home/.ssh/id_ed25519").rename(tmp_path / "key")
    lock = ["ssh-keygen", "-p", "-a", "1", "-N", "271828", "-f", key]
    subprocess.run(lock, check=True, capture_output=True)
    for file in (sftp_server.folder / "other_key", tmp_path / "absent", key):
        set_options(key_filename=file, passphrase="hunter2")
        error = failure(url, "the login failed")
        assert not is_transient(error)
        assert "hunter2" not in "".join(traceback.format_exception(error))
    eventually(lambda: not sessions(sftp_server), 30)
    set_options(passphrase=271828)
    assert not InboxState.of(url).files


def test_the_watcher_pauses_after_a_failed_login(tmp_path, url):
    project = write_project(tmp_path / "plant", f'[storage]\ninbox_url = "{url}"')
    watcher = Watcher(project, load_settings(project.settings_file))
    key = tmp_path / "home/.ssh/id_ed25519"
    key.rename(tmp_path / "key")
    with pytest.raises(StoreError, match="the login failed"):
        watcher.reason_to_run(0)
    (tmp_path / "key").rename(key)
    with pytest.raises(StoreError, match="the login failed"):
        watcher.reason_to_run(5)
    assert watcher.reason_to_run(600) is None


def test_a_server_that_is_down_or_silent_is_tried_again(sftp_folder, set_options, caplog):
    def url_at(port):
        return Sshd(sftp_folder, port, 0).url("/in")

    assert is_transient(failure(url_at(free_port()), "cannot be reached"))
    with socket.create_server(("127.0.0.1", 0)) as server:
        hanging_up = threading.Thread(target=lambda: server.accept()[0].close())
        hanging_up.start()
        assert is_transient(failure(url_at(server.getsockname()[1]), "cannot be reached"))
        hanging_up.join()
        set_options(timeout=0.2)
        assert is_transient(failure(url_at(server.getsockname()[1]), "did not answer in time"))
    assert not caplog.records


def test_a_session_that_freezes_is_given_up(sftp_server, url, set_options):
    frozen = []

    def freeze_and_list(store, folder):
        frozen.extend(sessions(sftp_server))
        for process in frozen:
            process.send_signal(signal.SIGSTOP)
        store.ls(folder)

    eventually(lambda: not sessions(sftp_server), 30)
    set_options(timeout=3)
    try:
        with pytest.raises(ConnectionError, match="did not answer in time"):
            in_store(url, "", freeze_and_list)
    finally:
        for process in frozen:
            process.send_signal(signal.SIGCONT)


@pytest.mark.parametrize("options", ["", "-P posix-rename"])
def test_published_files_are_replaced(tmp_path, sftp_server, sftp_folder, options):
    report, sheet = tmp_path / "report.html", tmp_path / "old.xlsx"
    sheet.touch()
    with running_sshd(sftp_server.folder, options) as server:
        (tmp_path / "home/.ssh/known_hosts").write_text(server.known_host())
        for text, files in (("a", [report, sheet]), ("b", [report])):
            report.write_text(text)
            upload(files, server.url(sftp_folder / "out"), lambda name: name.endswith(".xlsx"))
    assert {file.name: file.read_text() for file in sftp_folder.glob("out/*")} == {report.name: "b"}
