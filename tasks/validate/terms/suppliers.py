"""The table `suppliers`, and the ways in which other tables write a supplier."""

import re
from dataclasses import dataclass
from typing import Self

import pandas as pd

from yardplan.batches import grouped
from yardplan.findings import Finding
from yardplan.records.arrays import Bools
from yardplan.records.inputs import ANY_DAY, SUPPLIER_COLUMNS
from yardplan.tables.inputs import OFFERS, SUPPLIERS
from yardplan.tables.weekdays import weekday_mask
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.staging import Staging
from yardplan.tasks.validate.terms.money import Money
from yardplan.text import plain_value, some

_COLUMNS = {
    **SUPPLIER_COLUMNS,
    **dict.fromkeys(("currency", "delivery_days"), "str"),
    **dict.fromkeys(("is_currency_in_doubt", "is_blocked"), "bool"),
}
# SAP's lists of orders give the number and the name in one cell.
_NUMBER_AND_NAME = re.compile(r"^(\d{4,}) .*")


@dataclass(frozen=True)
class Suppliers:
    staging: Staging
    # See the query.
    rows: pd.DataFrame
    spellings: dict[str, str]

    @classmethod
    def read(cls, staging: Staging, faults: Faults | None) -> Self:
        if faults:
            faults.report("warning", " Its terms are set aside.")
            rows = staging.frame("terms/suppliers")
        else:
            rows = pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in _COLUMNS.items()})
        has_offers = OFFERS.name in staging.staged
        if faults and not has_offers:
            staging.stage(OFFERS, [])
        written = staging.frame("terms/written_suppliers") if faults or has_offers else None
        return cls(staging, rows, {} if written is None else _spellings(rows, written))

    def ids(self, written: pd.Series) -> pd.Series:
        return as_supplier_ids(written, self.spellings)

    def having(self, flag: str, supplier_ids: pd.Series) -> pd.Series:
        return supplier_ids.isin(self.rows["supplier_id"][self.rows[flag]])

    def unless_blocked(self, named: pd.Series, has_choice: Bools, labels: pd.Series) -> pd.Series:
        """By item: the supplier that materials names, if it is not passed over for another."""
        is_passed = self.having("is_blocked", named) & has_choice
        if is_passed.any():
            message = (
                f"The supplier that materials names for {some(list(labels[is_passed]))} is blocked "
                f"or not active: {some(list(named[is_passed].unique()))}. The orders go to others "
                "that have an offer."
            )
            self._say(Finding("warning", "supplier_blocked", message, self._file))
        return named.mask(is_passed)

    def currencies(self, supplier_ids: pd.Series) -> pd.Series:
        return supplier_ids.map(self.rows.set_index("supplier_id")["currency"]).astype("str")

    def in_money(self, money: Money) -> pd.DataFrame:
        """The table `suppliers` of `Inputs`."""
        currencies = money.named_by(self.rows["currency"])
        if money.currency is None and currencies.nunique(dropna=False) == 1:
            currencies = currencies.where(currencies.isna())
        rows, rates = self.rows[list(SUPPLIER_COLUMNS)], money.rate_of(currencies)
        for name in ("min_order_value", "delivery_cost"):
            for currency in currencies[rates.isna() & rows[name].notna()].unique():
                message = f"A {name} is not used. {money.missing_rate(currency).explain({})}"
                self._say(Finding("warning", "rate_missing", message, self._file))
            rows[name] *= rates
        days = rows["delivery_days"].map(weekday_mask, na_action="ignore")
        return rows.assign(delivery_days=days.astype(float).fillna(ANY_DAY))

    def report(self, items: pd.DataFrame) -> None:
        if len(blocked := items[self.having("is_blocked", items["supplier_id"])]):
            message = (
                f"Orders for {some(list(blocked['label']))} go to a supplier that is blocked or "
                f"not active: {some(list(blocked['supplier_id'].unique()))}. Name another in "
                "materials, or add its offer."
            )
            self._say(Finding("warning", "supplier_blocked", message, self._file))

    @property
    def _file(self) -> str:
        return self.staging.staged[SUPPLIERS.name][-1].file

    def _say(self, finding: Finding) -> None:
        self.staging.report.add(finding)


def as_supplier_ids(written: pd.Series, spellings: dict[str, str]) -> pd.Series:
    return written.map(spellings).astype("str").fillna(written)


def _spellings(suppliers: pd.DataFrame, written: pd.DataFrame) -> dict[str, str]:
    """Case and leading zeros do not count, and a name stands for the only id that has it."""
    names = list(suppliers[["name", "supplier_id"]].dropna().itertuples(index=False, name=None))
    listed, offering = suppliers["supplier_id"], written["supplier_id"][written["has_offer"]]
    meant: dict[str, str] = {}
    # Each kind of spelling outranks those before it.
    for pairs in (zip(offering, offering, strict=True), names, zip(listed, listed, strict=True)):
        for key, alike in grouped(pairs, lambda pair: plain_value(pair[0])).items():
            meant |= {key: alike[0][1]} if len(alike) == 1 else {}
    spellings = {}
    for text in set(written["supplier_id"]) - set(listed):
        keys = (plain_value(_NUMBER_AND_NAME.sub(r"\1", text)), plain_value(text))
        if (supplier_id := meant.get(keys[0]) or meant.get(keys[1], text)) != text:
            spellings[text] = supplier_id
    return spellings
