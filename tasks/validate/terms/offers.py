"""The offers in each item's unit and the project's currency, and the one that it falls back on."""

from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from yardplan.findings import Finding
from yardplan.tables.checks import Check
from yardplan.tasks.validate.checks.faults import Fault, Faults
from yardplan.tasks.validate.terms.money import Money
from yardplan.tasks.validate.terms.on_terms import STANDING, leading_rows, of_items, on_terms
from yardplan.tasks.validate.terms.order_units import factors
from yardplan.tasks.validate.terms.shares import pinned_suppliers
from yardplan.tasks.validate.terms.suppliers import Suppliers

_CURRENCY_IN_DOUBT = Check(
    "missing_value",
    "currency",
    "currency is blank, and suppliers gives no single one for `{supplier_id}`; fill it in.",
)
_SIZE_WITHOUT_UNIT = Check(
    "order_unit_unknown",
    "order_unit",
    "An order unit holds {units_per_order_unit:g}, but the row names none other than the "
    "material's own. If the price is for a pack, name that in order_unit; if not, give the size as "
    "order_multiple.",
)
_QUANTITIES = ["from_quantity", "min_order_quantity", "order_multiple"]
_SAME_PRICE = ["item", "supplier_id", "from_quantity", "valid_from"]


@dataclass
class Offers:
    faults: Faults
    suppliers: Suppliers
    # See the query.
    rows: pd.DataFrame

    @classmethod
    def read(cls, faults: Faults, suppliers: Suppliers) -> Self:
        rows = faults.staging.frame("terms/offers")
        rows["supplier_id"] = suppliers.ids(rows["supplier_id"])
        offers, is_blank = cls(faults, suppliers, rows), rows["currency"].isna()
        is_in_doubt = suppliers.having("is_currency_in_doubt", rows["supplier_id"])
        offers._refuse(_CURRENCY_IN_DOUBT, is_blank & is_in_doubt & rows["unit_price"].notna())
        rows["currency"] = rows["currency"].fillna(suppliers.currencies(rows["supplier_id"]))
        return offers

    @property
    def good(self) -> pd.DataFrame:
        return self.rows[~self.rows["is_bad"]]

    @property
    def priced(self) -> pd.DataFrame:
        return self.good.dropna(subset="unit_price")

    def _refuse(self, check: Check, is_bad: pd.Series) -> None:
        self.faults.add(check, self.rows["row_key"][is_bad & ~self.rows["is_bad"]].unique())
        self.rows["is_bad"] |= is_bad

    def convert(self, items: pd.DataFrame, money: Money) -> None:
        """Prices and quantities for an order unit of unknown size become NaN."""
        rows = self.rows
        own = items.loc[rows["item"], ["label", "unit", "order_unit", "units_per_order_unit"]]
        own = own.set_axis(rows.index)
        sold_in, is_named = rows["order_unit"].fillna(rows["price_uom"]), rows["order_unit"].notna()
        stated = rows["units_per_order_unit"]
        stated = stated * factors(rows["size_unit"], own["unit"]).where(
            rows["size_unit"].notna(), 1
        )
        known = factors(sold_in, own["unit"]).where(sold_in.notna(), 1.0)
        self._refuse(_SIZE_WITHOUT_UNIT, (~is_named | (known == 1)) & ((stated - 1).abs() > 1e-9))
        like_own = factors(sold_in, own["order_unit"]) * own["units_per_order_unit"]
        sizes = known.fillna(stated.where(is_named)).fillna(like_own)

        rows["currency"] = money.named_by(rows["currency"])
        rows["rate"] = money.rate_of(rows["currency"])
        lacking = rows["currency"].where(rows["rate"].isna() & rows["unit_price"].notna())
        for currency in lacking.dropna().unique():
            self._refuse(money.missing_rate(currency), lacking == currency)
        rows["quoted_price"] = rows["unit_price"] * rows["rate"]
        rows["unit_price"] = rows["quoted_price"] / sizes
        rows[_QUANTITIES] = rows[_QUANTITIES].mul(sizes.where(is_named, 1.0), axis=0)
        rows["units_per_order_unit"] = sizes.where(is_named & (known != 1))
        rows["is_size_unknown"] = sizes.isna()
        rows["sold_in"], rows["own_unit"], rows["material_id"] = sold_in, own["unit"], own["label"]

    def prices(self) -> pd.DataFrame:
        """For `Inputs.prices`. Of rows that hold alike, the cheapest comes last, and so counts."""
        rows = self.priced.sort_values("unit_price", ascending=False, kind="stable")
        current = rows[~rows["is_over"]].round({"unit_price": 9})
        current = current.drop_duplicates([*_SAME_PRICE, "unit_price"])
        self.faults.staging.report.add_for_rows(
            current[current.duplicated(_SAME_PRICE, keep="last")],
            "warning",
            "offer_repeated",
            "another row has a lower price for the same supplier, quantity and first day, and "
            "counts. To keep some rows only, set `where` under [inputs.offers].",
        )
        return rows

    def applied_to(
        self, items: pd.DataFrame, given: pd.DataFrame, last_supplier: pd.Series
    ) -> tuple[pd.DataFrame, list[Fault]]:
        """The items on their fallback suppliers' terms, and the bad rows that spoil those."""
        rows = self.rows
        self._mark(given["supplier_id"], last_supplier)
        has_choice = items.index.isin(rows["item"][rows["is_usable"] & ~rows["is_to_come"]])
        named = self.suppliers.unless_blocked(given["supplier_id"], has_choice, items["label"])
        repeated = rows["item"][rows["is_last"] & ~rows["is_over"] & ~rows["is_blocked"]]
        settled = named.fillna(last_supplier.where(items.index.isin(repeated)))
        wanted = of_items(pinned_suppliers(rows).reindex(items.index).fillna(settled), rows)
        is_open = wanted.isna() & ~(rows["is_in_doubt"] & has_choice[rows["item"]])
        candidates = rows[is_open | rows["supplier_id"].isna() | (rows["supplier_id"] == wanted)]
        good = candidates[~candidates["is_bad"]]
        chosen = _best(good)
        items = on_terms(items, given, chosen.reindex(items.index), self.holding_rate)
        doubts = candidates[candidates["is_bad"] & ~candidates["is_over"]]
        faults = self._report_bad_rows(items, doubts)
        self._report_choice(good, chosen)
        return items, faults

    def _mark(self, named: pd.Series, last_supplier: pd.Series) -> None:
        rows, supplier = self.rows, self.rows["supplier_id"]
        rows["is_blocked"] = self.suppliers.having("is_blocked", supplier)
        rows["is_last"] = supplier == of_items(last_supplier, rows)
        # A supplier's other prices may be the wrong ones without this row.
        is_spoilt = rows["is_bad"] & ~rows["is_over"]
        rows["is_in_doubt"] = is_spoilt.groupby([rows["item"], supplier], dropna=False).transform(
            "any"
        )
        is_out = rows[["is_over", "is_blocked", "is_in_doubt"]].any(axis=1)
        rows["is_usable"] = rows["unit_price"].notna() & ~is_out
        count = supplier.where(rows["is_usable"]).groupby(rows["item"]).transform("nunique")
        named = of_items(named, rows)
        rows["is_one_of_several"] = (supplier != named) & (named.notna() | (count > 1))

    @property
    def holding_rate(self) -> float:
        return self.faults.staging.run.settings.plan.holding_rate

    def _report_bad_rows(self, items: pd.DataFrame, doubts: pd.DataFrame) -> list[Fault]:
        by_row = doubts.groupby("row_key")["item"].agg(list).to_dict()
        ours, groups = set(self.rows["row_key"][self.rows["is_bad"]]), items["yard_group"].array
        current = set(self.rows["row_key"][self.rows["is_bad"] & ~self.rows["is_over"]])
        holding, findings = [], []
        for fault in self.faults.listed():
            row = fault.row
            if held := by_row.get(row["row_key"]):
                holding += [
                    replace(fault, row=row | {"item": item, "yard_group": groups[item]})
                    for item in held
                ]
            elif row["row_key"] in current:
                sequel = " Until then, this supplier gets no orders for the material."
                findings.append(fault.finding("warning", sequel))
            elif row["row_key"] in ours or row["material_id"] is None:
                findings.append(fault.finding("warning", " The row is set aside."))
        self.faults.staging.report.add_by_kind(findings, self.faults.table.name)
        return holding

    def _report_choice(self, candidates: pd.DataFrame, chosen: pd.DataFrame) -> None:
        report = self.faults.staging.report
        unknown = self.good.query("is_size_unknown and not is_over")
        unknown = unknown[~unknown["is_blocked"] | unknown.index.isin(candidates.index)]
        for first in unknown.head(1).to_dict("records"):
            report.add_for_rows(
                unknown,
                "warning",
                "order_unit_unknown",
                f"nothing says what the order unit holds, such as `{first['sold_in']}` in "
                f"`{first['own_unit']}`, so their prices and quantities are not used. Give "
                "units_per_order_unit here or in materials. If they are for the material's own "
                'unit, set columns = { order_unit = "" } under [inputs.offers].',
            )
        # A list may give only terms. Beside prices, a blank may be a look-up that failed.
        is_blank = candidates["quoted_price"].isna() & ~candidates["is_over"]
        report.add_for_rows(
            candidates[is_blank & bool(self.rows["quoted_price"].notna().any())],
            "warning",
            "offer_without_price",
            "the price is blank or 0, so another row's counts, or the material's own, or none.",
        )
        report.add_for_rows(
            chosen[chosen["is_over"]],
            "warning",
            "offer_expired",
            "the offer has ended, and none follows. Its supplier and terms are kept, but orders do "
            "not get its price.",
        )
        if self.rows.empty and any(load.row_count for load in self.faults.staging.staged["offers"]):
            message = "No offer is for a material that is planned. Check how the ids are written."
            file = self.faults.staging.staged["offers"][-1].file
            report.add(Finding("warning", "unknown_material", message, file))


def _best(offers: pd.DataFrame) -> pd.DataFrame:
    """By item: the row whose terms count."""
    rows = leading_rows(offers).assign(is_other=~offers["is_last"])
    among = ["is_blocked", *STANDING, "is_other", "is_for_all_sites", "unit_price", "quoted_price"]
    return rows.sort_values([*among, "supplier_id"]).drop_duplicates("item").set_index("item")
