"""What one cell may mean as a date. `dates` settles what is left open for the whole column."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, timedelta

from dateutil.relativedelta import relativedelta

from yardplan.settings.inputs import DateOrder, Period

YEARS = range(1950, 2200)
# Excel's day numbers from 1954 to 2099. Other numbers are more likely a misplaced quantity.
_SERIALS = range(20_000, 73_051)
_SERIAL_ZERO = date(1899, 12, 30)
_LAST_YEAR_OF_TWO_DIGITS = 69
_DAY_MS = 86_400_000
_LENGTHS: dict[Period, relativedelta] = {
    "day": relativedelta(days=1),
    "week": relativedelta(weeks=1),
    "month": relativedelta(months=1),
    "quarter": relativedelta(months=3),
    "year": relativedelta(years=1),
}

# English, German, French, Spanish, Portuguese, Italian, Dutch, Swedish, Polish, Turkish and
# Russian, without accents. A word counts if it begins the names of exactly one month.
_MONTH_NAMES = (
    "january januar janner janvier enero janeiro gennaio januari styczen stycznia ocak "
    "январь января",
    "february februar fevrier febrero fevereiro febbraio februari luty lutego subat "
    "февраль февраля",
    "march marz maerz mrz mars marzo marco maart mrt marzec marca mart март марта",
    "april avril abril aprile kwiecien kwietnia nisan апрель апреля",
    "may mai mayo maio maggio mei maj maja mayıs mayis маи мая",
    "june juni juin junio junho giugno czerwiec czerwca haziran июнь июня",
    "july juli juillet julio julho luglio lipiec lipca temmuz июль июля",
    "august aout agosto augustus augusti sierpien sierpnia agustos август августа",
    "september septembre septiembre setembro settembre wrzesien wrzesnia eylul сентябрь сентября",
    "october oktober octobre octubre outubro ottobre pazdziernika ekim октябрь октября",
    "november novembre noviembre novembro listopada kasım kasim ноябрь ноября",
    "december dezember decembre diciembre dezembro dicembre grudzien grudnia aralık aralik "
    "декабрь декабря",
)
_WEEKDAY = re.compile(
    r"^((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so|montag|"
    r"dienstag|mittwoch|donnerstag|freitag|samstag|sonntag)\b[.,]* *| *\(\w{1,3}\)$"
)
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de|del)\b|(?<=\d) ?[гr]\.?$")
_TRIPLE = re.compile(r"(\d{1,4}) ?([./ -]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?")
_EAST_ASIAN = re.compile(r"(\d{4}) ?[年년] ?(\d{1,2}) ?[月월]份?(?: ?(\d{1,2}) ?[日일])?")
# How pandas writes a week: 2027-01-04/2027-01-10.
_FIRST_AND_LAST_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)/(\d{4}-\d\d-\d\d)")
_MONTH_AND_SHORT_YEAR = re.compile(r"(\d\d?)/([23]\d)")
_YEAR = r"(?P<year>(?:19|2[01])\d\d)"
_SHORT_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEK = r"(?:w|wk|week|cw|kw)[ .]?(?P<number>\d{1,2})"
_QUARTER = r"(?:q|qtr|quarter) ?(?P<number>[1-4])"
_LABELS: tuple[tuple[Period, re.Pattern[str]], ...] = (
    ("week", re.compile(rf"{_YEAR}[ ./_-]*{_WEEK}")),
    ("week", re.compile(rf"{_WEEK}[ ,./_'-]+{_SHORT_YEAR}")),
    ("quarter", re.compile(rf"{_YEAR}[ ./_-]*{_QUARTER}")),
    ("quarter", re.compile(rf"{_QUARTER}[ ,./_'-]*{_SHORT_YEAR}")),
    ("quarter", re.compile(rf"(?P<number>[1-4])q[ ./_'-]*{_SHORT_YEAR}")),
    ("month", re.compile(rf"{_YEAR}[ ./_-]*m(?P<number>\d\d?)")),
    ("month", re.compile(rf"m ?(?P<number>\d\d?)[ ./_-]+{_YEAR}")),
    ("year", re.compile(rf"{_YEAR}(?P<number>)")),
)
_NUMBERED = (
    re.compile(rf"{_YEAR}(?:[./_-]|(?=\d\d))(?P<number>\d\d?)"),
    re.compile(rf"(?P<number>\d\d?)[./_-]{_YEAR}"),
)


@dataclass(frozen=True)
class Span:
    """A day, or a longer period that a cell names."""

    start: date
    period: Period = "day"
    # As in Mar-27, which might also be the 27th of March.
    has_short_year: bool = False

    @property
    def end(self) -> date:
        return last_day(self.start, self.period)


@dataclass(frozen=True)
class Triple:
    """Three numbers whose order is open, such as 03/04/27."""

    parts: tuple[str, str, str]
    separator: str

    def read(self, order: DateOrder) -> date | None:
        named = dict(zip(order, self.parts, strict=True))
        if len(named["d"]) > 2 or len(named["m"]) > 2:
            return None
        return _day(named["y"], named["m"], named["d"])


@dataclass(frozen=True)
class Numbered:
    """A year and a month or a week, such as 10.2027: SAP writes both so."""

    year: str
    number: int

    def read(self, period: Period) -> Span | None:
        return _labelled(period, self.year, self.number)


Spelling = Span | Triple | Numbered


def last_day(start: date, period: Period) -> date:
    return start + _LENGTHS[period] - timedelta(1)


def simplified(text: str) -> str:
    """In small letters, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


