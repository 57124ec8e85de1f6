"""Figures and lists as they appear in messages, and users' names as they are compared."""

import difflib
import math
import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase


def amount(value: float) -> str:
    """Whole from 100 up, three significant digits below: 1,250,000 and 0.0823."""
    if not math.isfinite(value):
        return "-"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def amount_at_least(value: float) -> str:
    """Rounded up, for a figure that mends something when the user enters it."""
    if value <= 0:
        return "0"
    step = min(1.0, 10.0 ** (math.floor(math.log10(value)) - 2))
    return amount(math.ceil(value / step - 1e-9) * step)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def minutes(count: float) -> str:
    return f"{count:g} minute{'' if count == 1 else 's'}"


def some(names: Sequence[str], most: int = 3) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def did_you_mean(name: str, known: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(name, list(known), n=1, cutoff=0.5)
    return f" Did you mean `{nearest[0]}`?" if nearest else ""


def plain_value(text: str) -> str:
    """The same for `0100`, `100` and `100.0`, and whatever the case."""
    return re.sub(r"^0*(\d+)(\.0+)?$", r"\1", text.strip().casefold())


def matches(name: str, patterns: Iterable[str]) -> bool:
    return any(name == pattern or fnmatchcase(name, pattern) for pattern in patterns)
