import secrets
import shutil
import socket
import traceback

import psycopg
import pytest

from tests.fixtures.postgres import PASSWORD, free_port
from tests.flows.plants import eventually, reported
from tests.tasks.publish.runs import DOCUMENTS, made_up_run, publish_runs
from yardplan.errors import PublishError
from yardplan.flows.maintenance.backup import back_up
from yardplan.flows.maintenance.restore import restore
from yardplan.project import Project
from yardplan.settings.storage import HistorySettings
from yardplan.tables.published import PUBLISHED_TABLES
from yardplan.tasks.publish import note_rebuilt, publish, publish_to_postgres, roll_back
from yardplan.warehouse import open_warehouse


@pytest.fixture
def schema():
    return f"plant_{secrets.token_hex(4)}"


@pytest.fixture
def database(postgres_url, schema):
    with psycopg.connect(postgres_url, autocommit=True) as connection:
        connection.execute(f"SET search_path = {schema}")
        yield connection


@pytest.fixture
def deliver(warehouse, project, postgres_url, schema):
    def publish_and_deliver(*run_ids, **retention):
        publish_runs(warehouse, project, *run_ids, **retention)
        publish_to_postgres(warehouse, project, postgres_url, schema)

    return publish_and_deliver


def run_ids(database, table):
    return sorted(row[0] for row in database.execute(f"SELECT DISTINCT run_id FROM {table}"))


def assert_same_as_local(database, project):
    for name in PUBLISHED_TABLES:
        there = database.execute(f"SELECT * FROM {name}").fetchall()
        assert sorted(map(repr, there)) == sorted(map(repr, reported(project, f"FROM {name}")))


def test_it_follows_missed_runs_retention_and_rollback(deliver, database, warehouse, project):
    deliver("a")
    assert_same_as_local(database, project)
    deliver("b", "c", "d", keep_runs=3)
    assert run_ids(database, "plan_history") == ["b", "c", "d"]
    roll_back(warehouse, project, None, DOCUMENTS)
    deliver()
    assert run_ids(database, "plan") == ["c"]
    assert_same_as_local(database, project)


@pytest.fixture
def night(postgres_url, schema, tmp_path, monkeypatch):
    """Publish from the project in a folder, each time as from a new container."""
    monkeypatch.setattr(socket, "gethostname", lambda: secrets.token_hex(6))

    def publish_from(folder, *run_ids, take_over=None, **retention):
        project = Project(tmp_path / folder)
        project.root.mkdir(exist_ok=True)
        project.settings_file.touch()
        with open_warehouse(project.warehouse_file) as warehouse:
            publish_runs(warehouse, project, *run_ids, **retention)
            publish_from.warnings = publish_to_postgres(
                warehouse, project, postgres_url, schema, take_over
            )
        return project

    return publish_from


def standing(database):
    """The runs in the history, and the one that is shown."""
    assert run_ids(database, "runs") == run_ids(database, "plan_history")
    assert run_ids(database, "runs WHERE is_current") == run_ids(database, "orders")
    return run_ids(database, "runs"), *run_ids(database, "plan")


def test_a_new_warehouse_adds_to_the_history_and_expires_only_its_own(night, database):
    night("plant", "a", "b").warehouse_file.unlink()
    night("plant", "c")
    assert standing(database) == (["a", "b", "c"], "c")
    night("plant", "d", keep_runs=1)
    assert standing(database) == (["a", "b", "d"], "d")


def test_another_project_is_refused_until_it_takes_over(night, database):
    night("north", "n1")
    with pytest.raises(PublishError, match=r'another project.*north.*postgres_take_over = "n1"'):
        night("south", "s1")
    assert standing(database) == (["n1"], "n1")
    night("south", take_over="n1")
    with pytest.raises(PublishError, match=r"another project.*south"):
        night("north", "n2")
    night("south", "s2")
    assert standing(database) == (["n1", "s1", "s2"], "s2")


def test_a_copy_of_the_project_is_refused_and_a_move_is_not(night, database, tmp_path):
    shutil.copytree(night("plant", "a").root, tmp_path / "trial")
    with pytest.raises(PublishError, match="another project"):
        night("trial", "t", keep_runs=1)
    (tmp_path / "plant").rename(tmp_path / "moved")
    night("moved", "b")
    assert standing(database) == (["a", "b"], "b")


def test_a_folder_that_is_made_anew_on_its_machine_keeps_the_schema(night, database, monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "server")
    shutil.rmtree(night("plant", "a").root)
    night("plant", "b")
    assert (standing(database), night.warnings) == ((["a", "b"], "b"), [])


