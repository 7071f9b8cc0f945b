"""From bytes to text, for every kind of file."""

import codecs
import re
from collections.abc import Iterable

from ...core.errors import DirmollError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_JAPANESE = "\u3000-\u30ff\u4e00-\u9fff"
_NOT_JAPANESE = re.compile(f"[\x80\ue000-\uf8ff]|[a-z][{_JAPANESE}]|[{_JAPANESE}][a-z]{{2}}")
"""Matches what an accented letter in a Western word turns into when it is decoded as Japanese."""


def decoded(data: bytes, given: str | None = None) -> tuple[str, str | None]:
    """The text with LF line ends, and the encoding if it was guessed. A byte-order mark overrides `given`."""
    known = _marked(data) or given or ("utf-8" if is_utf8(data) else None)
    encoding = known or _likely(data)
    try:
        text = _from_utf8(data) if encoding == "utf-8" else data.decode(encoding, errors="replace")
    except (LookupError, ValueError):
        raise DirmollError(f"{encoding!r} is not a known encoding") from None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a\0"), None if known else encoding


def is_utf8(data: bytes) -> bool:
    """Whether the data is UTF-8. Invalid bytes are tolerated if most of the non-ASCII characters are valid."""
    if data.isascii():
        return True
    text = data.decode(errors="replace")
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    return 3 * broken <= len(text) - len(text.encode("ascii", errors="ignore"))


def doubts_of(guess: str | None, kept: Iterable[str]) -> list[str]:
    """A warning if the encoding was guessed and any of the `kept` text is not ASCII."""
    if guess is None or all(text.isascii() for text in kept):
        return []
    return [f"Its text is not UTF-8, and is read as {guess}. If that is wrong, give --encoding"]


def _from_utf8(data: bytes) -> str:
    """Decode UTF-8, and read invalid bytes as cp1252: they are most likely letters pasted in from that code page."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
        return data.decode(errors="surrogateescape").translate(strays)


def _marked(data: bytes) -> str | None:
    head = data[:256]
    if found := next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None):
        return found
    if 3 * head.count(0) > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _likely(data: bytes) -> str:
    """Guess the Windows code page: Japanese (cp932) or Western (cp1252).

    Digits and separators are the same in all code pages, but Japanese that is decoded as Western contains quotes.
    """
    try:
        text = data.decode("cp932")
    except UnicodeDecodeError:
        return "cp1252"
    return "cp932" if re.search(f"[{_JAPANESE}]", text) and not _NOT_JAPANESE.search(text) else "cp1252"
