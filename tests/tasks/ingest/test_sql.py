"""With `sql`, a user reshapes a sheet. The query sees that sheet alone."""

import pytest

from tests.tasks.ingest.support import read, refusal, xlsx

LOTS = [["Stock on 31.12.2026"], [], ["Ware", "Säcke", "Inhalt", "Inhalt"], ["007", 3, "2,5", "x"]]
IN_KG = """SELECT Ware AS material_id, 'kg' AS unit,
    "Säcke"::INT * replace(Inhalt, ',', '.')::DOUBLE AS quantity FROM file WHERE "column 4" = 'x'"""
PLAIN = "material_id,quantity\nA,1"


@pytest.mark.parametrize(
    "content",
    [xlsx(Notes=[["a"]], Lots=LOTS), "\n".join(";".join(map(str, row)) for row in LOTS)],
    ids=["xlsx", "csv"],
)
def test_the_sheet_is_text_under_its_own_headers_and_keeps_its_title(content):
    assert "sql = " in str(refusal(content, "stock"))
    result = read(content, "stock", sql=IN_KG)
    assert result.of("material_id", "counted_on", "quantity", "unit") == [
        ("007", "2026-12-31", 7.5, "kg")
    ]
    assert not result.finding("column_not_used")


def test_the_result_is_read_like_any_file():
    text = "Part,Q1,Q2\nA,5,\nB,6,7"
    sql = """SELECT Part, 'tint' AS tint, n AS quantity,
            strptime('2027-' || (3 * q[2]::INT - 2), '%Y-%m') AS period_start
        FROM (UNPIVOT file ON Q1, Q2 INTO NAME q VALUE n) ORDER BY ALL;"""
    result = read(text, sql=sql, period="quarter")
    assert result.of("material_id", "period_end", "quantity") == [
        ("A", "2027-03-31", 5),
        ("B", "2027-03-31", 6),
        ("B", "2027-06-30", 7),
    ]
    assert result.finding("column_not_used").column == "tint"


def test_a_mistake_is_explained_with_the_columns_that_there_are():
    message = str(refusal(PLAIN, "stock", sql="SELECT amount FROM file"))
    assert '"amount" not found' in message
    assert '"material_id", "quantity"' in message


@pytest.mark.parametrize(
    "sql",
    [
        "FROM read_csv('{file}')",
        "FROM '{file}'",
        "FROM file, glob('{folder}/*')",
        "FROM file, read_text('{file}')",
        "COPY file TO '{folder}/out.csv'",
        "ATTACH '{folder}/out.duckdb'",
        "SET enable_external_access = true",
        "FROM file; FROM file",
        "FROM request",
        "FROM raw.stock",
    ],
)
def test_nothing_else_can_be_reached(sql, tmp_path):
    (file := tmp_path / "other.csv").write_text("material_id,quantity\nSECRET,1")
    message = str(refusal(PLAIN, "stock", sql=sql.format(file=file, folder=tmp_path)))
    assert message.startswith("`sql` failed")
    assert "SECRET" not in message
    assert list(tmp_path.iterdir()) == [file]


def test_time_is_limited():
    sql = "SELECT sum(hash(range)) FROM range(1000000000000)"
    assert "query_timeout_seconds" in str(refusal(PLAIN, "stock", sql=sql, query_timeout_seconds=1))


@pytest.mark.parametrize(
    "sql",
    ["SELECT list(range) FROM range(1000000000)", "SELECT repeat('x', 3000000000) FROM file"],
)
def test_memory_is_limited(sql):
    error = refusal(PLAIN, "stock", sql=sql, limits={"max_unpacked_mb": 50})
    assert (error.code, "max_unpacked_mb" in str(error)) == ("limit_exceeded", True)


def test_rows_are_limited():
    error = refusal(PLAIN, "stock", sql="FROM file, range(200)", limits={"max_rows": 100})
    assert "max_rows" in str(error)


@pytest.mark.parametrize(
    "text",
    [
        "Material,2027-01,Remark,2027-02\nORE,5,x,6",
        "Material,2027-01,2027-01\nORE,5,6",
        "Material,2027-01 (kg),2027-02 (t)\nORE,5,6",
    ],
)
def test_a_refusal_without_a_setting_of_its_own_names_sql(text):
    assert "sql = " in str(refusal(text))
    sql = "SELECT Material, '2027-01' AS month, #2 AS quantity FROM file"
    assert read(text, sql=sql)["quantity"] == [5]
