import secrets
import traceback

import psycopg
import pytest

from tests.fixtures.postgres import PASSWORD, free_port
from tests.flows.plants import reported
from tests.tasks.publish.runs import DOCUMENTS, made_up_run, publish_runs
from yardplan.errors import PublishError
from yardplan.settings.storage import HistorySettings
from yardplan.tables.published import PUBLISHED_TABLES
from yardplan.tasks.publish import publish, publish_to_postgres, roll_back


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
        publish_to_postgres(warehouse, postgres_url, schema)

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
    publish_to_postgres(warehouse, postgres_url.replace("planner", schema), schema)
    assert run_ids(database, "plan") == ["a"]


def test_odd_names_and_values_arrive(warehouse, project, postgres_url, database):
    run = made_up_run("a", cost=float("inf"))
    run.tables["plan"]["name"] = ["nul\0byte", ""]
    publish(warehouse, project, run, DOCUMENTS, HistorySettings())
    publish_to_postgres(warehouse, postgres_url, 'Works "2" 100%s')
    rows = database.execute('SELECT name, total_cost FROM "Works ""2"" 100%s".plan').fetchall()
    assert rows == [("nulbyte", float("inf")), ("", None)]


@pytest.mark.parametrize(
    ("spoil", "words", "passing"),
    [
        (lambda url: url.replace(PASSWORD, f"{PASSWORD}x"), "user name or password", False),
        (lambda url: f"{url}_absent", "no such database", False),
        (lambda url: f"{url.rpartition(':')[0]}:{free_port()}/x", "cannot be reached", True),
        (lambda url: url.replace("postgresql:", "jdbc:postgresql:"), "not valid", False),
        (lambda url: url.replace(PASSWORD, f"{PASSWORD}%zz"), "not valid", False),
    ],
)
def test_errors_give_the_cause_but_no_part_of_the_connection_string(
    warehouse, postgres_url, spoil, words, passing
):
    with pytest.raises(PublishError, match=words) as caught:
        publish_to_postgres(warehouse, spoil(postgres_url), "yardplan")
    assert isinstance(caught.value, ConnectionError) == passing
    assert caught.value.__context__ is None
    told = "".join(traceback.format_exception(caught.value))
    assert PASSWORD not in told
    assert "127.0.0.1" not in told
