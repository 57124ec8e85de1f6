"""The weekdays on which a supplier delivers, as people write them."""

import re

_NAMES = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY = "(?:mon|tues?|wed(?:nes|s)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?[.]?"
_TO = " *(?:-|–|to) *"
_WORDS = {"daily": "mon-sun", "weekdays": "mon-fri"}
# Of a whole cell in lower case, for Python and DuckDB alike.
WEEKDAYS_PATTERN = f"{'|'.join(_WORDS)}|({_DAY}({_TO}{_DAY})?([,;/|&+ ]|and)*)+"


def weekday_mask(text: str) -> int:
    """Of a text that fits the pattern. Bit 0 is Monday, and `sat-mon` runs over the weekend."""
    text, mask = _WORDS.get(text.lower(), text.lower()), 0
    for first, last in re.findall(f"({_DAY})(?:{_TO}({_DAY}))?", text):
        start, end = _NAMES.index(first[:3]), _NAMES.index((last or first)[:3])
        for step in range((end - start) % 7 + 1):
            mask |= 1 << (start + step) % 7
    return mask
