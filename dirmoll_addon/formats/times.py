"""Dates as text and as seconds from 1970. A date without a zone is taken as UTC."""

import math
import re
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Ints

_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[Tt ]+(\d\d?)(:.*?))?\s*(?:UTC|GMT|[Zz])?")
_YEAR_LAST = re.compile(r"(\d\d?|[A-Za-z]{3,9})([-/. ])(\d\d?|[A-Za-z]{3,9}),?[-/. ](\d{4})(.*)", re.ASCII)
_WITHIN_HOUR = re.compile(r"(?<=\d):\d\d:\d\d(?:\.\d{1,9})?")
MONTHS = {name: number for number, name in enumerate("jan feb mar apr may jun jul aug sep oct nov dec".split(), 1)}  # noqa: SIM905
EARLIEST_DATE = 1e8
"""A time in 1973. Smaller times are taken to count from the start of a recording, not from 1970."""
FIRST, LAST = -62_135_596_800, 253_402_300_799
"""The start of the year 1 and the end of the year 9999, in seconds from 1970."""


def seconds_of(text: str) -> float:
    """Seconds from 1970, or NaN unless the text is a date with the year first: 01/02/2024 would be ambiguous."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        if (found := _YEAR_FIRST.fullmatch(text)) is None:
            return math.nan
        year, month, day, hour, rest = found.groups("")
        # ISO 8601 allows 24:00 and leap seconds, but Python does not.
        late = timedelta(days=hour == "24", seconds=rest[3:6] == ":60")
        hour, rest = "0" if late.days else hour, rest[:4] + "59" + rest[6:] if late.seconds else rest
        try:
            moment = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}{rest.replace(' ', '')}") + late
        except (ValueError, OverflowError):
            return math.nan
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def by_hour(texts: list[str]) -> tuple[list[str], Ints, Floats]:
    """Split a log's times into the texts of its full hours, each time's index among those, and its seconds past that.

    This leaves few texts to parse. If the texts do not all have the same pattern, they are returned unchanged.
    """
    as_they_are = texts, np.arange(len(texts)), np.zeros(len(texts))
    clock, joined = _WITHIN_HOUR.search(texts[0]), "".join(texts)
    if clock is None or not joined.isascii() or len(set(map(len, texts))) > 1:
        return as_they_are
    letters = np.frombuffer(joined.encode(), np.uint8).reshape(len(texts), -1).copy()
    part, is_digit = letters[:, clock.start() : clock.end()], np.array([letter.isdigit() for letter in clock[0]])
    digits = part[:, is_digit] - np.uint8(ord("0"))
    if (part[:, ~is_digit] != part[0, ~is_digit]).any() or digits.max() > 9 or digits[:, [0, 2]].max() > 5:
        return as_they_are
    seconds = digits @ np.array([600, 60, *10.0 ** np.arange(1, 3 - digits.shape[1], -1)])
    part[:, is_digit] = ord("0")
    is_new = np.append(True, (letters[1:] != letters[:-1]).any(axis=1))
    return [row.tobytes().decode() for row in letters[is_new]], np.cumsum(is_new) - 1, seconds


def year_first(dates: list[str]) -> list[str]:
    """Rewrite 17.05.2024, 17 May 2024 and 5/17/2024 with the year first.

    Numeric dates with slashes, dashes or spaces are rewritten only if a number above 12 shows which part is the day.
    """
    found = [_YEAR_LAST.fullmatch(date) for date in dates]
    slashed = [each for each in found if each and each[2] != "." and each[1].isdigit() and each[3].isdigit()]
    is_day = [any(int(each[group]) > 12 for each in slashed) for group in (1, 3)]
    if slashed and is_day[0] == is_day[1]:
        return dates
    return [_turned(each, is_day[1]) if each else date for each, date in zip(found, dates, strict=True)]


def _turned(date: re.Match[str], month_first: bool) -> str:
    day, month = (date[3], date[1]) if date[1].isalpha() or (month_first and date[3].isdigit()) else (date[1], date[3])
    rest = date[5].lstrip(",")
    if noon := re.fullmatch(r" *(\d\d?)(:.*?) ?([AP])M", rest, re.IGNORECASE):
        rest = f" {int(noon[1]) % 12 + 12 * (noon[3] in 'Pp')}{noon[2]}"
    return f"{date[4]}-{MONTHS.get(month[:3].lower(), month)}-{day}{rest}"


def ticks_a_second(count: float) -> float:
    """Guess the ticks per second of a time since 1970: 1, 1e3, 1e6 or 1e9. Too few would put it after the year 5000."""
    return next((ticks for ticks in (1e9, 1e6, 1e3) if count > 1e8 * ticks), 1.0)


def doubts_of_times(seconds: Floats) -> list[str]:
    count = np.count_nonzero((seconds < FIRST) | (seconds > LAST))
    return [f"Times outside the years 1 to 9999 cannot be written, at {count:,} of its points"] if count else []


def span_of(seconds: Floats) -> str:
    """The duration and the start in words, as in "3 s from 2024-06-15T09:59:58Z"."""
    first, last = float(np.nanmin(seconds)), float(np.nanmax(seconds))
    start = as_text(np.array([first]))[0].replace(".000", "") if first > EARLIEST_DATE else f"{first:.10g} s"
    return f"{last - first:,.7g} s from {start}"


def as_dates(seconds: Floats) -> NDArray[np.datetime64]:
    usable = (seconds >= FIRST) & (seconds <= LAST)
    dates = np.rint(1000 * np.where(usable, seconds, 0.0)).astype(np.int64).astype("datetime64[ms]")
    dates[~usable] = np.datetime64("NaT", "ms")
    return dates


def as_seconds(dates: NDArray[np.datetime64]) -> Floats:
    return np.where(np.isnat(dates), np.nan, dates.astype(np.int64) / 1000)


def as_text(seconds: Floats) -> NDArray[Any]:
    """ISO 8601 dates to the millisecond, with "" for a time that is missing or out of range."""
    dates = as_dates(seconds)
    return np.where(np.isnat(dates), "", np.datetime_as_string(dates, timezone="UTC")).astype(object)
