import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from tests.tasks.ingest.plant import Plant
from yardplan.errors import SettingsError
from yardplan.settings import load_settings

QUERY = "SELECT matnr, budat, menge, note FROM ingest_issues WHERE note LIKE '%' -- all"


@pytest.fixture
def plant(tmp_path, postgres_url, monkeypatch):
    monkeypatch.setenv("YARDPLAN_SOURCE_URL", postgres_url)
    return Plant(tmp_path)


@pytest.fixture
def database(postgres_url):
    with psycopg.connect(postgres_url, autocommit=True) as connection:
        connection.execute(
            "CREATE TABLE ingest_issues (matnr text, budat timestamp, menge numeric, note text);"
            "INSERT INTO ingest_issues VALUES ('007', '2026-11-03 23:00', -1.234, 'a,\n\"b\"'),"
            "('Güte', '2026-11-04', -5.000, '')"
        )
        yield connection
        connection.execute("DROP TABLE ingest_issues")


def test_a_query_is_read_like_a_file(plant, database):
    assert plant.scan(consumption={"query": QUERY, "decimal": ","}) == []
    assert plant.select(
        "row_number, material_id, period_end::TEXT, quantity FROM raw.consumption"
    ) == [
        (1, "007", "2026-11-03", 1.234),
        (2, "Güte", "2026-11-04", 5),
    ]


def test_only_another_result_is_a_new_load(plant, database):
    for order in ("ASC", "DESC;"):
        plant.scan(consumption={"query": f"{QUERY}\nORDER BY budat {order}"})
    assert plant.loads() == [("query:consumption", 1, None, True)]
    database.execute("DELETE FROM ingest_issues")
    assert plant.scan(consumption={"query": QUERY}) == []
    assert plant.select("row_count, replaced_in_scan FROM loads ORDER BY load_id") == [
        (2, 2),
        (0, None),
    ]


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM ingest_issues RETURNING *",
        "SELECT 1; DELETE FROM ingest_issues",
        "SELECT * FROM ingest_issues FOR UPDATE",
        "SELECT * FROM no_such_table",
    ],
)
def test_a_query_that_writes_or_fails_is_an_error(plant, database, query):
    [finding] = plant.scan(consumption={"query": query})
    assert (finding.severity, finding.code) == ("error", "query_failed")
    assert database.execute("SELECT count(*) FROM ingest_issues").fetchone() == (2,)
    assert plant.loads() == []


def test_queries_are_limited_in_time_and_rows(plant):
    slow = {"query": "SELECT pg_sleep(30)", "query_timeout_seconds": 0.1}
    assert "query_timeout_seconds" in plant.scan(yards=slow)[0].message
    long = {"query": "SELECT generate_series(1, 1000000) AS yard_id, 1 AS capacity"}
    assert "max_rows" in plant.scan(yards=long, limits={"max_rows": 10})[0].message


def test_no_part_of_a_connection_string_reaches_a_message(plant, postgres_url, monkeypatch):
    for address in ("", "hunter2", make_conninfo(postgres_url, dbname="hunter2")):
        monkeypatch.setenv("ERP", address)
        [finding] = plant.scan(yards={"query": "SELECT 1", "connection_env": "ERP"})
        assert "ERP" in finding.message
        assert "hunter2" not in finding.message


def test_a_connection_string_in_the_settings_is_refused_without_echo(tmp_path):
    file = tmp_path / "yardplan.toml"
    file.write_text('[inputs.yards]\nconnection_env = "user=me password=hunter2"')
    with pytest.raises(SettingsError, match="environment variable") as caught:
        load_settings(file)
    assert "hunter2" not in str(caught.value)
