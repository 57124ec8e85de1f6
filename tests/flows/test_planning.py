"""The flow against a real Prefect server, in this process."""

import errno
import gc
import threading
import time
import weakref
from html.parser import HTMLParser

import psycopg
import pytest
from markdown_it import MarkdownIt
from prefect import flow
from prefect.blocks.system import Secret

from tests.fixtures.postgres import PASSWORD
from tests.flows.plants import (
    STAGES,
    TODAY,
    artifacts,
    configure,
    demand_rows,
    flow_runs,
    published_bytes,
    published_demand,
    reported,
    run_stages,
    set_demand,
    small_plant,
    task_runs,
)
from tests.projects import write_table, yard_rows, yardplan
from yardplan import progress
from yardplan.errors import InputError, SettingsError, YardplanError
from yardplan.flows import plan_inventory, stages
from yardplan.flows.run import stage_tasks
from yardplan.flows.run.artifacts import as_text
from yardplan.flows.run.command import run_once
from yardplan.flows.service.server.api import flush_records
from yardplan.tables.published import PUBLISHED_TABLES

pytestmark = pytest.mark.usefixtures("prefect_server")

HOSTILE = "<script>alert(1)</script> **a**|[b](c) `d` _e_ ![f](g) &amp; \\"


@pytest.fixture(autouse=True)
def retry_at_once(monkeypatch):
    monkeypatch.setattr(stage_tasks, "RETRY_DELAYS_SECONDS", [0.01, 0.01])


class Rendered(HTMLParser):
    def __init__(self, markdown):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(markdown))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_as_a_subflow_it_shows_its_stages_and_artifacts(plant, client):
    @flow
    def nightly():
        return plan_inventory(project=plant.root, as_of=TODAY.isoformat())

    outcome = nightly()

    assert reported(plant, "SELECT run_id, as_of, status, cost, gap FROM runs") == [
        (outcome.run_id, TODAY, "complete", outcome.cost, outcome.gap)
    ]
    assert outcome.warnings == ()
    (run,) = flow_runs(client, plant)
    assert run.parent_task_run_id
    assert run.name == f"{plant.root.name} as of {TODAY} ({outcome.run_id}, complete)"
    tasks = task_runs(client, run, last="publish")
    assert [task.name for task in tasks] == STAGES
    names = {task.id: task.name for task in tasks}
    graph = {
        task.name: {names[source.id] for sources in task.task_inputs.values() for source in sources}
        for task in tasks
    }
    assert (graph["ingest"], graph["validate"], graph["fit"]) == (set(), {"ingest"}, {"validate"})
    assert graph["solve"] == {"validate", "fit"}
    assert graph["compare"] >= {"validate", "fit", "solve", "simulate", "orders"}
    assert graph["publish"] >= {"compare"}
    assert any("audit" in sources for sources in graph.values())
    assert [names[source.id] for source in tasks[2].task_inputs["inputs"]] == ["validate"]
    shown = artifacts(client, run)
    assert f"{outcome.cost:,.0f}" in shown["summary"]
    for (message,) in reported(plant, "SELECT message FROM findings"):
        assert message in Rendered(shown["findings"]).text


def test_the_flow_and_a_plain_run_publish_the_same_tables(plant, tmp_path):
    twin = small_plant(tmp_path / "twin")
    plan_inventory(plant.root, TODAY)
    run_stages(twin, TODAY)
    for name, table in PUBLISHED_TABLES.items():
        own = {"run_id", "started_at", "published_at"}
        columns = ", ".join(f'"{column}"' for column in table.column_names if column not in own)
        select = f"SELECT {columns} FROM {name}"
        assert repr(reported(twin, select)) == repr(reported(plant, select)), name


def test_a_process_that_runs_again_keeps_nothing_of_the_run_before(plant):
    tables = weakref.ref(run_once(plant, TODAY).result.tables["plan"])
    frozen = gc.get_freeze_count()
    run_once(plant, TODAY)
    gc.collect()
    assert tables() is None
    assert gc.get_freeze_count() <= frozen


