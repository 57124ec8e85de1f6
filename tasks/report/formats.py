"""Figures and days as the templates show them. static/format.js does the same in the browser."""

import math
import re

import pandas as pd
from markupsafe import Markup, escape

from yardplan.text import amount

_DAYS_WITHOUT_YEAR = 120


def quantity(value: float) -> str:
    """A round lot is shown in full, since a buyer will type it: 1,234.5 and 12.75."""
    if abs(value) >= 1e-3 and math.isclose(value, round(value, 3), rel_tol=1e-13):
        return f"{value:,.3f}".rstrip("0").rstrip(".")
    return amount(value)


def money(value: float) -> str:
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,.2f} {word}"
    return amount(value)


def price(value: float) -> str:
    """As on a purchase order: to the cent, and finer only where a cent is too coarse."""
    if math.isnan(value):
        return ""
    whole, _, decimals = f"{value:,.{2 if abs(value) >= 100 else 5}f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"


def cents(value: float) -> str:
    return "" if math.isnan(value) else f"{value:,.2f}"


def percent(share: float) -> str:
    if math.isnan(share):
        return "-"
    if 0 < abs(share) < 0.001:
        return "<0.1%"
    return f"{share * 100:,.1f}".removesuffix(".0") + "%"


def gap(share: float) -> str:
    """Rounded up to two digits, so that the claim stays true."""
    hundredths = max(share * 100, 1e-4)
    decimals = max(1 - math.floor(math.log10(hundredths)), 0)
    rounded = math.ceil(hundredths * 10**decimals - 1e-9) / 10**decimals
    return f"{rounded:,.6f}".rstrip("0").rstrip(".") + "%"


def prose(message: str | float) -> Markup:
    """A message as HTML, with its `quoted names` set as code."""
    if not isinstance(message, str):
        return Markup()
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(message))))


def day(value: pd.Timestamp, today: pd.Timestamp) -> str:
    if pd.isna(value):
        return "-"
    year = "" if abs((value - today).days) <= _DAYS_WITHOUT_YEAR else f" {value.year}"
    return f"{value:%a} {value.day} {value:%b}{year}"


def long_day(value: pd.Timestamp) -> str:
    return f"{value:%A} {value.day} {value:%B} {value.year}"


def days_away(value: pd.Timestamp, today: pd.Timestamp) -> str:
    if pd.isna(value):
        return ""
    days = (value - today).days
    names = {-1: "yesterday", 0: "today", 1: "tomorrow"}
    return names.get(days, f"in {days:,} days" if days > 0 else f"{-days:,} days ago")
