import json
import logging
import secrets
import socket
import sqlite3
import sys
import threading
import time
import types
from contextlib import closing
from dataclasses import dataclass
from importlib.util import find_spec

import psycopg
import pymysql
import pytest
from psycopg.conninfo import make_conninfo

from tests.fixtures.postgres import PASSWORD, free_port
from tests.tasks.ingest.plant import Plant
from yardplan.databases import ConnectError, ServerUnreachableError, connect_to_url
from yardplan.errors import SettingsError
from yardplan.settings import load_settings

QUERY = "SELECT matnr, budat, menge, note FROM ingest_issues WHERE note LIKE '%' -- all; :of them"
DIGITS = " UNION ALL ".join(f"SELECT {digit} AS n" for digit in range(10))


def numbers(digits):
    return ", ".join(f"({DIGITS}) AS d{place}" for place in range(digits))


@dataclass
class Database:
    url: str
    cursor: object


@pytest.fixture
def plant(tmp_path):
    return Plant(tmp_path)


@pytest.fixture(
    params=["sqlite", *(pytest.param(kind, marks=pytest.mark.slow) for kind in ("pg", "mariadb"))]
)
def database(request, tmp_path, monkeypatch):
    if request.param == "pg":
        url = request.getfixturevalue("postgres_url")
        connection = psycopg.connect(url, autocommit=True)
    elif request.param == "mariadb":
        login = request.getfixturevalue("mariadb_server")
        url = "mysql://{user}:{password}@{host}:{port}/{database}".format(**login)
        connection = pymysql.connect(**login, autocommit=True)
    else:
        url = f"sqlite:///{tmp_path}/our erp.db"
        connection = sqlite3.connect(tmp_path / "our erp.db", isolation_level=None)
    monkeypatch.setenv("YARDPLAN_SOURCE_URL", url)
    with closing(connection):
        cursor = connection.cursor()
        cursor.execute(
            "CREATE TABLE ingest_issues"
            " (matnr text, budat timestamp, menge decimal(9,3), note text)"
        )
        cursor.execute(
            "INSERT INTO ingest_issues VALUES ('007', '2026-11-03 23:00', -1.234, 'a,\n\"b\"'),"
            "('Güte', '2026-11-04', -5.000, '')"
        )
        yield Database(url, cursor)
        cursor.execute("DROP TABLE ingest_issues")


def test_a_query_is_read_like_a_file(plant, database):
    assert plant.scan(consumption={"query": QUERY, "decimal": ","}) == []
    assert plant.select(
        "row_number, material_id, period_end::TEXT, quantity FROM raw.consumption"
    ) == [
        (1, "007", "2026-11-03", 1.234),
        (2, "Güte", "2026-11-04", 5),
    ]


def test_an_id_stored_as_a_decimal_keeps_its_digits(plant, database):
    query = "SELECT CAST(123456789012345678 AS DECIMAL(22, 2)) AS yard_id, 1e3 AS capacity"
    assert plant.scan(yards={"query": query}) == []
    assert plant.select("yard_id, capacity FROM raw.yards") == [("123456789012345678", 1000)]


def test_only_another_result_is_a_new_load(plant, database):
    for order in ("ASC", "DESC;"):
        plant.scan(consumption={"query": f"{QUERY}\nORDER BY budat {order}"})
    assert plant.loads() == [("query:consumption", 1, None, True)]
    database.cursor.execute("UPDATE ingest_issues SET menge = 2 * menge")
    plant.scan(consumption={"query": QUERY})
    database.cursor.execute("DELETE FROM ingest_issues")
    assert plant.scan(consumption={"query": QUERY}) == []
    loads = plant.select("row_count, replaced_in_scan FROM loads ORDER BY load_id")
    assert loads == [(2, 2), (2, 3), (0, None)]


def test_a_query_that_writes_or_fails_is_an_error(plant, database):
    queries = [
        "DELETE FROM ingest_issues RETURNING *",
        "DROP TABLE ingest_issues",
        "SELECT 1; DELETE FROM ingest_issues",
        "WITH one AS (SELECT 1) DELETE FROM ingest_issues RETURNING *",
        "SELECT * FROM ingest_issues FOR UPDATE",
        "SELECT * FROM no_such_table",
    ]
    for query in queries:
        [finding] = plant.scan(consumption={"query": query})
        assert (finding.severity, finding.code) == ("error", "query_failed"), query
    assert "no_such_table" in finding.message
    assert "erp" not in finding.message
    database.cursor.execute("SELECT count(*) FROM ingest_issues")
    assert database.cursor.fetchone() == (2,)
    assert plant.loads() == []


def test_queries_are_limited_in_time_and_rows(plant, database):
    slow = {"query": f"SELECT sum(d0.n * d11.n) FROM {numbers(12)}", "query_timeout_seconds": 0.1}
    assert "query_timeout_seconds" in plant.scan(yards=slow)[0].message
    long = {"query": f"SELECT d0.n AS yard_id, 1 AS capacity FROM {numbers(6)}"}
    assert "max_rows" in plant.scan(yards=long, limits={"max_rows": 10})[0].message