def test_a_time_limit_ends_the_flow_as_failed_and_tells_once(plant, client, receiver, monkeypatch):
    configure(plant, receiver.settings, schedule="settle_seconds = 0\nrun_limit_minutes = 0.03")
    monkeypatch.setattr(stages, "ingest", lambda *arguments: time.sleep(100))
    with pytest.raises(YardplanError, match="run_limit_minutes"):
        plan_inventory(plant.root)
    assert flow_runs(client, plant)[0].state.is_failed()
    assert [message["subject"].rpartition(": ")[2] for message in receiver.messages] == [
        "run failed"
    ]


def test_prefect_neither_copies_nor_walks_nor_keeps_what_stages_pass_on():
    class Table(list):
        def __iter__(self):
            pytest.fail("It was walked.")

    @flow
    def two_stages():
        stage = stage_tasks.StageTasks()
        table = stage("first", lambda: Table([1]))
        assert stage("second", lambda given: id(given), table) == id(table)
        reference = weakref.ref(table)
        del table
        return reference() is None

    assert two_stages()


def test_a_partial_run_notifies_and_names_stay_text(tmp_path, client, receiver):
    plant = small_plant(tmp_path / "partial", ore=HOSTILE)
    configure(plant, receiver.settings)
    write_table(plant.inbox / "yards.csv", yard_rows(A=40, B=2000))

    assert plan_inventory(plant.root).status == "partial"

    (message,) = receiver.messages
    assert message["subject"] == "yardplan partial: partial plan"
    assert "1 of 2 yard groups" in message["body"]
    assert "<" not in message["body"]
    pages = [Rendered(page) for page in artifacts(client, flow_runs(client, plant)[0]).values()]
    assert any(HOSTILE in page.text for page in pages)
    assert not any(page.tags & {"script", "a", "img", "em", "code", "strong"} for page in pages)


@pytest.mark.parametrize("text", [HOSTILE, "a\\|b", "~~x~~", "<!-- c -->", "$x$"])
def test_text_survives_a_table_cell(text):
    page = Rendered(f"| a |\n| --- |\n| {as_text(text)} |")
    assert page.text.split() == ["a", *text.split()]


def test_bad_data_is_not_retried_and_notifies(plant, client, receiver):
    configure(plant, receiver.settings)
    (plant.inbox / "demand_plan.csv").unlink()

    with pytest.raises(InputError, match="demand"):
        plan_inventory(plant.root)

    (run,) = flow_runs(client, plant)
    assert run.state.is_failed()
    assert [task.run_count for task in task_runs(client, run, last="validate")] == [1, 1]
    (message,) = receiver.messages
    assert message["subject"].endswith("run failed")
    assert "demand" in message["body"]
    assert not plant.reporting_file.exists()


def test_a_mistake_in_the_settings_notifies_too(plant, receiver):
    configure(plant, f"{receiver.settings}\n[plan]\nhorizon = 3")
    with pytest.raises(SettingsError):
        plan_inventory(plant.root)
    assert "horizon_days" in receiver.messages[0]["body"]


def test_a_wrong_date_is_refused(plant):
    with pytest.raises(SettingsError, match="YYYY-MM-DD"):
        plan_inventory(plant.root, as_of="03/04/2027")


def test_a_transient_fault_is_retried_in_silence(plant, client, receiver, monkeypatch):
    configure(plant, receiver.settings)
    faults, ingest = [OSError(errno.ESTALE, "Stale file handle")], stages.ingest

    def on_a_faltering_share(*arguments):
        if faults:
            raise faults.pop()
        return ingest(*arguments)

    monkeypatch.setattr(stages, "ingest", on_a_faltering_share)
    assert plan_inventory(plant.root).status == "complete"
    assert task_runs(client, flow_runs(client, plant)[0], last="publish")[0].run_count == 2
    assert receiver.messages == []


