"""Finds a text file's encoding, and gives the file as UTF-8."""

import codecs
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from yardplan.tasks.ingest.context import Context, UnreadableError, quoted, quoted_list
from yardplan.tasks.ingest.formats.code_pages import Guess, rank_code_pages
from yardplan.tasks.ingest.formats.packing import BLOCK_BYTES, first_bytes, scratch_file

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# None of these bytes is the second half of a character in any code page that we try.
_WORD_BREAKS = bytes.maketrans(b'\t\r\n,;"', b"      ")
_MOST_WORDS = 300
_LONGEST_WORD = 200
# In units of log-probability: a rival this near is in doubt.
_CLOSE_CALL = 2.5
# Any Korean is also good Chinese, whereas Chinese is seldom nothing but Hangul.
_CLOSE_CALL_WITH_HANGUL = 12.0
_STRAY_BYTES_AS_CP1252 = "yardplan-cp1252"


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES_AS_CP1252, _as_cp1252)


def blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, BLOCK_BYTES), b"")


def as_utf8(path: Path, scratch: Path, context: Context) -> Path:
    """The file itself if it is UTF-8, or else a copy that is.

    The `encoding` setting yields to a file that is plainly Unicode, since one table's files may
    come from several programs.
    """
    start = first_bytes(path, 4096)
    encoding, errors = _unicode_form(start), "strict"
    if encoding in (None, "utf-8"):
        _refuse_binary(start)
        if _is_utf8(path):
            context.detected["encoding"] = "utf-8"
            return path
        words = _words_outside_ascii(path)
        if context.source.encoding and not encoding:
            encoding = context.source.encoding
        elif encoding or _mostly_utf8(words):
            encoding, errors = "utf-8", _STRAY_BYTES_AS_CP1252
            _note_stray_bytes(words, context)
        else:
            encoding = _guess_code_page(words, context)
    assert encoding
    context.detected["encoding"] = encoding
    return _transcoded(path, encoding, errors, scratch, context)


def _unicode_form(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of its digits and separators.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_binary(start: bytes) -> None:
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", start))
    if controls > max(len(start) / 50, 2) or start.startswith(b"%PDF"):
        raise UnreadableError(
            "The file is neither text, a workbook nor Parquet. Export it as CSV or xlsx."
        )


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for block in blocks(path):
            # Of plain ASCII only the first byte can be wrong, by cutting a character short.
            decoder.decode(block[:1] if block.isascii() else block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _words_outside_ascii(path: Path) -> list[bytes]:
    words: dict[bytes, None] = {}
    cut_word = b""
    for block in blocks(path):
        text, _, cut_word = (cut_word[-_LONGEST_WORD:] + block.translate(_WORD_BREAKS)).rpartition(
            b" "
        )
        if not text.isascii():
            for word in dict.fromkeys(text.split()):
                if not word.isascii() and len(word) <= _LONGEST_WORD:
                    words[word] = None
        if len(words) >= _MOST_WORDS:
            return list(words)[:_MOST_WORDS]
    return list(words) if cut_word.isascii() else [*words, cut_word[:_LONGEST_WORD]]


def _mostly_utf8(words: list[bytes]) -> bool:
    """Legacy text seldom forms valid UTF-8 sequences by chance, and then few."""
    text = b" ".join(words).decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    valid = sum(not character.isascii() for character in text) - invalid
    lone_bytes_only = not re.search("\ufffd[^\0-\x7f]|[^\0-\x7f]\ufffd", text)
    return valid > 4 * invalid or (valid >= invalid and lone_bytes_only)


def _note_stray_bytes(words: list[bytes], context: Context) -> None:
    stray = [word for word in words if "\ufffd" in word.decode("utf-8", "replace")]
    shown = quoted_list([word.decode("utf-8", _STRAY_BYTES_AS_CP1252) for word in stray], 3)
    context.note(
        "warning",
        "encoding_guessed",
        f"The file mixes UTF-8 with another encoding, which was read as cp1252: {shown}. If that "
        "is wrong, save the file again as UTF-8.",
    )


def _guess_code_page(words: list[bytes], context: Context) -> str:
    """A close call between two accents is reported; one between two scripts is refused."""
    best, *others = rank_code_pages(words, context.precedent.material_ids)
    rival = next((guess for guess in others if _is_close(best, guess)), None)
    if rival is None:
        shown = quoted_list(best.words, 3)
        context.note(
            "info",
            "encoding_guessed",
            f"The file is not Unicode, and was read as {best.encoding}: {shown}. If that is wrong, "
            f"save it as UTF-8 or set its {context.setting('encoding')}.",
        )
        return best.encoding
    ours, theirs = next(
        pair for pair in zip(best.words, rival.words, strict=True) if len(set(pair)) > 1
    )
    cure = context.setting(*(f'encoding = "{guess.encoding}"' for guess in (best, rival)))
    doubt = (
        f"The file is not Unicode: a word is {quoted(ours)} in {best.encoding}, and "
        f"{quoted(theirs)} in {rival.encoding}. Save it as UTF-8, or set {cure}."
    )
    if best.scripts != rival.scripts and best.encoding != "cp1252":
        raise UnreadableError(doubt, "ambiguous_encoding")
    context.note("warning", "encoding_guessed", f"{doubt} It was read as {best.encoding}.")
    return best.encoding


def _is_close(best: Guess, rival: Guess) -> bool:
    lead = rival.cost - best.cost
    if rival.words == best.words:
        return False
    if {best.encoding, rival.encoding} != {"gb18030", "cp949"}:
        return lead < _CLOSE_CALL
    # A repeated letter is no new evidence.
    lead *= len(set(best.letters)) / max(len(best.letters), 1)
    return lead < (_CLOSE_CALL_WITH_HANGUL if rival.scripts == {"HANGUL"} else _CLOSE_CALL)


def _transcoded(path: Path, encoding: str, errors: str, scratch: Path, context: Context) -> Path:
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    lines = 1
    with scratch_file(scratch) as target:
        try:
            for block in blocks(path):
                text = decoder.decode(block)
                lines += text.count("\n")
                target.write(text.encode())
            target.write(decoder.decode(b"", final=True).encode())
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                lines += error.object[: error.start].count(b"\n")
            cure = context.setting("encoding")
            raise UnreadableError(
                f"The text is not valid {encoding}. Save it as UTF-8, or set its {cure}.",
                row=lines,
            ) from None
    return Path(target.name)
