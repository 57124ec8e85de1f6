import bz2
import gzip
import io
import json
import lzma
import random
import zipfile
from datetime import date, datetime
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest
import xlsxwriter
import xlwt
from odf import table as odf_table
from odf.opendocument import OpenDocumentSpreadsheet
from odf.text import P
from pyarrow import parquet

from tests.tasks.ingest.support import PLAN, read, refusal, saved, workbook, xlsx
from yardplan.tasks.ingest.context import UnreadableError

HEADER = ["material_id", "period_start", "quantity"]
ROWS = [["007", date(2027, 3, 1), 1.234], ["ORE", date(2027, 4, 1), 1200]]
EXPECTED = [("007", "2027-03-01", 1.234), ("ORE", "2027-04-01", 1200)]
CSV = PLAN + "007,2027-03-01,1.2340\nORE,2027-04-01,1200\n"


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Plan")
    for at, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell == "#DIV/0!":
                sheet.row(at).set_cell_error(column, cell)
            else:
                style = "DD.MM.YY" if isinstance(cell, date) else "General"
                sheet.write(at, column, cell, xlwt.easyxf(num_format_str=style))
    return saved(book)


def ods(rows, rows_repeated=1):
    book, sheet = OpenDocumentSpreadsheet(), odf_table.Table(name="Plan")
    for row in rows:
        line = odf_table.TableRow(numberrowsrepeated=1 if row is rows[0] else rows_repeated)
        for cell in row:
            typed = {"valuetype": "float", "value": cell}
            if isinstance(cell, date | str):
                is_day = isinstance(cell, date)
                typed = {"valuetype": "date", "datevalue": cell} if is_day else {}
            line.addElement(element := odf_table.TableCell(**typed))
            element.addElement(P(text=cell if isinstance(cell, str) else "as shown"))
        line.addElement(odf_table.TableCell(numbercolumnsrepeated=16_000))
        sheet.addElement(line)
    sheet.addElement(odf_table.TableRow(numberrowsrepeated=1_000_000))
    book.spreadsheet.addElement(sheet)
    return saved(book)


def parquet_of(*columns):
    content = io.BytesIO()
    parquet.write_table(pa.table(list(columns), HEADER), content, row_group_size=1)
    return content.getvalue()


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


RECORDS = [dict(zip(HEADER, row, strict=True)) for row in EXPECTED]
PAGE = "<html><body><table>{}</table>".format(
    "".join("<tr><td>" + line.replace(",", "</td><td>") for line in CSV.splitlines())
)
EXCEL_XML = (
    '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
    'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Plan"><Table>'
    + "".join(
        "<Row>{}</Row>".format(
            "".join(
                f'<Cell><Data ss:Type="{"String" if isinstance(cell, str) else "Number"}">'
                f"{cell}</Data></Cell>"
                for cell in row
            )
        )
        for row in [HEADER, *EXPECTED]
    )
    + "</Table></Worksheet></Workbook>"
)
FILES = {
    "sep line": "sep=#\n" + CSV.replace(",", "#"),
    "CR": CSV.replace("\n", "\r"),
    "CR CR LF": CSV.replace("\n", "\r\r\n"),
    "DOS end mark": CSV + "\x1a",
    "padded and quoted": "\n".join('"' + line.replace(",", '" , "') + '"' for line in CSV.split()),
    "rows end in a separator": CSV.replace("0\n", "0,\n"),
    "spaces": CSV.replace(",", " "),
    "aligned": "Material No.  Note  Start date  Quantity\n"
    "007                 2027-03-01    1.2340\n"
    "ORE           a b   2027-04-01      1200\n",
    "UTF-16 without a mark": CSV.encode("utf-16-be"),
    "UTF-32": CSV.encode("utf-32"),
    "gzip": gzip.compress(CSV.encode("utf-16")),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "zip": zipped(export=CSV),
    "xlsx": xlsx(Plan=[HEADER, *ROWS]),
    "xls": xls([HEADER, *ROWS]),
    "ods": ods([HEADER, *ROWS]),
    "Parquet": parquet_of(*map(list, zip(*ROWS, strict=True))),
    "JSON Lines": "".join(json.dumps(record) + "\n" for record in RECORDS),
    "uneven JSON Lines": f"{json.dumps(RECORDS[0])}\n\n{json.dumps(RECORDS[1] | {'x': [1]})}",
    "JSON array": json.dumps(RECORDS, indent=2),
    "HTML": PAGE,
    "MHTML": "MIME-Version: 1.0\nContent-Type: multipart/related; boundary=B\n\n--B\n"
    f"Content-Type: text/html\n\n{PAGE}\n--B--",
    "Excel 2003 XML": EXCEL_XML,
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_rows(name):
    assert read(FILES[name]).of(*HEADER) == EXPECTED


@pytest.mark.parametrize("name", ["gzip", "zip", "xlsx", "xls", "ods", "Parquet", "JSON array"])
def test_a_file_cut_short_is_refused(name):
    refusal(FILES[name][: len(FILES[name]) // 2])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (random.Random(1).randbytes(3000), "neither text"),
        (zipped(a="1", b="2"), "exactly one file"),
        ("<html><body>Please sign in</body></html>", "without a table"),
        ("a" * 2_000_000, "limit"),
    ],
    ids=range(5),
)
def test_what_is_no_table_is_refused(content, cause):
    assert cause in str(refusal(content))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Erz-Güte-A"]),
        ("cp1252", ["Minério", "Carvão"]),
        ("cp1252", ["Größe", "Kalk 0–3 mm"]),
        ("cp1250", ["Żelazo", "Węgiel łupkowy"]),
        ("cp1250", ["Železná ruda", "Černé uhlí", "Hořčík"]),
        ("cp1251", ["Руда", "Кокс"]),
        ("cp1251", ["ИЗВЕСТНЯК"]),
        ("cp1253", ["Σίδηρος", "Άνθρακας"]),
        ("cp1254", ["Kireçtaşı", "Kömür"]),
        ("cp850", ["Güte", "Stück"]),
        ("gb18030", ["铁矿石", "焦煤"]),
        ("cp950", ["鐵礦石", "石灰石"]),
        ("cp932", ["鉄鉱石", "コークス"]),
        ("cp932", ["表ソ能"]),
        ("cp949", ["철광석", "석회석"]),
        ("cp949", ["원료야드", "석탄야드"]),
    ],
)
def test_code_pages_are_told_from_a_word_or_two(encoding, names):
    text = "yard_id,capacity\n" + "".join(f"{name},1\n" for name in names)
    result = read(text.encode(encoding), "yards")
    assert result["yard_id"] == names
    assert encoding in result.finding("encoding_guessed").message