def test_a_file_that_is_still_being_copied_is_read_whole(plant, tmp_path):
    write_table(tmp_path / "whole.csv", demand_rows(30))
    content = (tmp_path / "whole.csv").read_bytes()
    cut = content.index(b"15000") + 3

    class CopyEndsOnceItIsAwaited(progress.Listener):
        def stage_advanced(self, done, total, detail):
            if "to finish arriving" in detail and not copy.closed:
                copy.write(content[cut:])
                copy.close()

    with (plant.inbox / "demand_plan.csv").open("wb", buffering=0) as copy:
        copy.write(content[:cut])
        with progress.listening(CopyEndsOnceItIsAwaited()):
            plan_inventory(plant.root)
    assert published_demand(plant) == 30


def test_a_second_run_waits_for_the_run_lock(plant):
    second_waits, heard = threading.Event(), []

    class Second(progress.Listener):
        def stage_started(self, name):
            heard.append(("second", name))
            second_waits.set()

    def run_second():
        with progress.listening(Second()):
            plan_inventory(plant.root)

    second = threading.Thread(target=run_second)

    class First(progress.Listener):
        def stage_started(self, name):
            heard.append(("first", name))
            if name == "ingest":
                second.start()
                assert second_waits.wait(120)

    with progress.listening(First()):
        plan_inventory(plant.root)
    second.join()

    assert heard.pop(1) == ("second", "wait")
    assert heard == [(who, stage) for who in ("first", "second") for stage in STAGES]
    assert reported(plant, "SELECT count(*) FROM runs") == [(2,)]


def test_postgres_down_then_caught_up_then_rolled_back(plant, client, postgres_server, receiver):
    Secret(value=postgres_server.url).save("reporting", overwrite=True)
    publish = 'postgres_secret = "reporting"\npostgres_schema = "outage"\nparquet_folder = "lake"'
    configure(plant, f"{receiver.settings}\n[publish]\n{publish}")

    def in_postgres(select):
        with psycopg.connect(postgres_server.url) as database:
            return database.execute(select).fetchall()

    postgres_server.stop()
    try:
        first = plan_inventory(plant.root)
    finally:
        postgres_server.start()
    (warning,) = first.warnings
    assert "cannot be reached" in warning
    assert warning in receiver.messages[0]["body"]
    assert published_demand(plant) == 10
    (run,) = flow_runs(client, plant)
    assert run.state.is_completed()
    postgres, parquet = task_runs(client, run, last="parquet")[-2:]
    assert (postgres.state_name, postgres.run_count) == ("Failed", 3)
    assert parquet.state_name == "Completed"

    set_demand(plant, 20)
    second = plan_inventory(plant.root)
    assert second.warnings == ()
    standing = "SELECT run_id, is_current FROM outage.runs ORDER BY started_at"
    assert in_postgres(standing) == [(first.run_id, False), (second.run_id, True)]
    assert in_postgres("SELECT count(*) FROM outage.plan_history") == [(4,)]

    rollback = yardplan("rollback", plant.root)
    assert (rollback.returncode, first.run_id in rollback.stdout) == (0, True), rollback.stderr
    assert published_demand(plant) == 10
    assert first.run_id in plant.report_file.read_text()
    assert in_postgres(standing) == [(first.run_id, True), (second.run_id, False)]
    lake = f"SELECT DISTINCT run_id FROM '{plant.root}/lake/orders.parquet'"
    assert reported(plant, lake) == [(first.run_id,)]

    flush_records()
    told = [client.read_logs(), artifacts(client, run), receiver.messages, rollback, postgres]
    assert PASSWORD not in repr(told)
    assert not any(PASSWORD.encode() in content for content in published_bytes(plant))


def test_missing_blocks_and_variables_cost_no_plan(plant):
    sections = '[publish]\npostgres_env = "NO_SUCH_URL"\n[notify]\nblock = "slack-webhook/absent"'
    configure(plant, sections)
    undelivered, unsent = plan_inventory(plant.root).warnings
    assert "NO_SUCH_URL" in undelivered
    assert "slack-webhook/absent" in unsent
    assert published_demand(plant) == 10
