import struct
import subprocess
import sys
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.flows.plants import reported
from tests.tasks.publish.runs import AWKWARD_TEXT, DOCUMENTS, made_up_run, publish_runs
from yardplan.errors import PublishError, SettingsError
from yardplan.records.results import RunResult
from yardplan.settings.storage import HistorySettings
from yardplan.tables.published import PUBLISHED_TABLES, RUN_TABLES
from yardplan.tasks.publish import (
    load_baseline,
    load_published_run,
    publish,
    publish_to_parquet,
    roll_back,
)
from yardplan.warehouse import connect

KEEP_ALL = HistorySettings()


def shown_run(project):
    """The run that all three files show, which must be one and the same."""
    ids = {project.report_file.read_text(), project.workbook_file.read_text()}
    ids |= {run_id for (run_id,) in reported(project, "SELECT run_id FROM runs WHERE is_current")}
    ids |= {run_id for (run_id,) in reported(project, "SELECT run_id FROM plan")}
    (run_id,) = ids
    return run_id


def kept(project):
    runs = [run_id for (run_id,) in reported(project, "SELECT run_id FROM runs")]
    assert {row[0] for row in reported(project, "SELECT run_id FROM plan_history")} == set(runs)
    return runs


def test_nothing_is_published_at_first(warehouse):
    assert load_published_run(warehouse) is None


def test_a_run_comes_back_as_it_was_stored(warehouse, project):
    run = made_up_run("a")
    publish(warehouse, project, run, DOCUMENTS, KEEP_ALL)
    loaded = load_published_run(warehouse)
    assert loaded.run_id == "a"
    for name in RUN_TABLES:
        pd.testing.assert_frame_equal(
            loaded.tables[name], run.tables[name], check_dtype=name != "runs"
        )


def test_missing_values_are_null(warehouse, project):
    publish_runs(warehouse, project, "a")
    query = "SELECT name, total_cost, orders, planned_as_of FROM plan ORDER BY name NULLS LAST"
    assert reported(project, query) == [
        (AWKWARD_TEXT, 0.1, 7, date(2027, 3, 4)),
        (None, None, None, None),
    ]


@pytest.mark.parametrize("rows", [0, 1])
def test_columns_without_values_may_have_any_type(warehouse, project, rows):
    tables = {
        name: pd.DataFrame(index=range(rows), columns=table.column_names, dtype=float)
        for name, table in RUN_TABLES.items()
    }
    tables["runs"] = made_up_run("a").tables["runs"]
    publish(warehouse, project, RunResult("a", tables), DOCUMENTS, KEEP_ALL)
    assert reported(project, "SELECT path_days, starts_on FROM outlook") == [(None, None)] * rows


def test_the_newest_run_is_shown_and_all_are_kept(warehouse, project):
    publish_runs(warehouse, project, "c", "a", "b")
    assert (shown_run(project), kept(project)) == ("b", ["c", "a", "b"])
    assert len(list(project.published.iterdir())) == 4


def test_publishing_a_run_twice_stores_it_once(warehouse, project):
    publish_runs(warehouse, project, "a", "a")
    assert reported(project, "SELECT count(*) FROM plan_history") == [(2,)]


def test_every_table_and_column_has_a_comment(warehouse, project):
    publish_runs(warehouse, project, "a")
    tables = reported(project, "SELECT table_name FROM duckdb_tables() WHERE comment != ''")
    assert {name for (name,) in tables} == set(PUBLISHED_TABLES)
    assert not reported(project, "FROM duckdb_columns() WHERE NOT internal AND comment IS NULL")


def test_the_file_has_the_format_of_duckdb_1_0(warehouse, project):
    publish_runs(warehouse, project, "a", "b")
    # The header's layout and this number are in DuckDB's table of storage versions.
    assert struct.unpack_from("<8x4sQ", project.reporting_file.read_bytes()) == (b"DUCK", 64)


def test_a_failing_document_publishes_nothing(warehouse, project):
    publish_runs(warehouse, project, "a")
    failing = DOCUMENTS | {"plan.xlsx": lambda result, file: 1 / 0}
    with pytest.raises(ZeroDivisionError):
        publish(warehouse, project, made_up_run("b"), failing, HistorySettings(keep_runs=1))
    assert shown_run(project) == load_published_run(warehouse).run_id == "a"
    assert len(load_published_run(warehouse).tables["plan"]) == 2
    assert len(list(project.published.iterdir())) == 4


@pytest.mark.parametrize("writes", [False, True])
def test_a_dashboard_that_holds_the_file_blocks_nothing(warehouse, project, writes):
    publish_runs(warehouse, project, "a")
    script = f"""
import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only={not writes})
if {writes}:
    db.execute("INSERT INTO plan (run_id) VALUES ('a')")
print(flush=True)
input()
print(db.execute("SELECT max(run_id) FROM plan").fetchone()[0])
"""
    command = [sys.executable, "-c", script, project.reporting_file]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as dashboard:
        dashboard.stdout.readline()
        publish_runs(warehouse, project, "b")
        assert shown_run(project) == "b"
        assert dashboard.communicate(b"\n")[0] == b"a\n"
    assert shown_run(project) == "b"


