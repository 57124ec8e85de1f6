"""The offers in each item's unit and the project's currency, and the one that it is bought on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.tables.checks import Check
from yardplan.tasks.validate.checks.faults import Fault, Faults
from yardplan.tasks.validate.terms.money import Money
from yardplan.tasks.validate.terms.order_units import factors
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
        """The items on the terms of their offers, and the bad rows that leave those in doubt."""
        rows = self.rows
        is_blocked = self.suppliers.having("is_blocked", rows["supplier_id"])
        rows["is_last"] = rows["supplier_id"] == _of_items(last_supplier, rows)
        repeated = rows["item"][rows["is_last"] & ~rows["is_over"] & ~is_blocked]
        settled = given["supplier_id"].fillna(last_supplier.where(items.index.isin(repeated)))
        wanted = _of_items(settled, rows)
        may_count = wanted.isna() | rows["supplier_id"].isna() | (rows["supplier_id"] == wanted)
        candidates = rows.assign(is_blocked=is_blocked)[may_count]
        good = candidates[~candidates["is_bad"]]
        chosen = _best(good)
        items = _on_terms(items, given, chosen.reindex(items.index), self._holding_rate)
        doubts = candidates[candidates["is_bad"] & ~candidates["is_over"]]
        faults = self._report_bad_rows(items, doubts)
        self._report_choice(good, chosen)
        return items, faults

    @property
    def _holding_rate(self) -> float:
        return self.faults.staging.run.settings.plan.holding_rate

    def _report_bad_rows(self, items: pd.DataFrame, doubts: pd.DataFrame) -> list[Fault]:
        by_row = doubts.groupby("row_key")["item"].agg(list).to_dict()
        ours, groups = set(self.rows["row_key"][self.rows["is_bad"]]), items["yard_group"].array
        holding, findings = [], []
        for fault in self.faults.listed():
            row = fault.row
            if held := by_row.get(row["row_key"]):
                holding += [
                    replace(fault, row=row | {"item": item, "yard_group": groups[item]})
                    for item in held
                ]
            elif row["row_key"] in ours or row["material_id"] is None:
                findings.append(fault.finding("warning", " The row is set aside."))
        self.faults.staging.report.add_by_kind(findings, self.faults.table.name)
        return holding

    def _report_choice(self, candidates: pd.DataFrame, chosen: pd.DataFrame) -> None:
        report = self.faults.staging.report
        unknown = candidates[candidates["is_size_unknown"] & ~candidates["is_over"]]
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


def _of_items(by_item: pd.Series, rows: pd.DataFrame) -> pd.Series:
    return by_item.take(rows["item"].to_numpy()).set_axis(rows.index)


def _best(rows: pd.DataFrame) -> pd.DataFrame:
    """By item: the row whose terms count. Suppliers are compared at their smallest quantities."""
    rows = rows.assign(
        has_no_price=rows["unit_price"].isna(),
        is_other=~rows["is_last"],
        # The nearest to today: the last to have begun or ended, or the first to come.
        distance=-rows["valid_to"].where(rows["is_over"], rows["valid_from"]).rank().fillna(0)
        * np.where(rows["is_to_come"], -1, 1),
    )
    standing = ["is_over", "is_to_come"]
    of_supplier = [*standing, "has_no_price", "from_quantity", "distance", "unit_price", "row_key"]
    rows = rows.sort_values(of_supplier).drop_duplicates(["item", "supplier_id"])
    among = ["is_blocked", *standing, "is_other", "is_for_all_sites", "unit_price", "quoted_price"]
    return rows.sort_values([*among, "supplier_id"]).drop_duplicates("item").set_index("item")


def _on_terms(
    items: pd.DataFrame, given: pd.DataFrame, offer: pd.DataFrame, holding_rate: float
) -> pd.DataFrame:
    """Both the material's limits and the supplier's hold. `[defaults]` come last."""
    takes_price = ~(given["unit_cost"] > 0) & offer["unit_price"].notna()
    holding = given["holding_cost_per_year"]
    # A holding rate of the material's own has made 0 of a price of 0.
    takes_holding = takes_price & (holding.isna() | ((holding == 0) & (given["unit_cost"] == 0)))
    own_multiple, multiple = given["order_multiple"], offer["order_multiple"]
    times = own_multiple / multiple
    multiple = multiple.mask((times - times.round()).abs() < 1e-9 * times, own_multiple)
    least = np.maximum(offer["min_order_quantity"], given["min_order_quantity"].fillna(0))
    lead_time = offer["lead_time_days"].mask(given["lead_time_days"] > 0)
    has_unit = offer["order_unit"].notna()
    sizes = items["units_per_order_unit"].mask(has_unit, offer["units_per_order_unit"])
    return items.assign(
        supplier_id=offer["supplier_id"].fillna(items["supplier_id"]),
        unit_cost=items["unit_cost"].mask(takes_price, offer["unit_price"]),
        holding_cost_per_year=items["holding_cost_per_year"].mask(
            takes_holding, offer["unit_price"] * holding_rate
        ),
        currency=items["currency"].mask(offer["unit_price"].notna(), offer["currency"]),
        lead_time_days=lead_time.fillna(items["lead_time_days"]),
        min_order_quantity=items["min_order_quantity"].mask(pd.notna(least), least),
        order_multiple=multiple.fillna(items["order_multiple"]),
        order_unit=items["order_unit"].mask(has_unit, offer["order_unit"]).where(sizes.notna()),
        units_per_order_unit=sizes,
    )
