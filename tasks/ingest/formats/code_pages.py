"""Ranks legacy code pages by how natural the text looks in each.

An export often has only a word or two outside ASCII. Detectors built for prose fail on so little
(charset-normalizer reads a German `Güte` as Baltic DOS), so each reading is given a cost: roughly
its negative log-probability in the best-fitting language of that code page.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from charset_normalizer.constant import COMMON_CJK_CHARACTERS

_ASCII_COST = 3.0
_SYMBOL_COST = 7.0
_TECHNICAL_SYMBOL_COST = 4.0
_FOREIGN_COST = 15.0
_ODD_NEIGHBOUR_COST = 5.0
_KNOWN_ID_BONUS = 30.0
_TECHNICAL_SYMBOLS = "\u00a0°²³µ€–ºØ"
_SYMBOLS = "\u3000±×§£¥©®™—‘’“”„«»…·ª№½¼¾ø（），、。：／－℃㎡▲△"
# What a wrong code page makes of 1’234.
_LETTER_IN_NUMBER = re.compile(r"\d[À-ӿ](?=\d{3})")


def _alphabet(letters: str, character: str) -> float:
    """For the few accented letters of a language in Latin script."""
    return math.log(len(letters)) + 2.5 if character.lower() in letters else _FOREIGN_COST


def _script(frequent: str, rare: str, character: str) -> float:
    letter = character.lower()
    return 2.8 if letter in frequent else 5.0 if letter in rare else _FOREIGN_COST


def _ideographs(codec: str, tiers: dict[tuple[int, int], float], character: str) -> float:
    """National standards put their everyday characters in one range of codes."""
    if 0xFF01 <= ord(character) <= 0xFF5E:
        return 9.0
    code = int.from_bytes(character.encode(codec, "ignore"))
    cost = next((cost for (low, high), cost in tiers.items() if low <= code <= high), 18.0)
    return cost - 2.0 if character in COMMON_CJK_CHARACTERS else cost


def _korean(character: str) -> float:
    """Hangul shares its codes with everyday Chinese, which reads as syllables that nobody uses."""
    cost = _ideographs("cp949", _KOREAN, character)
    letters = unicodedata.normalize("NFD", character)
    is_odd = len(letters) > 1 and not _USUAL_JAMO.issuperset(letters)
    return cost + 3.0 * is_odd


def _latin(*alphabets: str) -> list[Callable[[str], float]]:
    return [partial(_alphabet, letters) for letters in alphabets]


_WESTERN = _latin(
    *("äöüßé", "éèêàçâîôûùëïœ", "áéíóúñü", "ãõáéíóúâêôàç", "àèéìòù", "åäöé", "æøåé", "ëïéèöü")
)
_CENTRAL = _latin("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_CYRILLIC = [partial(_script, "оеаинтсрвлкмдпуяыьгзбйчі", "хжшюцщэфъёїєґ")]
_CHINESE = {(0xB0A1, 0xD7F9): 8.0, (0xD8A1, 0xF7FE): 12.0}
_TRADITIONAL = {(0xA440, 0xC67E): 8.5, (0xC940, 0xF9D5): 13.0}
_JAPANESE = {(0x829F, 0x8396): 5.0, (0x815B, 0x815B): 4.0, (0x889F, 0x9872): 8.0, (0xA6, 0xDF): 5.0}
_KOREAN = {(0xB0A1, 0xC8FE): 6.7, (0xCAA1, 0xFDFE): 14.0, (0x8141, 0xC652): 14.0}
_USUAL_JAMO = set(unicodedata.normalize("NFD", "각는달럼몹붕시애제츄켜톼프호원료야계회"))

# For each code page: the cost of choosing it at all, and its languages.
_CODE_PAGES: dict[str, tuple[float, Sequence[Callable[[str], float]]]] = {
    "cp1252": (0, _WESTERN),
    "cp1250": (3, _CENTRAL),
    "cp1251": (2, _CYRILLIC),
    "cp1254": (3.5, _latin("çğıöşüâi̇")),
    "cp1257": (5, _latin("ąčęėįšųūž", "āčēģīķļņšūž")),
    "cp1253": (5, [partial(_script, "αοιετσνηυρπκμλςάέίόή", "ωδγχθφβξζψύώϊϋ")]),
    "cp1255": (7, [partial(_script, "יוהלארתבמשנעםדקח", "פסכגטצןזךףץ")]),
    "cp1256": (7, [partial(_script, "اليمونرتبةعدسفهكقح", "أجشطصىخإضزذثغئءظآؤ")]),
    "cp874": (10, [partial(_script, "านรอกเงมยลวดทสตะปบคหแพิีั่้", "ขจชไใโซถผฟธศณญษภำุูึื็์")]),
    "cp850": (5, _WESTERN),
    "mac_roman": (5, _WESTERN),
    "cp866": (6, _CYRILLIC),
    "gb18030": (1, [partial(_ideographs, "gb2312", _CHINESE)]),
    "cp950": (3, [partial(_ideographs, "cp950", _TRADITIONAL)]),
    "cp932": (2, [partial(_ideographs, "cp932", _JAPANESE)]),
    "cp949": (2, [_korean]),
}


@dataclass(frozen=True, order=True)
class Guess:
    cost: float
    encoding: str
    words: tuple[str, ...]

    @property
    def letters(self) -> str:
        return "".join(c for c in "".join(self.words) if c.isalpha() and not c.isascii())

    @property
    def scripts(self) -> set[str]:
        return set(map(_script_of, self.letters))


def _script_of(letter: str) -> str:
    return unicodedata.name(letter, "?").split()[0]


def rank_code_pages(words: Collection[bytes], known_ids: Collection[str]) -> list[Guess]:
    """The code pages that can decode the words, likeliest first."""
    known_words = {word for text in known_ids for word in text.split()}
    guesses = []
    for encoding, (prior, languages) in _CODE_PAGES.items():
        try:
            texts = tuple(word.decode(encoding) for word in words)
        except UnicodeDecodeError:
            continue
        characters = "".join(texts)
        cost = prior + min(_letter_cost(characters, language) for language in languages)
        cost += sum(map(_neighbour_cost, texts))
        cost -= _KNOWN_ID_BONUS * len(known_words.intersection(texts))
        guesses.append(Guess(cost, encoding, texts))
    return sorted(guesses)


def _letter_cost(characters: str, language: Callable[[str], float]) -> float:
    def cost(character: str) -> float:
        if character.isascii():
            return _ASCII_COST
        if character in _TECHNICAL_SYMBOLS:
            return _TECHNICAL_SYMBOL_COST
        return min(language(character), _SYMBOL_COST if character in _SYMBOLS else math.inf)

    return sum(cost(character) * characters.count(character) for character in set(characters))


def _neighbour_cost(word: str) -> float:
    """Real words keep to one script, put no capital after a small letter, and space out accents."""
    cost = _ODD_NEIGHBOUR_COST if word[:2].isupper() and word[2:3].islower() else 0.0
    cost += _ODD_NEIGHBOUR_COST * len(_LETTER_IN_NUMBER.findall(word))
    for before, after in pairwise(word):
        if (before + after).strip(_TECHNICAL_SYMBOLS).isascii():
            continue
        if not (before + after).isalpha():
            has_letter = before.isalpha() or after.isalpha()
            cost += 2.0 if has_letter and not {before, after} & set("-_./()0123456789") else 0.0
            continue
        scripts = {_script_of(before), _script_of(after)}
        if before.islower() and after.isupper():
            cost += _ODD_NEIGHBOUR_COST
        if "LATIN" in scripts and len(scripts) > 1:
            cost += _ODD_NEIGHBOUR_COST
        elif scripts == {"LATIN"} and not before.isascii() and not after.isascii():
            cost += 1.0
    return cost
