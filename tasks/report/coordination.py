"""What the page and the workbook say of suppliers' terms: reasons, deliveries and the saving."""

from dataclasses import dataclass

import pandas as pd

from yardplan.tasks.report import formats, words
from yardplan.tasks.report.run_view import RunView

_DELIVERY = ["supplier_id", "site_id", "due_on"]
# A smaller difference is within what the search leaves open.
_NOTABLE_SHARE = 0.0005


@dataclass(frozen=True)
class Saving:
    """Against planning each material by itself. It is below zero if that costs less."""

    amount: float
    share: float
    # What that plan would not do, to follow "but".
    drawbacks: str

    @property
    def in_words(self) -> str:
        alone = "planning each material by itself"
        if not self.amount:
            return f"just as much as {alone}"
        size = formats.money(abs(self.amount))
        if self.amount > 0:
            return f"{size} less than {alone}"
        return f"{size} more than {alone}" + f", which {self.drawbacks}" * bool(self.drawbacks)


def saving(view: RunView) -> Saving | None:
    """None if nothing was coordinated."""
    schedules = view.current("schedules").dropna(subset="cost_alone")
    if schedules.empty:
        return None
    amount = (schedules["cost_alone"] - schedules["cost"]).sum()
    alone = view.current("schedules")["cost"].sum() + amount
    terms = view.current("outlook")["supplier_terms"]
    ignored = {"minimum values": '"min_order_value":', "contract shares": '"share":'}
    names = " and ".join(
        name for name, key in ignored.items() if terms.str.contains(key, regex=False).any()
    )
    drawbacks = [f"ignores {names}"] * bool(names)
    if view.current("orders")["supplier_reason"].eq("bridge").any():
        drawbacks.append("waits for the slower supplier")
    amount *= abs(amount) > _NOTABLE_SHARE * alone
    return Saving(amount, amount / alone if alone > 0 else 0.0, ", and ".join(drawbacks))


def with_reasons(view: RunView, orders: pd.DataFrame) -> pd.DataFrame:
    """The `described` orders with why_supplier and why_day. static/orders.js says the same."""
    why_supplier = orders["supplier_reason"].replace(words.SUPPLIER_REASONS)
    rivals = orders.dropna(subset=["other_unit_price", "unit_price"])
    rivals = view.with_supplier_names(rivals.assign(supplier_id=rivals["other_supplier_id"]))
    columns = (rivals[name] for name in ("supplier", "other_unit_price", "unit_price", "unit"))
    prices = [
        f" {other} asks {formats.price(asked)} against {formats.price(paid)} "
        + f"{view.currency} per {unit}.".lstrip()
        for other, asked, paid, unit in zip(*columns, strict=True)
    ]
    compared = pd.Series(prices, rivals.index, "str").reindex(orders.index, fill_value="")
    return orders.assign(
        why_supplier=why_supplier + compared,
        why_day=orders["day_reason"].replace(words.DAY_REASONS),
    )


def todays_deliveries(view: RunView, lines: pd.DataFrame) -> pd.DataFrame:
    """Those that today's `lines` come in, each with the first purchase_order_id that it serves."""
    firsts = lines.drop_duplicates(_DELIVERY)[[*_DELIVERY, "purchase_order_id"]]
    return firsts.merge(view.tables["deliveries"], on=_DELIVERY).sort_values("due_on")
