import subprocess
import sys
import time

import duckdb
import pytest

from yardplan import warehouse as warehouse_module
from yardplan.errors import WarehouseError
from yardplan.settings.storage import StorageSettings
from yardplan.sql import migrations
from yardplan.tables.published import RUN_TABLES
from yardplan.warehouse import (
    connect_alike,
    open_warehouse,
    read_warehouse,
    release_memory,
    scratch_warehouse,
    transaction,
)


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


@pytest.mark.parametrize("opening", [open_warehouse, scratch_warehouse, read_warehouse])
def test_a_newer_releases_warehouse_is_refused_untouched(file, opening):
    # Killed, so that there is a log which opening for writing would fold in.
    then = "db.execute('INSERT INTO schema_version VALUES (999)'); os._exit(0)"
    in_another_process(file, then).communicate()
    before = {path: path.read_bytes() for path in file.parent.iterdir()}
    assert len(before) == 2
    with pytest.raises(WarehouseError, match="newer yardplan"), opening(file):
        pass
    assert {path: path.read_bytes() for path in file.parent.iterdir()} == before


def zeroed(content, start):
    return content[:start] + bytes(len(content) - start)


@pytest.mark.parametrize("opening", [open_warehouse, scratch_warehouse, read_warehouse])
def test_damage_of_any_kind_is_explained_and_the_file_is_left(file, opening):
    with open_warehouse(file) as warehouse:
        warehouse.execute("CREATE TABLE t AS SELECT random() AS x FROM range(200000)")
        warehouse.execute("CHECKPOINT")
        [(block,)] = warehouse.sql("SELECT max(block_id) FROM pragma_storage_info('t')").fetchall()
    whole = file.read_bytes()
    in_rows = 3 * 4096 + block * 2**18 + 100
    for content in (
        b"material_id,quantity\n" * 1000,
        b"",
        whole[:5000],
        whole[: len(whole) // 2],
        zeroed(whole, 4096),
        zeroed(whole, 3 * 4096),
        whole[:in_rows] + b"rot" + whole[in_rows + 3 :],
    ):
        file.write_bytes(content)
        with (
            pytest.raises(WarehouseError, match=r"damaged.*yardplan restore") as caught,
            opening(file) as warehouse,
        ):
            warehouse.execute("SELECT sum(x) FROM t").fetchall()
        assert str(caught.value).startswith(str(file))
        assert file.read_bytes() == content


def test_memory_and_threads_are_limited(file, monkeypatch):
    monkeypatch.setattr("yardplan.warehouse.FEWEST_ROWS_TO_RELEASE", 0)
    with open_warehouse(file, StorageSettings(memory_limit_mb=100, threads=3)) as warehouse:
        release_memory(warehouse, StorageSettings(memory_limit_mb=100, threads=3))
        for connection in (warehouse, connect_alike(warehouse)):
            settings = "SELECT current_setting('memory_limit'), current_setting('threads')"
            [(memory, threads)] = connection.execute(settings).fetchall()
            assert (float(memory.removesuffix("MiB")), threads) == (pytest.approx(95.3, 0.01), 3)
    with (
        pytest.raises(WarehouseError, match="memory_limit_mb"),
        scratch_warehouse(file, StorageSettings(memory_limit_mb=64)) as warehouse,
    ):
        warehouse.execute("SELECT len(list(range)) FROM range(100000000)").fetchall()


@pytest.mark.parametrize("opening", [scratch_warehouse, read_warehouse])
def test_a_reader_sees_what_a_hung_run_has_committed(file, opening, monkeypatch):
    monkeypatch.setattr(warehouse_module, "LOCK_WAIT_SECONDS", 0)
    then = "db.execute('CREATE TABLE t AS SELECT 7; BEGIN; DELETE FROM t'); print(flush=True)"
    with in_another_process(file, f"{then}; time.sleep(60)") as holder:
        holder.stdout.readline()
        try:
            with opening(file) as warehouse:
                assert warehouse.execute("FROM t").fetchall() == [(7,)]
        finally:
            holder.kill()


# Large batches go straight to the file's free blocks, and small ones to the log.
WRITER = """db.execute('CREATE TABLE t (batch INT, x DOUBLE); CREATE TABLE n AS SELECT 0 AS last')
print(flush=True)
for batch in range(1, 10**6):
    rows = 150000 if batch % 2 else 100
    db.execute(f'''BEGIN; DELETE FROM t; INSERT INTO t SELECT {batch}, random() FROM range({rows});
        UPDATE n SET last = {batch}; COMMIT; {"CHECKPOINT" * (batch % 3 == 0)}''')
    time.sleep(0.3 * (batch % 5 == 0))"""


@pytest.mark.slow
def test_every_copy_of_a_warehouse_that_is_being_written_is_one_commit(file, monkeypatch):
    def copy_slowly(source, target):
        with source.open("rb") as original, target.open("wb") as copy:
            copy.write(original.read(2**16))
            time.sleep(0.04)
            copy.write(original.read())

    monkeypatch.setattr(warehouse_module.shutil, "copyfile", copy_slowly)
    with in_another_process(file, WRITER) as writer:
        writer.stdout.readline()
        try:
            seen = set()
            while len(seen) < 8:
                with scratch_warehouse(file) as warehouse:
                    [(last,)] = warehouse.execute("FROM n").fetchall()
                    found = warehouse.execute("SELECT batch, count(x) FROM t GROUP BY 1").fetchall()
                assert found == [(last, 150000 if last % 2 else 100)] * (last > 0)
                assert writer.poll() is None
                seen.add(last)
        finally:
            writer.kill()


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