def test_another_project_at_the_same_path_in_its_container_is_refused(night, tmp_path):
    night("plant", "a").root.rename(tmp_path / "in another container")
    with pytest.raises(PublishError, match="another project"):
        night("plant", "x")
    note_rebuilt(Project(tmp_path / "plant"))
    with pytest.raises(PublishError, match="another project"):
        night("plant", "y")


@pytest.mark.parametrize("has_notes", [True, False], ids=["this release", "an earlier release"])
def test_a_backup_that_is_restored_in_place_keeps_the_schema(night, database, tmp_path, has_notes):
    back_up(night("plant", "a"), backup := str(tmp_path / "b.zip"))
    project = night("plant", "b")
    if not has_notes:
        shutil.rmtree(project.state_folder)
    restore(project, backup)
    night("plant", "c")
    assert (standing(database), night.warnings) == ((["a", "b", "c"], "c"), [])


def test_a_lost_folder_is_rebuilt_with_a_warning_and_never_shares_the_schema(
    night, database, tmp_path, monkeypatch
):
    monkeypatch.setattr("yardplan.flows.run.delivery.documents", lambda *_, **__: DOCUMENTS)
    back_up(night("plant", "a"), backup := str(tmp_path / "b.zip"))
    original = night("plant", "b").root.rename(tmp_path / "in another container")
    restore(Project(tmp_path / "trial"), backup)
    with pytest.raises(PublishError, match="another project"):
        night("trial", "t")
    restore(Project(tmp_path / "plant"), backup)
    rebuilt = night("plant", "c").root.rename(tmp_path / "in a third")
    assert "run b was not in the backup" in night.warnings[0]
    original.rename(tmp_path / "plant")
    with pytest.raises(PublishError, match="another project"):
        night("plant", "d")
    night("plant", take_over="c").root.rename(original)
    rebuilt.rename(tmp_path / "plant")
    with pytest.raises(PublishError, match="another project"):
        night("plant", "e")
    assert standing(database) == (["a", "b", "c", "d"], "d")


def test_a_schema_of_the_first_release_stays_with_its_project_and_grows(night, database):
    night("plant", "a")
    database.execute(
        "COMMENT ON TABLE runs IS 'One row per kept run. Written by yardplan.';"
        "DROP TABLE forecast; ALTER TABLE projection DROP COLUMN headroom, DROP COLUMN site_id"
    )
    with pytest.raises(PublishError, match="another project"):
        night("other", "x")
    assert_same_as_local(database, night("plant", "b"))


@pytest.fixture
def publication(database, schema):
    def create():
        database.execute(f"CREATE PUBLICATION {schema} FOR ALL TABLES")

    yield create
    database.execute(f"DROP PUBLICATION IF EXISTS {schema}")


def test_a_new_schema_is_written_under_a_publication(deliver, database, project, publication):
    publication()
    deliver("a")
    # Once the identities are set, readers are not waited for.
    with database.transaction():
        assert run_ids(database, "plan") == ["a"]
        deliver("b")
    assert_same_as_local(database, project)


def test_a_subscriber_follows_runs_retention_and_rollback(
    deliver, database, warehouse, project, schema, postgres_url, publication
):
    deliver("a")
    database.execute(f"CREATE DATABASE {schema}")
    copy_url = f"{postgres_url.rpartition('/')[0]}/{schema}"
    publish_to_postgres(warehouse, project, copy_url, schema)
    database.execute(f"CREATE PUBLICATION {schema} FOR TABLES IN SCHEMA {schema}")
    # Within one server, a subscription cannot make its own slot.
    database.execute("SELECT pg_create_logical_replication_slot(%s, 'pgoutput')", [schema])
    with psycopg.connect(copy_url, autocommit=True) as subscriber:
        subscriber.execute(
            f"CREATE SUBSCRIPTION {schema} CONNECTION '{postgres_url}' PUBLICATION {schema} "
            "WITH (create_slot = false, copy_data = false)"
        )
        subscriber.execute(f"SET search_path = {schema}")
        try:
            deliver("b", "c")
            deliver("d", keep_runs=2)
            roll_back(warehouse, project, None, DOCUMENTS)
            deliver()
            eventually(lambda: run_ids(subscriber, "runs") == ["c", "d"], seconds=60)
            eventually(lambda: run_ids(subscriber, "plan") == ["c"], seconds=60)
            assert_same_as_local(subscriber, project)
        finally:
            subscriber.execute(f"DROP SUBSCRIPTION {schema}")


