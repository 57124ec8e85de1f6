import sqlite3
from contextlib import closing
from dataclasses import dataclass
from importlib.util import find_spec

import psycopg
import pymysql
import pytest
from psycopg.conninfo import make_conninfo

from tests.fixtures.postgres import PASSWORD, free_port
from tests.tasks.ingest.plant import Plant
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


def test_a_connection_string_in_the_settings_is_refused_without_echo(tmp_path):
    file = tmp_path / "yardplan.toml"
    file.write_text('[inputs.yards]\nconnection_env = "user=me password=hunter2"')
    with pytest.raises(SettingsError, match="environment variable") as caught:
        load_settings(file)
    assert "hunter2" not in str(caught.value)