def month_number(word: str) -> int | None:
    months = {
        number
        for number, names in enumerate(_MONTH_NAMES, start=1)
        if any(name.startswith(word) for name in names.split())
    }
    return months.pop() if len(months) == 1 and len(word) >= 3 else None


def spelling_of(text: str) -> Spelling | None:
    """`text` has no time of day."""
    text = _FILLER.sub("", _WEEKDAY.sub("", simplified(text))).strip()
    if len(text) > 40:
        return None
    if found := _TRIPLE.fullmatch(text):
        first, separator, second, third = found.groups()
        if len(first) == 4:
            return _span(_day(first, second, third) if len(third) <= 2 else None)
        return Triple((first, second, third), separator)
    if found := _EAST_ASIAN.fullmatch(text):
        year, month, day = found.groups()
        return _span(_day(year, month, day)) if day else _labelled("month", year, int(month))
    if found := _FIRST_AND_LAST_DAY.fullmatch(text):
        week = _span(_day(found[1], found[2], found[3]), "week")
        return week if week and str(week.end) == found[4] else None
    if found := _MONTH_AND_SHORT_YEAR.fullmatch(text):
        start = _day(found[2], found[1], 1)
        return Span(start, "month", has_short_year=True) if start else None
    for pattern in _NUMBERED:
        if found := pattern.fullmatch(text):
            return Numbered(found["year"], int(found["number"]))
    for period, pattern in _LABELS:
        if found := pattern.fullmatch(text):
            return _labelled(period, found["year"], int(found["number"] or 1))
    return _digits_only(text) if text.isdecimal() else _with_month_name(text)


def _digits_only(text: str) -> Spelling | None:
    if len(text) == 5 and int(text) in _SERIALS:
        return Span(_SERIAL_ZERO + timedelta(int(text)))
    # Milliseconds since 1970, which is how pandas writes dates in JSON. Other times than midnight
    # may be a local midnight, and so a day early.
    if len(text) == 13 and int(text) % _DAY_MS == 0 and text < "5":
        return Span(date(1970, 1, 1) + timedelta(milliseconds=int(text)))
    if len(text) in (8, 12, 14) and (day := _day(text[:4], text[4:6], text[6:8])):
        return Span(day)
    return Triple((text[:2], text[2:4], text[4:]), "") if len(text) == 8 else None


def _with_month_name(text: str) -> Span | None:
    if not re.fullmatch(r"[\w ,./'’-]+", text):
        return None
    tokens = re.findall(r"\d+|[^\W\d_]+", text)
    words = [token for token in tokens if not token.isdecimal()]
    numbers = [token for token in tokens if token.isdecimal()]
    if len(words) != 1 or not (month := month_number(words[0])):
        return None
    if len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return _span(_day(year, month, day))
    # 27-Mar is a day without a year, or what Excel made of Mar-27.
    if len(numbers) == 1 and (len(numbers[0]) == 4 or tokens[0] == words[0]):
        start = _day(numbers[0], month, 1)
        return Span(start, "month", has_short_year=len(numbers[0]) == 2) if start else None
    return None


def _labelled(period: Period, year: str, number: int) -> Span | None:
    if period != "week":
        return _span(_day(year, 3 * number - 2 if period == "quarter" else number, 1), period)
    try:
        return Span(date.fromisocalendar(_full_year(year), number, 1), period)
    except ValueError:
        return None


def _span(start: date | None, period: Period = "day") -> Span | None:
    return Span(start, period) if start else None


def _full_year(text: str) -> int:
    year = int(text)
    if len(text) == 2:
        return year + (2000 if year <= _LAST_YEAR_OF_TWO_DIGITS else 1900)
    if year not in YEARS:
        raise ValueError(text)
    return year


def _day(year: str, month: str | int, day: str | int) -> date | None:
    try:
        return date(_full_year(year), int(month), int(day))
    except ValueError:
        return None
