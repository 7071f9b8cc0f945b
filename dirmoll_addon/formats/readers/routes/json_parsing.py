"""Parsing JSON, and looking up values that may be missing or of the wrong type."""

import json
import re
from typing import Any

import numpy as np

from ....core.errors import DirmollError
from ...files import NESTING_LIMIT

_STRING = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?')
_NOT_STRUCTURE = bytes(set(range(256)) - set(b"[]{}\n"))


def parsed(text: str) -> Any:
    """Parse JSON, within the nesting limit. Integers become floats too."""
    marks = np.frombuffer(_STRING.sub("", text).encode(errors="replace").translate(None, _NOT_STRUCTURE), np.uint8)
    opens, closes = ((marks == ord(pair[0])) | (marks == ord(pair[1])) for pair in ("[{", "]}"))
    depth = np.cumsum(opens.astype(np.int8) - closes, dtype=np.int32)
    if depth.max(initial=0) > NESTING_LIMIT:
        line = 1 + np.count_nonzero(marks[: np.argmax(depth > NESTING_LIMIT)] == ord("\n"))
        raise DirmollError(f"line {line}: it is nested more than {NESTING_LIMIT} deep")
    try:
        return json.loads(text, parse_int=float, strict=False)
    except json.JSONDecodeError as error:
        # In a truncated file, all that follows the error is one unfinished string, number or word.
        if len(depth) and depth[-1] > 0 and re.fullmatch(r'"[^"]*|[-+.\w\\]*\s*', text[error.pos :]):
            raise DirmollError(f"line {error.lineno}: it is cut off") from None
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise DirmollError(
            f"line {error.lineno}, column {error.colno}: it is not valid JSON: {cause[0].lower()}{cause[1:]}"
        ) from None


def member(value: Any, *keys: str) -> Any:
    """`value[keys[0]][keys[1]]...`, or None if any level is missing."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def listing(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise DirmollError(f"{what} must be a list, not {'missing' if value is None else repr(value)[:40]}")
    return value