def test_postgres_is_named_as_libpq_or_sqlalchemy_does(plant, postgres_url, monkeypatch):
    schemes = ("postgres:", "postgresql+psycopg:", "postgresql+psycopg2:")
    urls = [postgres_url.replace("postgresql:", scheme) for scheme in schemes]
    for address in (make_conninfo(postgres_url), *urls):
        monkeypatch.setenv("YARDPLAN_SOURCE_URL", address)
        assert plant.scan(yards={"query": "SELECT 'Y' AS yard_id, 5 AS capacity"}) == []
    assert plant.select("yard_id, capacity FROM raw.yards") == [("Y", 5)]


def test_errors_give_the_cause_but_no_part_of_the_connection_string(
    plant, postgres_url, mariadb_server, monkeypatch, tmp_path, caplog
):
    monkeypatch.setattr("yardplan.tasks.ingest.sources.database._RETRY_SECONDS", (0,))
    at = f"127.0.0.1:{mariadb_server['port']}"
    causes = {
        "": "not set",
        "hunter2": "not valid",
        make_conninfo(postgres_url, dbname="hunter2"): "no such database",
        f"mariadb+pymysql://planner:hunter2@{at}/erp": "user name or password",
        f"mariadb://planner:{PASSWORD}@{at}/hunter2": "may not connect",
        f"mysql://planner:hunter2@127.0.0.1:{free_port()}/erp": "nothing listens",
        "mysql://planner:hunter2": "not valid",
        f"sqlite:///{tmp_path}/hunter2.db": "no such database file",
        "hunter2://127.0.0.1/erp": "install the SQLAlchemy dialect",
    }
    if find_spec("pymssql") is None:
        causes["mssql+pymssql://sa:hunter2@127.0.0.1/erp"] = "install the Python package pymssql"
    for address, cause in causes.items():
        monkeypatch.setenv("ERP", address)
        [finding] = plant.scan(yards={"query": "SELECT 1", "connection_env": "ERP"})
        assert "ERP" in finding.message
        assert cause in finding.message
        assert not any(part in finding.message + caplog.text for part in ("hunter2", "127.0.0.1"))
    assert not (tmp_path / "hunter2.db").exists()


@pytest.mark.parametrize(
    "line",
    ['connection_env = "user=me password=hunter2"', """connect_args_env = '{"a": "hunter2"}'"""],
)
def test_a_secret_in_the_settings_is_refused_without_echo(tmp_path, line):
    file = tmp_path / "yardplan.toml"
    file.write_text(f"[inputs.yards]\n{line}")
    with pytest.raises(SettingsError, match="environment variable") as caught:
        load_settings(file)
    assert "hunter2" not in str(caught.value)


@pytest.fixture
def ask(plant, monkeypatch):
    """Gives the message of a query that fails, or else None, and how often it was tried."""
    pauses = []
    module = "yardplan.tasks.ingest.sources.database"
    monkeypatch.setattr(f"{module}.time", types.SimpleNamespace(sleep=pauses.append))

    def ask(url, arguments, query="SELECT 'Y' AS yard_id, 5 AS capacity"):
        pauses.clear()
        monkeypatch.setenv("YARDPLAN_SOURCE_URL", url)
        monkeypatch.setenv(
            "ARGS", arguments if isinstance(arguments, str) else json.dumps(arguments)
        )
        findings = plant.scan(yards={"query": query, "connect_args_env": "ARGS"})
        return findings[0].message if findings else None, 1 + len(pauses)

    return ask


@pytest.fixture
def urls(postgres_url, mariadb_server):
    """Of PostgreSQL and MariaDB, without the password."""
    mariadb = "mariadb://{user}@{host}:{port}/{database}".format(**mariadb_server)
    return postgres_url.replace(f":{PASSWORD}", ""), mariadb


def test_arguments_reach_the_driver_and_nothing_else(plant, ask, urls, caplog):
    caplog.set_level(logging.DEBUG)
    postgres, mariadb = urls
    for url, argument, read_back in [
        (postgres, {"options": "-c my.size=7", "keepalives": True}, "current_setting('my.size')"),
        (mariadb, {"init_command": "SET @size = 8", "ssl_disabled": True}, "@size"),
    ]:
        assert "user name or password" in ask(url, {})[0]
        login = {"password": PASSWORD}
        assert (
            ask(url, login | argument, f"SELECT 'Y' AS yard_id, {read_back} AS capacity")[0] is None
        )
        # A server that quotes the secret.
        name = f'"{PASSWORD}"' if url == postgres else f"`{PASSWORD}`"
        message, _ = ask(url, login, f"SELECT 1 FROM {name}")
        assert "***" in message
        assert PASSWORD not in message
    assert plant.select("capacity FROM raw.yards ORDER BY load_id") == [(7,), (8,)]
    tables = plant.select("schema_name || '.' || table_name FROM duckdb_tables()")
    stored = [plant.select(f"COLUMNS(*)::TEXT FROM {table}") for (table,) in tables]
    assert PASSWORD not in f"{stored}{caplog.text}"


