"""From bytes to plain lines."""

import codecs

from ...core.errors import DirmollError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = {
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-"),
    **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\ufeff\u200b\u200e\u200f", ""),
    **dict.fromkeys("\u201c\u201d\u201e", '"'),
    **dict.fromkeys("\u0085\u2028\u2029", "\n"),
    "\u2019": "'",
    **{chr(ord(letter) + 0xFEE0): letter for letter in "0123456789.,;+"},  # full-width forms
}


def decoded(data: bytes) -> str:
    text = _as_text(data).rstrip("\x1a\0")
    if "\0" in text or data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise DirmollError("it is not a text table. From a spreadsheet, save it as CSV")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for typographic, plain in _PLAIN.items():
            text = text.replace(typographic, plain)
    return text


def _as_text(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:256]
    if 3 * head.count(0) > len(head):
        return data.decode("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be", errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Digits, separators and dashes are the same in every Windows code page, so which one it is does not matter.
        return data.decode("cp1252", errors="backslashreplace")
