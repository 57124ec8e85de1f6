import subprocess
import sys

import duckdb
import pytest

from yardplan import warehouse as warehouse_module
from yardplan.errors import WarehouseError
from yardplan.sql import migrations
from yardplan.tables.published import RUN_TABLES
from yardplan.warehouse import open_warehouse, scratch_warehouse, transaction


@pytest.fixture
def file(tmp_path):
    file = tmp_path / "warehouse.duckdb"
    with open_warehouse(file):
        pass
    return file


def versions(connection):
    return [version for (version,) in connection.execute("FROM schema_version").fetchall()]


def in_another_process(file, then):
    script = f"import duckdb, os, sys, time; db = duckdb.connect(sys.argv[1]); {then}"
    return subprocess.Popen([sys.executable, "-c", script, file], stdout=subprocess.PIPE)


def test_each_migration_runs_once(file):
    with open_warehouse(file) as warehouse:
        assert versions(warehouse) == list(range(1, len(migrations()) + 1))


def test_the_migrations_give_the_declared_result_tables(file):
    """If this fails after a release, add a migration; never edit a released one."""
    with open_warehouse(file) as warehouse:
        for name, table in RUN_TABLES.items():
            stored = {
                row[0]: row[1] for row in warehouse.execute(f"DESC results.{name}").fetchall()
            }
            assert stored == {"run_id": "VARCHAR"} | {c.name: c.sql_type for c in table.columns}


def test_a_failing_migration_leaves_the_version_before_it(file, monkeypatch):
    scripts = [*migrations(), "CREATE TABLE fine (a INT)", "CREATE TABLE half (a INT); FROM absent"]
    monkeypatch.setattr(warehouse_module, "migrations", lambda: scripts)
    with pytest.raises(duckdb.CatalogException), open_warehouse(file):
        pass
    with duckdb.connect(file) as connection:
        tables = {name for (name,) in connection.execute("SHOW TABLES").fetchall()}
        assert tables & {"fine", "half"} == {"fine"}
        assert max(versions(connection)) == len(scripts) - 1


@pytest.mark.parametrize("opening", [open_warehouse, scratch_warehouse])
def test_a_newer_releases_warehouse_is_refused_untouched(file, opening):
    # Killed, so that there is a log which opening for writing would fold in.
    then = "db.execute('INSERT INTO schema_version VALUES (999)'); os._exit(0)"
    in_another_process(file, then).communicate()
    before = {path: path.read_bytes() for path in file.parent.iterdir()}
    assert len(before) == 2
    with pytest.raises(WarehouseError, match="newer yardplan"), opening(file):
        pass
    assert {path: path.read_bytes() for path in file.parent.iterdir()} == before


def test_a_file_that_is_no_database_is_refused_untouched(file):
    file.write_text("material_id,quantity\n" * 1000)
    with pytest.raises(WarehouseError, match="cannot be opened"), open_warehouse(file):
        pass
    assert file.read_text() == "material_id,quantity\n" * 1000


def test_another_program_is_waited_for_and_then_named(file, monkeypatch):
    with in_another_process(file, "print(flush=True); time.sleep(60)") as holder:
        holder.stdout.readline()
        monkeypatch.setattr(warehouse_module, "LOCK_WAIT_SECONDS", 0.3)
        with pytest.raises(WarehouseError, match="held by another"), open_warehouse(file):
            pass
        monkeypatch.undo()
        holder.terminate()
        with open_warehouse(file) as warehouse:
            assert versions(warehouse)


def test_a_scratch_copy_sees_a_killed_runs_log_and_changes_nothing(file):
    in_another_process(file, "db.execute('CREATE TABLE t AS SELECT 7'); os._exit(0)").communicate()
    before = {path: path.read_bytes() for path in file.parent.iterdir()}
    with scratch_warehouse(file) as copy:
        assert copy.execute("FROM t").fetchall() == [(7,)]
        copy.execute("DROP TABLE t")
    assert {path: path.read_bytes() for path in file.parent.iterdir()} == before


def test_a_deleted_warehouses_log_is_not_applied_to_the_next(file):
    in_another_process(file, "db.execute('CREATE TABLE t AS SELECT 7'); os._exit(0)").communicate()
    file.unlink()
    with open_warehouse(file) as warehouse:
        assert ("t",) not in warehouse.execute("SHOW TABLES").fetchall()


def test_ctrl_c_undoes_a_transaction(file):
    def interrupted(warehouse):
        with transaction(warehouse):
            warehouse.execute("DELETE FROM schema_version")
            raise KeyboardInterrupt

    with open_warehouse(file) as warehouse:
        with pytest.raises(KeyboardInterrupt):
            interrupted(warehouse)
        assert versions(warehouse)
