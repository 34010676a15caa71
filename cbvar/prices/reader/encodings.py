"""Turning bytes into text. A wrong code page often decodes cleanly, so known words decide."""

import codecs
import re
import unicodedata

from cbvar.errors import InputError, quote
from cbvar.prices.reader.vocabulary import is_header_word

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MULTI_BYTE = ("cp949", "gb18030", "cp932", "big5")
_SINGLE_BYTE = ("cp1252", "cp1250", "cp1251", "mac_roman", "cp850")
_CELL_WORDS = re.compile(r"\d ?[년월일年月日원円元€£]|[€£₩￦￥] ?\d|\d\xa0\d")
_SAMPLE_BYTES = 30_000


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text and its encoding. A stray byte spoils one cell, not the file."""
    encoding = encoding or _detect(data)
    try:
        text = data.decode(encoding, "replace").removeprefix("\ufeff")
    except (LookupError, ValueError):
        raise InputError(f"{quote(encoding)} is not a known encoding.") from None
    # A few encodings, such as UTF-7, can yield half a character.
    return text if text.isascii() else text.encode(errors="replace").decode(), encoding


def printable(text: str) -> str:
    """Without control characters, or the stand-ins for a file name's bytes that are not UTF-8."""
    shown = (c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)
    return unicodedata.normalize("NFC", "".join(shown))


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    if sample.count(0) > len(sample) / 5:
        return "utf-16-be" if sample[::2].count(0) > sample[1::2].count(0) else "utf-16-le"
    if data.isascii() or _decodes(data, "utf-8"):
        return "utf-8"
    # With no known word to go by, runs of high bytes are CJK text and lone ones are accents.
    runs = re.search(rb"[\x80-\xff]{3}", sample)
    candidates = (*_MULTI_BYTE, *_SINGLE_BYTE) if runs else (*_SINGLE_BYTE, *_MULTI_BYTE)
    return max(
        (*candidates, "utf-8"),
        key=lambda each: (_known_words(sample.decode(each, "replace")), _decodes(sample, each)),
    )


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeDecodeError:
        return False
    return True


def _known_words(text: str) -> int:
    words = {word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()}
    headers = sum(map(is_header_word, words))
    return headers + len({re.sub(r"\d", "", word) for word in _CELL_WORDS.findall(text)})