def test_bad_arguments_are_refused_without_echo(ask, urls):
    for url in urls:
        for arguments, cause in [
            ('{"password": hunter2}', "does not hold a JSON object"),
            ('["hunter2"]', "does not hold a JSON object"),
            ({"hunter2": "hunter2"}, "does not accept an option"),
            ({"password": PASSWORD, "port": "hunter2"}, "does not accept an option"),
        ]:
            message, tries = ask(url, arguments)
            assert (cause in message, "hunter2" in message, tries) == (True, False, 1), message


def test_only_an_outage_is_tried_again(ask, urls, tmp_path, monkeypatch):
    postgres, mariadb = urls
    monkeypatch.setattr("yardplan.databases._LOGIN_LIMIT_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        message, tries = ask(mariadb, {"port": silent.getsockname()[1]})
        assert ("did not answer in time" in message, tries) == (True, 3)
    monkeypatch.setattr("yardplan.databases._LOGIN_LIMIT_SECONDS", 90)
    (tmp_path / "empty.pem").touch()
    # A socket's path has at most 107 bytes.
    short_folder = f"/tmp/{secrets.token_hex(4)}"
    for url, arguments, cause, expected_tries in [
        (postgres, {"port": free_port()}, "nothing listens", 3),
        (postgres, {"host": f"{short_folder}/password does not exist"}, "nothing listens", 3),
        (postgres, {"host": f"{tmp_path}/{'x' * 108}"}, "does not accept an option", 1),
        (postgres, {"dbname": "too many"}, "no such database", 1),
        (postgres, {"sslmode": "require"}, "offers no encryption", 1),
        (mariadb, {"port": free_port()}, "nothing listens", 3),
        (mariadb, {"ssl_ca": f"{tmp_path}/absent.pem"}, "certificate or key file is missing", 1),
        (mariadb, {"ssl_ca": f"{tmp_path}/empty.pem"}, "certificate or key file is missing", 1),
    ]:
        message, tries = ask(url, {"password": PASSWORD} | arguments)
        assert (cause in message, tries) == (True, expected_tries), message


def test_a_missing_certificate_is_no_missing_database(ask, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:

        def offer_encryption():
            with server.accept()[0] as client:
                client.recv(8)
                client.sendall(b"S")
                client.recv(1)

        threading.Thread(target=offer_encryption, daemon=True).start()
        url = f"postgresql://planner@127.0.0.1:{server.getsockname()[1]}/erp?gssencmode=disable"
        message, tries = ask(url, {"sslmode": "verify-full", "sslrootcert": f"{tmp_path}/ca.pem"})
    assert ("certificate or key file is missing" in message, tries) == (True, 1), message


@pytest.mark.parametrize(
    ("code", "said", "cause", "kind"),
    [
        # What pymssql 2.4 says of a closed port.
        (
            20009,
            b"DB-Lib error message 20009, severity 9:\nUnable to connect: TDS server is "
            b"unavailable or does not exist (127.0.0.1)\nNet-Lib error during Connection "
            b"refused (111)\n",
            "nothing listens",
            ServerUnreachableError,
        ),
        (18456, b"Fehler bei der Anmeldung", "user name or password", ConnectError),
        (40613, b"Unheard of: hunter2", "driver's OperationalError 40613$", ServerUnreachableError),
    ],
)
def test_sql_servers_errors_are_told_apart(monkeypatch, code, said, cause, kind):
    def connect(*_, **__):
        raise type("OperationalError", (Exception,), {"__module__": "pymssql"})((code, said))

    driver = types.SimpleNamespace(__version__="2.4.8", paramstyle="pyformat", connect=connect)
    driver.Error = type("Error", (Exception,), {})
    monkeypatch.setitem(sys.modules, "pymssql", driver)
    with pytest.raises(ConnectError, match=cause) as caught:
        connect_to_url("mssql+pymssql://sa:hunter2@127.0.0.1/erp", {})
    assert caught.type is kind


def test_a_lost_connection_is_not_blamed_on_the_query(ask, urls, mariadb_server):
    def kill_the_query():
        with closing(pymysql.connect(**mariadb_server)) as connection:
            cursor = connection.cursor()
            asleep = "SELECT id FROM information_schema.processlist WHERE info LIKE 'SELECT sleep%'"
            while not cursor.execute(asleep):
                time.sleep(0.02)
            cursor.execute("KILL %s", cursor.fetchone())

    threading.Thread(target=kill_the_query, daemon=True).start()
    queries = ["SELECT pg_terminate_backend(pg_backend_pid())", "SELECT sleep(60)"]
    for url, query in zip(urls, queries, strict=True):
        assert "connection was lost" in ask(url, {"password": PASSWORD}, query)[0]