def test_a_users_replica_identity_stays_and_one_who_may_not_set_it_is_told(
    deliver, database, warehouse, project, schema, postgres_url, publication
):
    deliver("a")
    database.execute(
        f"ALTER TABLE runs ADD PRIMARY KEY (run_id); CREATE ROLE {schema} LOGIN PASSWORD "
        f"'{PASSWORD}'; GRANT USAGE ON SCHEMA {schema} TO {schema};"
        f"GRANT ALL ON ALL TABLES IN SCHEMA {schema} TO {schema}"
    )
    publication()
    as_writer = (warehouse, project, postgres_url.replace("planner", schema), schema)
    with pytest.raises(PublishError, match=r"owner run `ALTER TABLE .* REPLICA IDENTITY FULL"):
        publish_to_postgres(*as_writer)
    deliver("b")
    publish_to_postgres(*as_writer)
    identity = "SELECT relreplident FROM pg_class WHERE oid = 'runs'::regclass"
    assert database.execute(identity).fetchall() == [("d",)]


def test_views_grants_and_added_columns_stay(deliver, database, schema):
    deliver("a")
    database.execute(f"CREATE ROLE {schema}; GRANT SELECT ON plan TO {schema}")
    database.execute("CREATE VIEW mine AS SELECT run_id FROM plan")
    # As a table from an earlier release would be, with a column of the user's.
    database.execute("ALTER TABLE plan DROP COLUMN max_stock, ADD COLUMN note text")
    deliver("b")
    assert run_ids(database, "mine") == ["b"]
    assert database.execute("SELECT max(max_stock), max(note) FROM plan").fetchone() == (0.1, None)
    assert database.execute(f"SELECT has_table_privilege('{schema}', 'plan', 'SELECT')").fetchone()[
        0
    ]


def test_an_open_report_neither_blocks_nor_sees_a_mixture(deliver, database):
    deliver("a")
    database.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
    assert run_ids(database, "plan") == ["a"]
    deliver("b")
    assert run_ids(database, "orders") == ["a"]
    database.execute("COMMIT")
    assert run_ids(database, "orders") == ["b"]


def test_a_failure_in_the_last_table_changes_none(deliver, database):
    deliver("a")
    database.execute("ALTER TABLE plan_history ADD CONSTRAINT not_b CHECK (run_id != 'b')")
    with pytest.raises(PublishError, match="not_b"):
        deliver("b")
    assert all(run_ids(database, name) == ["a"] for name in PUBLISHED_TABLES)


def test_someone_elses_table_is_not_emptied(deliver, database, schema):
    database.execute(f"CREATE SCHEMA {schema}; CREATE TABLE orders AS SELECT 'theirs' AS run_id")
    with pytest.raises(PublishError, match="someone else's table"):
        deliver("a")
    assert run_ids(database, "orders") == ["theirs"]


def test_a_user_with_rights_in_one_schema_is_enough(
    warehouse, project, postgres_url, database, schema
):
    database.execute(f"CREATE ROLE {schema} LOGIN PASSWORD '{PASSWORD}'")
    database.execute(f"CREATE SCHEMA {schema}; GRANT USAGE, CREATE ON SCHEMA {schema} TO {schema}")
    publish_runs(warehouse, project, "a")
    publish_to_postgres(warehouse, project, postgres_url.replace("planner", schema), schema)
    assert run_ids(database, "plan") == ["a"]


def test_odd_names_and_values_arrive(warehouse, project, postgres_url, database):
    run = made_up_run("a", cost=float("inf"))
    run.tables["plan"]["name"] = ["nul\0byte", ""]
    publish(warehouse, project, run, DOCUMENTS, HistorySettings())
    publish_to_postgres(warehouse, project, postgres_url, 'Works "2" 100%s')
    rows = database.execute('SELECT name, total_cost FROM "Works ""2"" 100%s".plan').fetchall()
    assert rows == [("nulbyte", float("inf")), ("", None)]


@pytest.mark.parametrize(
    ("spoil", "words", "passing"),
    [
        (lambda url: url.replace(PASSWORD, f"{PASSWORD}x"), "user name or password", False),
        (lambda url: f"{url}_absent", "no such database", False),
        (lambda url: f"{url.rpartition(':')[0]}:{free_port()}/x", "cannot be reached", True),
        (lambda url: url.replace("postgresql:", "jdbc:postgresql:"), "not valid", False),
        (lambda url: url.replace("postgresql:", "mysql:"), "another kind of database", False),
        (lambda url: url.replace(PASSWORD, f"{PASSWORD}%zz"), "not valid", False),
    ],
)
def test_errors_give_the_cause_but_no_part_of_the_connection_string(
    warehouse, project, postgres_url, spoil, words, passing
):
    with pytest.raises(PublishError, match=words) as caught:
        publish_to_postgres(warehouse, project, spoil(postgres_url), "yardplan")
    assert isinstance(caught.value, ConnectionError) == passing
    assert caught.value.__context__ is None
    told = "".join(traceback.format_exception(caught.value))
    assert PASSWORD not in told
    assert "127.0.0.1" not in told
