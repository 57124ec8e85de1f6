"""Decides whether 03/04/27 is in March or in April, or refuses to.

In order: the setting; the column's own dates; the file's other columns; habits of writing. Dates
with different separators may come from different programs, so each separator is decided alone.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

from yardplan.settings.inputs import DateOrder
from yardplan.tasks.ingest.context import Context, UnreadableError, quoted
from yardplan.tasks.ingest.values.date_spellings import Triple

_NAMES: dict[DateOrder, str] = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# Up to this share of dates that contradict an order are typing slips.
_SLIP_SHARE = 0.1
# This many firsts of months in a plan are months, rather than the first days of one January.
_MONTHS_IN_A_PLAN = 6


@dataclass(frozen=True)
class DatedCell:
    triple: Triple
    text: str
    row: Callable[[], int]


def decide_orders(
    columns: Mapping[str, list[DatedCell]], context: Context
) -> dict[str, dict[str, DateOrder]]:
    """For each column, the order of its dates by their separator."""
    groups: dict[tuple[str, str], list[DatedCell]] = {}
    for name, cells in columns.items():
        for cell in cells:
            groups.setdefault((name, cell.triple.separator), []).append(cell)
    possible = {key: _possible(key[0], cells, context) for key, cells in groups.items()}
    orders: dict[str, dict[str, DateOrder]] = {name: {} for name in columns}
    for (name, separator), cells in groups.items():
        proven = {
            others[0]
            for (_, other_separator), others in possible.items()
            if len(others) == 1 and other_separator == separator
        }
        order = _choose(name, cells, possible[name, separator], proven, context)
        orders[name][separator] = order
        if proven == {order} and order != "ymd" and separator != ".":
            context.proven["date_order"] = order
        context.detected[f"dates in {name}"] = f"{_NAMES[order]}, as in {cells[0].text}"
    return orders


def _possible(name: str, cells: list[DatedCell], context: Context) -> list[DateOrder]:
    """The orders that read most of the dates."""
    read = {order: {cell.triple for cell in cells if cell.triple.read(order)} for order in _NAMES}
    if (setting := context.source.date_order) and (read[setting] or setting != "ymd"):
        return [setting]
    best: DateOrder = "dmy" if len(read["dmy"]) >= len(read["mdy"]) else "mdy"
    # Nearly any date with a short year can be read year first, so that needs a reason of its own.
    if read[best] and not _year_first_is_nearer(cells, best, context.today):
        del read["ymd"]
    elif len(read["ymd"]) > len(read[best]):
        return ["ymd"]
    rival: DateOrder = "mdy" if best == "dmy" else "dmy"
    against, in_favour = read[rival] - read[best], read[best] - read[rival]
    if len(against) > _SLIP_SHARE * len(in_favour):
        raise _contradiction(name, cells, against, in_favour, context)
    return [order for order in read if len(read[order]) == len(read[best])]


def _year_first_is_nearer(cells: list[DatedCell], order: DateOrder, today: date) -> bool:
    """25/03/27 has its year last, unless reading it first brings the dates years nearer."""

    def years_away(reading: DateOrder) -> int:
        days = (cell.triple.read(reading) for cell in cells)
        return max((abs(day.year - today.year) for day in days if day), default=1000)

    return years_away("ymd") + 1 < years_away(order)


def _contradiction(
    name: str,
    cells: list[DatedCell],
    against: set[Triple],
    in_favour: set[Triple],
    context: Context,
) -> UnreadableError:
    odd = next(cell for cell in cells if cell.triple in against)
    usual = next(cell for cell in cells if cell.triple in in_favour)
    return UnreadableError(
        f"The column mixes orders of day and month: {quoted(odd.text)} here, {quoted(usual.text)} "
        f"in row {usual.row()}. Write the dates one way, or set {context.setting('date_order')}.",
        "ambiguous_date",
        row=odd.row(),
        column=name,
    )


def _choose(
    name: str,
    cells: list[DatedCell],
    possible: list[DateOrder],
    proven_elsewhere: set[DateOrder],
    context: Context,
) -> DateOrder:
    open_cells = [cell for cell in cells if len(set(map(cell.triple.read, possible))) > 1]
    if not open_cells:
        return possible[0]
    if len(proven_elsewhere) == 1 and (order := next(iter(proven_elsewhere))) in possible:
        return order
    # No region puts the month first in a date with dots.
    if cells[0].triple.separator == "." and possible == ["dmy", "mdy"]:
        return "dmy"
    cell = open_cells[0]
    monthly = [order for order in possible if _are_months(cells, order, context)]
    cure = context.setting(*(f'date_order = "{order}"' for order in possible))
    if name == "period_start" and len(monthly) == 1:
        context.note(
            "warning",
            "date_order_assumed",
            f"Nothing tells day from month, so the dates were read {_NAMES[monthly[0]]}, which "
            f"makes each the first of a month: {quoted(cell.text)} is "
            f"{cell.triple.read(monthly[0])}. To settle it, set {cure}.",
            row=cell.row(),
            column=name,
        )
        return monthly[0]
    meanings = " or ".join(dict.fromkeys(str(cell.triple.read(order)) for order in possible))
    raise UnreadableError(
        f"{quoted(cell.text)} may be {meanings}, and no date in the file tells which. Set {cure}.",
        "ambiguous_date",
        row=cell.row(),
        column=name,
    )


def _are_months(cells: list[DatedCell], order: DateOrder, context: Context) -> bool:
    """Whether the dates are firsts of months, and implausible as the first days of January."""
    days = {day for cell in cells if (day := cell.triple.read(order))}
    if any(day.day != 1 for day in days):
        return False
    if context.period:
        return context.period in ("month", "quarter")
    is_long_plan = context.table.versioning == "plan" and len(days) >= _MONTHS_IN_A_PLAN
    return is_long_plan or (len(days) >= 3 and len({day.year for day in days}) > 1)