def test_the_setting_or_a_known_id_settles_the_code_page():
    content = (PLAN + "Węgiel,2027-03-01,1").encode("cp1250")
    assert read(content, encoding="windows-1250")["material_id"] == ["Węgiel"]
    assert read(content, precedent={"material_ids": {"Węgiel"}})["material_id"] == ["Węgiel"]
    assert read(content.decode("cp1250"), encoding="cp1250")["material_id"] == ["Węgiel"]
    assert refusal(content + b"\n\x81", encoding="cp1250").row == 3


def test_text_that_fits_two_scripts_is_refused():
    error = refusal("yard_id,capacity\n给羔抖荆,1".encode("gbk"), "yards")
    assert 'encoding = "gb18030"' in str(error)


def test_a_stray_byte_does_not_garble_a_utf8_file():
    result = read("yard_id,capacity\nSüd,1\n".encode() + b"H\xf6he,2\n", "yards")
    assert result["yard_id"] == ["Süd", "Höhe"]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (['"Big bag', "Lime", 'Pipe 5"'], ['"Big bag', "Lime", 'Pipe 5"']),
        (
            ['"Two\nlines; one cell"', '"5"" pipe"', "Lime"],
            ["Two lines; one cell", '5" pipe', "Lime"],
        ),
    ],
)
def test_quotation_marks_swallow_no_row(names, expected):
    lines = [f"M{n};{name};A;1;2\n" for n, name in enumerate(names)]
    result = read(
        "material_id;name;yard_group;order_cost;unit_cost\n" + "".join(lines), "materials"
    )
    assert result["name"] == expected


@pytest.mark.parametrize("end", ["\n", ",\n"])
def test_an_unquoted_decimal_comma_is_not_read_as_its_whole_part(end):
    result = read(f"{PLAN.strip()}{end}ORE,2027-03-01,13,75\nORE,2027-04-01,5{end}")
    assert result["quantity"] == [None, 5]
    assert "needs quotes" in result["problem"][0]


def test_parquet_types():
    content = parquet_of(
        pa.array([710.0, None]),
        pa.array([datetime(2027, 2, 28, 23), datetime(2027, 3, 31, 22)], pa.timestamp("ms", "CET")),
        pa.array([Decimal("1.234"), None]),
    )
    assert read(content).of(*HEADER) == [("710", "2027-03-01", 1.234), (None, "2027-04-01", None)]
    as_text = parquet_of(["A", None, "B"], [20270301, 20270401, 7], ["1,5", "2", None])
    assert read(as_text).of(*HEADER)[:2] == [("A", "2027-03-01", 1.5), (None, "2027-04-01", 2)]


