"""From bytes to text, for every kind of file."""

import codecs
import re

from ..core.errors import DirmollError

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
GUESSES = ("cp1252", "cp932")


def decoded(data: bytes, given: str | None = None) -> tuple[str, str]:
    """The text, with plain line ends, and its encoding. A byte-order mark outranks the one that is given."""
    encoding = _marked(data) or given or _likely(data)
    try:
        text = data.decode(encoding, errors="replace")
    except (LookupError, ValueError):
        raise DirmollError(f"{encoding!r} is not a known encoding") from None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a\0"), encoding


def is_utf8(data: bytes) -> bool:
    try:
        data.isascii() or data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _marked(data: bytes) -> str | None:
    head = data[:256]
    if found := next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None):
        return found
    if 3 * head.count(0) > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _likely(data: bytes) -> str:
    """Digits and separators are alike in all Windows code pages, but read as Western, Japanese has quotes in it."""
    if is_utf8(data):
        return "utf-8"
    try:
        text = data.decode("cp932")
    except UnicodeDecodeError:
        return "cp1252"
    return "cp932" if re.search(f"[{_JAPANESE}]", text) and not _NOT_JAPANESE.search(text) else "cp1252"