def test_a_workbook_held_by_excel_gets_a_neighbour(warehouse, project, monkeypatch):
    publish_runs(warehouse, project, "a")
    replace = Path.replace

    def as_on_windows(source, target):
        if target == project.workbook_file:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        (warning,) = publish(warehouse, project, made_up_run("b"), DOCUMENTS, KEEP_ALL)
    neighbour = project.published / "plan.new.xlsx"
    assert "plan.new.xlsx" in warning
    assert neighbour.read_text() == project.report_file.read_text() == "b"
    publish_runs(warehouse, project, "c")
    assert shown_run(project) == "c"
    assert not neighbour.exists()


def test_rollback_walks_back_and_skips_plans_that_were_rolled_back(warehouse, project):
    publish_runs(warehouse, project, "first", "good", "bad")
    roll_back(warehouse, project, None, DOCUMENTS)
    assert shown_run(project) == load_published_run(warehouse).run_id == "good"
    publish_runs(warehouse, project, "worse")
    for expected in ("good", "first"):
        roll_back(warehouse, project, None, DOCUMENTS)
        assert shown_run(project) == expected
    with pytest.raises(PublishError, match="No plan from before"):
        roll_back(warehouse, project, None, DOCUMENTS)
    roll_back(warehouse, project, "worse", DOCUMENTS)
    assert (shown_run(project), kept(project)) == ("worse", ["first", "good", "bad", "worse"])


def test_rollback_and_changes_look_past_runs_that_repeat_a_plan(warehouse, project):
    def night(run_id, advice, as_of="2027-03-04"):
        run = made_up_run(run_id, advice=advice)
        run.tables["runs"] = run.tables["runs"].assign(as_of=pd.Timestamp(as_of))
        if run_id.endswith("again"):
            run.tables["orders"] = run.tables["orders"][::-1]
        publish(warehouse, project, run, DOCUMENTS, KEEP_ALL)
        baseline = load_baseline(warehouse)
        return baseline and baseline.run_id

    assert [night("good", "x"), night("good again", "x")] == [None, None]
    assert [night("bad", "y"), night("bad again", "y")] == ["good again"] * 2
    assert night("next day", "y", "2027-03-05") == "bad again"
    for expected in ("bad again", "good again"):
        roll_back(warehouse, project, None, DOCUMENTS)
        assert shown_run(project) == expected
    with pytest.raises(PublishError, match="differs from it"):
        roll_back(warehouse, project, None, DOCUMENTS)


def test_history_is_taken_from_the_published_file_unless_a_program_wrote_to_it(warehouse, project):
    def names():
        return reported(project, "SELECT DISTINCT run_id, name FROM plan_history WHERE name != ''")

    publish_runs(warehouse, project, "a", "b", "c")
    # Seen only if the history is read from the warehouse again.
    warehouse.execute("UPDATE results.plan SET name = 'reread'")
    publish_runs(warehouse, project, "d", keep_runs=3)
    assert sorted(names()) == [(run_id, AWKWARD_TEXT) for run_id in "bcd"]
    with connect(project.reporting_file) as dashboard:
        dashboard.execute("DELETE FROM plan_history WHERE run_id = 'b'")
    publish_runs(warehouse, project, "e")
    assert sorted(names()) == [("b", "reread"), ("c", "reread"), *((r, AWKWARD_TEXT) for r in "de")]


def test_rollback_refuses_what_is_not_there(warehouse, project):
    with pytest.raises(PublishError, match="No plan has been published"):
        roll_back(warehouse, project, None, DOCUMENTS)
    publish_runs(warehouse, project, "a", "b", keep_runs=1)
    with pytest.raises(SettingsError, match="no run `a`"):
        roll_back(warehouse, project, "a", DOCUMENTS)
    with pytest.raises(PublishError, match="No plan from before"):
        roll_back(warehouse, project, None, DOCUMENTS)
    assert shown_run(project) == "b"


def test_retention_by_count_empties_every_table(warehouse, project):
    publish_runs(warehouse, project, "a", "b", "c", keep_runs=2)
    assert kept(project) == ["b", "c"]
    for name in RUN_TABLES:
        assert not warehouse.execute(f"FROM results.{name} WHERE run_id = 'a'").fetchall()


def test_retention_by_age_spares_the_current_run(warehouse, project):
    for run_id, age_days in [("old", 31), ("recent", 29), ("current", 40)]:
        run = made_up_run(run_id, age_days=age_days)
        publish(warehouse, project, run, DOCUMENTS, HistorySettings(keep_days=30))
    assert kept(project) == ["recent", "current"]


def test_parquet_holds_the_same_tables(warehouse, project):
    folder = project.root / "lake"
    for run_id in "ab":
        publish_runs(warehouse, project, run_id)
        publish_to_parquet(warehouse, folder)
    assert {file.name for file in folder.iterdir()} == {f"{t}.parquet" for t in PUBLISHED_TABLES}
    for name in PUBLISHED_TABLES:
        with (folder / f"{name}.parquet").open("rb") as file:
            rows = [tuple(row.values()) for row in pq.read_table(file).to_pylist()]
        assert rows == reported(project, f"FROM {name}")


def test_a_parquet_folder_that_cannot_be_made_is_named(warehouse, project):
    publish_runs(warehouse, project, "a")
    with pytest.raises(PublishError, match=r"report\.html were not updated"):
        publish_to_parquet(warehouse, project.report_file)