@pytest.mark.parametrize("write", [lambda rows: xlsx(Plan=rows), xls, ods], ids=range(3))
def test_an_error_cell_is_not_zero(write):
    result = read(write([["Material", "2027-01", "2027-02"], ["ORE", 5, "#DIV/0!"]]))
    assert result["quantity"] == [5, None]
    assert "#DIV/0!" in result["problem"][1]


def test_a_formula_without_a_result_is_not_zero():
    rows = [["Material", "2027-01", "2027-02"], ["ORE", 5, "=B2*2"]]

    def with_xlsxwriter(**result):
        content = io.BytesIO()
        with xlsxwriter.Workbook(content) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, rows[0])
            sheet.write_row(1, 0, rows[1][:2])
            sheet.write_formula(1, 2, rows[1][2], **result)
        return content.getvalue()

    for content in (xlsx(Plan=rows), with_xlsxwriter()):
        assert read(content)["quantity"] == [5, None]
        assert "no saved result" in read(content)["problem"][1]
    assert read(with_xlsxwriter(value=10))["quantity"] == [5, 10]


def test_zeros_that_a_cell_format_shows_are_kept():
    book = workbook(Plan=[HEADER, [710, "2027-03", 1]])
    book["Plan"]["A2"].number_format = "000000"
    assert read(saved(book))["material_id"] == ["000710"]


def test_the_choice_of_sheet():
    old, new = [HEADER, ROWS[0]], [HEADER, ROWS[1]]
    assert refusal(xlsx(Old=old, New=new)).code == "ambiguous_sheet"
    assert read(xlsx(Old=old, New=new), sheet="new")["material_id"] == ["ORE"]
    assert read(xlsx(Old=old, demand_plan=new))["material_id"] == ["ORE"]
    assert read(xlsx(Old=old, New=new), "consumption")["material_id"] == ["007", "ORE"]
    book = workbook(Old=old, New=new)
    book["Old"].sheet_state = "hidden"
    assert read(saved(book))["material_id"] == ["ORE"]


@pytest.mark.parametrize("name", ["CR", "xlsx", "xls", "ods", "Parquet", "JSON Lines", "HTML"])
@pytest.mark.parametrize("limit", ["max_rows", "max_columns", "max_cells", "max_file_mb"])
def test_limits_hold_in_every_format(name, limit):
    error = refusal(FILES[name], limits={limit: 1e-5 if limit == "max_file_mb" else 1})
    assert limit in str(error)


def test_small_files_that_stand_for_huge_tables_are_refused():
    assert "max_unpacked_mb" in str(
        refusal(gzip.compress(b"0\n" * 5_000_000), limits={"max_unpacked_mb": 1})
    )
    assert refusal(ods([HEADER, ROWS[0]], rows_repeated=10**9)).code == "limit_exceeded"
    book = workbook(Plan=[HEADER, *ROWS])
    book["Plan"]["XFD1048576"] = "x"
    assert refusal(saved(book)).code == "limit_exceeded"


@pytest.mark.parametrize("name", ["CR", "aligned", "uneven JSON Lines", "HTML"])
def test_mangled_text_is_read_or_refused_for_a_reason(name):
    chance = random.Random(name)
    for _ in range(25):
        content = bytearray(FILES[name].encode())
        for _ in range(3):
            at = chance.randrange(len(content))
            content[at : at + chance.randrange(3)] = chance.choice(
                [b'"', b"\n", b",", b"\xff", b""]
            )
        try:
            read(bytes(content))
        except UnreadableError as error:
            cause = str(error)
        else:
            cause = ""
        assert "damaged" not in cause, bytes(content)


def test_rs_row_names_have_no_header():
    assert read("yard_id\tcapacity\n1\t101\t50\n2\t102\t60\n", "yards")["capacity"] == [50, 60]


def test_a_header_with_tabs_is_not_split_at_its_spaces():
    error = refusal("Item\tDate\tSpare Quantity\nORE\t2027-03-01\t5")
    assert '"Spare Quantity"' in str(error)


@pytest.mark.parametrize(
    "months",
    [
        pd.period_range("2027-01", periods=2, freq="M"),
        pd.date_range("2027-01-01", periods=2, freq="MS", tz="Asia/Tokyo").tz_convert("UTC"),
    ],
)
def test_months_as_pandas_stores_them(months):
    frame = pd.DataFrame({"material_id": "ORE", "period_start": months, "quantity": 1})
    assert read(frame.assign(raw=b"\xff").to_parquet())["period_end"] == [
        "2027-01-31",
        "2027-02-28",
    ]


def test_swiss_apostrophes_in_a_windows_code_page():
    assert read("yard_id;capacity\nA;1’234’567.50".encode("cp1252"), "yards")["capacity"] == [
        1234567.5
    ]
