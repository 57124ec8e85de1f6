"""Random tables, written in random dialects, read back equal or are clearly refused."""

import csv
import gzip
import io
from dataclasses import dataclass
from datetime import date

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from tests.tasks.ingest.support import read, xlsx
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tasks.ingest.context import UnreadableError

WORDS = {
    "utf-8": ["Güte", "铁矿石", "Руда"],
    "utf-8-sig": ["Güte", "鉄鉱石"],
    "utf-16": ["Güte", "철광석"],
    "cp1252": ["Güte", "Minério"],
    "cp1251": ["Руда", "Известняк"],
    "gb18030": ["铁矿石", "石灰石"],
    "cp932": ["鉄鉱石", "コークス"],
}
PLAIN_WORDS = ["007", "ORE-1", "Coal, hard", 'Pipe 5"', "a;b", "1.10"]
DATE_FORMATS = {
    "%Y-%m-%d": None,
    "%Y%m%d": None,
    "%d-%b-%y": None,
    "%B %d, %Y": None,
    "%d.%m.%Y": "dmy",
    "%d.%m.%y %H:%M": "dmy",
    "%d/%m/%Y": "dmy",
    "%m/%d/%Y": "mdy",
    "%m/%d/%y": "mdy",
}
NOTATIONS = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")]


@dataclass
class Dialect:
    encoding: str
    separator: str
    line_end: str
    date_format: str
    decimal: str
    thousands: str
    fixed_decimals: bool
    minus: str
    header_style: int
    quote_all: bool
    title: bool
    blank_rows: bool
    container: str

    def cell(self, value):
        if isinstance(value, date):
            return value.strftime(self.date_format)
        if not isinstance(value, float):
            return value or ""
        digits = f"{abs(value):,.3f}"
        digits = digits if self.fixed_decimals else digits.rstrip("0").rstrip(".")
        digits = digits.translate({ord(","): self.thousands, ord("."): self.decimal})
        return self.minus.format(digits) if value < 0 else digits

    def write(self, names, rows):
        style = [str, str.upper, lambda name: f" {name.replace('_', ' ').title()}"]
        lines = [["Export of 07.01.2027"], []] if self.title else []
        lines.append([*map(style[self.header_style], names), "remark"])
        for row in rows:
            lines += [[*map(self.cell, row), "x"], *[[]] * self.blank_rows]
        if self.container == "xlsx":
            return xlsx(Sheet1=lines)
        text = io.StringIO()
        quoting = csv.QUOTE_ALL if self.quote_all else csv.QUOTE_MINIMAL
        csv.writer(
            text, delimiter=self.separator, lineterminator=self.line_end, quoting=quoting
        ).writerows(lines)
        content = text.getvalue().encode(self.encoding)
        return gzip.compress(content) if self.container == "gzip" else content


@st.composite
def dialects(draw):
    def one_of(options):
        return draw(st.sampled_from(list(options)))

    return Dialect(
        one_of(WORDS),
        one_of(",;\t|"),
        one_of(["\n", "\r\n", "\r"]),
        one_of(DATE_FORMATS),
        *one_of(NOTATIONS),
        draw(st.booleans()),
        one_of(["-{}", "{}-", "({})"]),
        one_of(range(3)),
        *(draw(st.booleans()) for _ in range(3)),
        one_of(["plain", "plain", "gzip", "xlsx"]),
    )


# Their cells are not kept as written.
INTERPRETED = ("unit", "status", "in_stock", "line", "currency")


def cells(column, dialect):
    values = {
        "text": st.sampled_from(column.choices or PLAIN_WORDS + WORDS[dialect.encoding]),
        "date": st.dates(date(2024, 1, 1), date(2028, 12, 31)),
        "number": st.one_of(
            st.integers(-999, 99_999).map(float), st.integers(0, 10**10).map(lambda n: n / 1000)
        ),
    }[column.kind]
    if column.name == "material_id":
        values |= st.just("NA")
    # Without period_end, a table is rightly not read back as it was written.
    is_needed = (column.required and not column.may_be_blank) or column.name == "period_end"
    return values if is_needed else st.none() | values


@pytest.mark.parametrize("table_name", INPUT_TABLES)
@settings(
    derandomize=True,
    max_examples=15,
    deadline=None,
    suppress_health_check=list(HealthCheck),
    # The tables are small as they are, and shrinking one takes minutes.
    phases=[Phase.generate],
)
@given(data=st.data(), dialect=dialects())
def test_a_table_reads_back_equal_or_is_refused(table_name, data, dialect):
    columns = [c for c in INPUT_TABLES[table_name].columns[:7] if c.name not in INTERPRETED]
    columns = data.draw(st.permutations(columns))
    row = st.tuples(*(cells(column, dialect) for column in columns))
    rows = data.draw(st.lists(row, min_size=1, max_size=6))
    names = [column.name for column in columns]
    content = dialect.write(names, rows)
    expected = [tuple(str(v) if isinstance(v, date) else v for v in row) for row in rows]
    known = {"sign": "positive"} if table_name == "consumption" else {}

    try:
        result = read(content, table_name, **known)
    except UnreadableError as error:
        assert error.code in ("ambiguous_date", "ambiguous_number")  # noqa: PT017
    else:
        # With commas between cells, 1.234 is byte for byte what a clean CSV holds.
        passes_for_clean = (dialect.separator, dialect.thousands) == (",", ".")
        # There, "5,000" is five thousand far more often than five, and a warning says so.
        if (dialect.separator, dialect.decimal) == (",", ","):
            passes_for_clean |= bool(result.finding("decimal_mark_assumed"))
        assert result.of(*names) == expected or passes_for_clean

    told = {"decimal": dialect.decimal, "date_order": DATE_FORMATS[dialect.date_format]}
    assert read(content, table_name, **known, **told).of(*names) == expected
