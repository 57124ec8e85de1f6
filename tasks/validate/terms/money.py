"""The project's currency, and the materials' own costs in it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from yardplan.findings import Finding
from yardplan.tables.checks import Check
from yardplan.tables.currencies import canonical_currency, meant_by
from yardplan.tables.inputs import OTHER_COSTS
from yardplan.tasks.validate.checks.faults import Fault
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted


@dataclass(frozen=True)
class Money:
    currency: str | None
    rates: dict[str, float]
    # Those that the settings or the prices name: a sign such as $ may stand for one of them.
    codes: frozenset[str]

    def named_by(self, written: pd.Series) -> pd.Series:
        """The currency that each cell stands for. A blank one is the project's."""
        meant = {text: self.code(text) for text in written.dropna().unique()}
        return written.map(meant).astype("str").where(written.notna(), self.currency)

    def code(self, text: str) -> str:
        text = canonical_currency(text)
        if text in self.rates:
            return text
        return meant_by(meant_by(text, [self.currency or ""]), self.codes)

    def rate_of(self, currencies: pd.Series) -> pd.Series:
        """NaN where the settings give none."""
        rates = currencies.map(self.rates | {self.currency or "": 1.0}).astype(float)
        return rates.mask(currencies.isna(), 1.0)

    def missing_rate(self, currency: str) -> Check:
        key = currency if currency.isascii() and currency.isalpha() else f'"{currency}"'
        rates = "".join(f"{code} = {rate:g}, " for code, rate in self.rates.items())
        own = self.currency or "your own"
        message = (
            f"It is in {currency}, which has no rate. Under [money] in yardplan.toml, write "
            f'currency = "{own}" and rates = {{ {rates}{key} = ... }}, with what one '
            f"{currency} is worth in {own}."
        )
        return Check("rate_missing", "currency", lambda _: message)


def read_money(
    staging: Staging, items: pd.DataFrame, given: pd.DataFrame, prices: Sequence[pd.DataFrame]
) -> Money:
    """`prices` have a currency and a file. Other costs tell the currency only if they do not."""
    settings = staging.run.settings.money
    others = [items["currency"], *(given[f"{name}_currency"] for name in OTHER_COSTS)]
    of_prices, of_all = _counts([one["currency"] for one in prices]), _counts(others)
    codes = frozenset([*settings.rates, *of_prices, *of_all])
    counts = Counter[str]()
    for text, count in (of_prices or of_all).items():
        counts[meant_by(text, codes)] += count
    most_named = min(counts, key=lambda code: (-counts[code], code), default=None)
    money = Money(settings.currency or most_named, settings.rates, codes)
    # Business Central names every currency but the company's own.
    unnamed = pd.concat([rows["file"][rows["currency"].isna()] for rows in prices])
    if of_prices and len(unnamed) and not settings.currency:
        message = (
            f"No currency is named for {counted(len(unnamed), 'price')}, so that of most others is "
            f"assumed: {money.currency}. Write your own under [money] in yardplan.toml, as in "
            f'currency = "{money.currency}".'
        )
        file = next(iter(unnamed.dropna()), None)
        staging.report.add(Finding("warning", "currency_assumed", message, file))
    return money


def _counts(columns: Sequence[pd.Series]) -> Counter[str]:
    counts = Counter[str]()
    for column in columns:
        for text, count in column.value_counts().items():
            counts[canonical_currency(str(text))] += count
    return counts


def own_costs(
    money: Money, items: pd.DataFrame, given: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, list[Fault]]:
    """The items with their rows' costs converted, their own prices, and the missing rates.

    Costs from `[defaults]` are in the project's currency already.
    """
    of_row = items["currency"]
    of_holding = given["holding_cost_per_year_currency"].fillna(of_row)
    written = {name: given[f"{name}_currency"] for name in OTHER_COSTS}
    written |= {"holding_cost_per_year": of_holding, "unit_cost": of_row}
    items, lacking = items.assign(currency=money.named_by(of_row)), []
    for name, cells in written.items():
        if cells.notna().any():
            currencies = money.named_by(cells)
            rates = money.rate_of(currencies).where(given[name] > 0, 1.0)
            lacking.append(currencies[rates.isna()])
            items[name] *= rates.fillna(1)
            if name == "unit_cost":
                is_share = given["holding_cost_per_year"].isna()
                items["holding_cost_per_year"] *= rates.fillna(1).where(is_share, 1.0)
    prices = items[["item", "currency"]].assign(
        from_quantity=0.0, unit_price=items["unit_cost"], rate=money.rate_of(items["currency"])
    )
    prices = prices[(given["unit_cost"] > 0) & prices["rate"].notna()]
    if not any(map(len, lacking)):
        return items, prices, []
    currencies = pd.concat(lacking).groupby(level=0).last()
    checks = {currency: money.missing_rate(currency) for currency in currencies.unique()}
    rows = items[["item", "material_id", "site_id", "yard_group"]].join(
        given[["row_key", "file", "sheet", "row_number"]]
    )
    rows = rows.loc[currencies.index].astype(object)
    cells_of_rows = rows.where(rows.notna(), None).to_dict("records")
    faults = [
        Fault({str(name): cell for name, cell in row.items()}, checks[currency], len(rows))
        for row, currency in zip(cells_of_rows, currencies, strict=True)
    ]
    return items, prices, faults
