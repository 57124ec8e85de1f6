"""Spellings of currencies."""

from collections.abc import Collection

# Only these are looked for in headers and beside numbers. A currency column may name any.
_CODES = (
    "USD EUR GBP CHF JPY CNY INR KRW BRL AUD CAD MXN ZAR SEK NOK DKK PLN CZK HUF RON TRY RUB UAH "
    "IDR THB VND TWD SAR AED NZD HKD SGD"
)
_SIGNS = {
    "EUR": "€ EURO EUROS",
    "GBP": "£",
    "USD": "US$",
    "AUD": "A$ AU$",
    "CAD": "C$ CA$",
    "NZD": "NZ$",
    "HKD": "HK$",
    "SGD": "S$ SG$",
    "TWD": "NT$",
    "MXN": "MX$",
    "BRL": "R$",
    "CNY": "RMB CN¥ 元",
    "JPY": "JP¥ 円",
    "INR": "₹",
    "KRW": "₩ 원",
    "RUB": "₽ РУБ",
    "TRY": "₺",
    "CHF": "FR SFR",
    "PLN": "ZŁ",
    "CZK": "KČ",
    "$": "DOLLAR DOLLARS",
}
_CODE_OF = {sign: code for code, signs in _SIGNS.items() for sign in signs.split()}
_SHARED_SIGNS = {
    "$": "USD CAD AUD NZD HKD SGD TWD MXN ARS CLP COP",
    "¥": "JPY CNY",
    "KR": "SEK NOK DKK ISK",
    "RS": "INR PKR LKR NPR",
}
_KNOWN = {*_CODES.split(), *_SHARED_SIGNS}


def canonical_currency(text: str) -> str:
    """`€` and `eur` are `EUR`. A sign that several currencies share, such as `$`, stays."""
    text = text.strip().upper().removesuffix(".")
    return _CODE_OF.get(text, text)


def is_currency(text: str) -> bool:
    return canonical_currency(text) in _KNOWN


def meant_by(sign: str, codes: Collection[str]) -> str:
    """The only one of the codes that a shared sign may stand for, or else the sign itself."""
    fitting = set(_SHARED_SIGNS.get(sign, "").split()) & set(codes)
    return fitting.pop() if len(fitting) == 1 else sign
