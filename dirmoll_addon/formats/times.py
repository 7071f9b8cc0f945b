"""Dates as text and as seconds from 1970. A date without a zone is taken as UTC."""

import math
import re
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats

_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[Tt ]+(\d\d?)(:.*?))?\s*(?:UTC|GMT|[Zz])?")
FIRST, LAST = -62_135_596_800, 253_402_300_799
"""The years 1 to 9999."""


def seconds_of(text: str) -> float:
    """NaN for what is not a date with the year first. In 01/02/2024 nothing tells the day from the month."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        if (found := _YEAR_FIRST.fullmatch(text)) is None:
            return math.nan
        year, month, day, hour, rest = found.groups("")
        try:
            moment = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}{rest.replace(' ', '')}")
        except ValueError:
            return math.nan
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def as_dates(seconds: Floats) -> NDArray[np.datetime64]:
    usable = (seconds >= FIRST) & (seconds <= LAST)
    dates = np.rint(1000 * np.where(usable, seconds, 0.0)).astype(np.int64).astype("datetime64[ms]")
    dates[~usable] = np.datetime64("NaT")
    return dates


def as_seconds(dates: NDArray[np.datetime64]) -> Floats:
    return np.where(np.isnat(dates), np.nan, dates.astype(np.int64) / 1000)


def as_text(seconds: Floats) -> NDArray[Any]:
    """ISO 8601 to the millisecond, or empty."""
    dates = as_dates(seconds)
    return np.where(np.isnat(dates), "", np.datetime_as_string(dates, timezone="UTC")).astype(object)
