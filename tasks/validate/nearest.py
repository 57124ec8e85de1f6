"""Finds the ids that a mistyped one may have meant."""

import difflib
import re
import unicodedata
from bisect import bisect
from collections.abc import Iterable
from functools import cached_property

from yardplan.batches import grouped

# One slip in a shorter id leaves too little of it to go by.
_SHORTEST_WITH_SLIP = 3
_LONGEST_WITH_SLIP = 80
_NEIGHBOURS = 100


class NearIds:
    """Look-ups take the same time however many ids there are."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = sorted(ids)

    def respelled(self, text: str) -> list[str]:
        """The ids that differ only in case, punctuation or leading zeros."""
        return self._by_spelling.get(_spelling(text), [])

    def spelt_alike(self) -> list[list[str]]:
        """The sets of ids that are respellings of each other."""
        return [ids for ids in self._by_spelling.values() if len(ids) > 1]

    def near(self, text: str) -> list[str]:
        """The respelled ids, or else those one slip of the keyboard away."""
        return self.respelled(text) or sorted(
            {known for key in _slips(text) for known in self._by_slip.get(key, ())}
        )

    def is_slip(self, text: str) -> bool:
        """Whether it is near an id, other than as the next in a numbered series would be."""
        near = self.near(text)
        return bool(near) and not any(are_numbered_alike(text, known) for known in near)

    def suggestion(self, text: str) -> str:
        """A sentence to append to a message, or nothing."""
        middle = bisect(self._ids, text)
        neighbours = self._ids[max(middle - _NEIGHBOURS, 0) : middle + _NEIGHBOURS]
        nearest = self.near(text) or difflib.get_close_matches(text, neighbours, n=1)
        if not nearest:
            return ""
        return f" Did you mean `{max(nearest, key=lambda known: _likeness(text, known))}`?"

    @cached_property
    def _by_spelling(self) -> dict[str, list[str]]:
        return grouped(self._ids, _spelling)

    @cached_property
    def _by_slip(self) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        for known in self._ids:
            if len(_letters(known)) >= _SHORTEST_WITH_SLIP:
                for key in _slips(known):
                    index.setdefault(key, []).append(known)
        return index


def are_numbered_alike(one: str, other: str) -> bool:
    """Like ORE-07 and ORE-08: as likely two members of a series as a slip."""
    same_pattern = re.sub("[0-9]", "#", one) == re.sub("[0-9]", "#", other)
    return same_pattern and _spelling(one) != _spelling(other)


def _letters(text: str) -> str:
    folded = unicodedata.normalize("NFKC", text).casefold()
    return "".join(filter(str.isalnum, folded)) or folded


def _spelling(text: str) -> str:
    # A spreadsheet turns the id 0710 into 710, and a data frame turns that into 710.0.
    text = re.sub(r"^([0-9]+)\.0$", r"\1", text)
    return _letters(re.sub("(?<![0-9])0+(?=[0-9])", "", text))


def _slips(text: str) -> set[str]:
    """Two texts share one of these if a character was added, dropped, changed or moved."""
    letters = _letters(text)[:_LONGEST_WITH_SLIP]
    return {letters[:index] + letters[index + 1 :] for index in range(len(letters) + 1)}


def _likeness(one: str, other: str) -> float:
    return difflib.SequenceMatcher(None, one.casefold(), other.casefold()).ratio()
