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
"""What an accent in a Western word turns into when it is read as Japanese."""


def decoded(data: bytes, given: str | None = None) -> tuple[str, str | None]:
    """The text, with plain line ends, and its encoding if that is a guess. A byte-order mark outranks all else."""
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
    """Also with a stray byte, if most of its accents are sound."""
    if data.isascii():
        return True
    text = data.decode(errors="replace")
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    return 3 * broken <= len(text) - len(text.encode("ascii", errors="ignore"))


def doubts_of(guess: str | None, kept: Iterable[str]) -> list[str]:
    """A warning, if text that is kept depends on a guess."""
    if guess is None or all(text.isascii() for text in kept):
        return []
    return [f"Its text is not UTF-8, and is read as {guess}. If that is wrong, give --encoding"]


def _from_utf8(data: bytes) -> str:
    """A stray byte is most likely a letter that was pasted in from a Western code page."""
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
    """Digits and separators are alike in all Windows code pages, but read as Western, Japanese has quotes in it."""
    try:
        text = data.decode("cp932")
    except UnicodeDecodeError:
        return "cp1252"
    return "cp932" if re.search(f"[{_JAPANESE}]", text) and not _NOT_JAPANESE.search(text) else "cp1252"
