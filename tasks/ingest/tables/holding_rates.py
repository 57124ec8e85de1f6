"""Holding costs that a file gives as a yearly share of the price."""

import re
from dataclasses import replace

import numpy as np

from yardplan.tasks.ingest.context import Context, UnreadableError, quoted
from yardplan.tasks.ingest.tables.measures import refuse_shares
from yardplan.tasks.ingest.values.cells import Field

_COST = "holding_cost_per_year"
_RATE = "holding_rate"
_PER_CENT_A_YEAR = re.compile(r"(?i)%( ?(/|per) ?(year|yr|annum|a)| p\.?a\.?)?")


def pop_holding_rate(
    fields: dict[str, Field], remarks: dict[str, tuple[str, str]], context: Context
) -> Field | None:
    """Take out the column that gives the share: a holding cost in per cent, or a rate."""
    rates = fields.pop(_RATE, None)
    if "unit_cost" not in fields:
        return None
    if _COST in fields and (shares := _from_per_cent(_COST, fields[_COST], *remarks[_COST])):
        del fields[_COST]
        return shares
    if rates is None:
        return None
    header, remark = remarks[_RATE]
    if shares := _from_per_cent(_RATE, rates, header, remark):
        return shares
    if remark or rates.units is not None or (rates.numbers() >= 1).any():
        cure = context.setting(f'columns = {{ {_COST} = "{header}" }}')
        raise UnreadableError(
            f"The column {quoted(header)} does not hold plain shares of the price, such as 0.2. If "
            f"it is in per cent a year, end its header in (%). If it is money, set {cure}.",
            "ambiguous_number",
            column=_RATE,
        )
    return rates


def _from_per_cent(name: str, field: Field, header: str, remark: str) -> Field | None:
    in_header = bool(_PER_CENT_A_YEAR.fullmatch(remark))
    if field.units is None:
        is_per_cent = in_header
    else:
        in_cells = bool((Field(field.units).matches("^%$") | field.is_null).all())
        is_per_cent = in_cells and (in_header or not remark)
    if not is_per_cent:
        return None
    refuse_shares(name, field, header)
    return replace(field.with_numbers(field.numbers() / 100), units=None)


def with_holding_costs(fields: dict[str, Field], rate: Field, context: Context) -> None:
    """A cost that is given in money stands."""
    costs = rate.with_numbers(rate.numbers() * fields["unit_cost"].numbers())
    if given := fields.get(_COST):
        numbers = np.where(given.is_blank, costs.numbers(), given.numbers())
        costs = given.with_numbers(numbers).refusing(rate.problems)
    fields[_COST] = costs
    context.detected[_COST] = "a share of the unit cost"
