"""Times of day, and the dates and times that loggers write as bare digits."""

import math
import re
from itertools import pairwise

import numpy as np

from ...times import seconds_of

CLOCK = re.compile(r"(\d{1,4}):([0-5]\d):((?:[0-5]\d|60)(?:[.,]\d*)?)(?: ?([AP])\.?M\.?)?", re.IGNORECASE)
_BARE_CLOCK = re.compile(r"([01]?\d|2[0-4])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")
_BARE_MOMENT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)[T_ ]?(\d\d)(\d\d)(\d\d(?:\.\d*)?)Z?")
SPREADSHEET_1970, DAY_COUNTS = 25_569, (32_874, 60_000)
"""Spreadsheets store a date as a count of days. These are the counts for 1970, and for the range 1990 to 2064."""
SKIPPED = 40
"""As a number, hhmmss jumps by this much at each full minute."""
JITTER = 1
"""Seconds by which the steps of a logger may differ."""


def seconds_in(cell: str) -> float:
    """Seconds since midnight for a time of day, or since 1970 for a date. NaN for anything else."""
    if not (clock := CLOCK.fullmatch(cell)):
        return seconds_of(cell)
    hour = int(clock[1]) % 12 + 12 * (clock[4] in "Pp") if clock[4] else int(clock[1])
    return 3600 * hour + 60 * int(clock[2]) + float(clock[3].replace(",", "."))


def spelled_out(cells: list[str], heading: str, *, has_dates: bool) -> list[str]:
    """Rewrite 20240517143005 as an ISO date, and 143005 as 14:30:05 if something shows that it is not seconds."""
    given = next(filter(None, cells), "")
    pattern = _BARE_MOMENT if _BARE_MOMENT.fullmatch(given) else _BARE_CLOCK
    if not pattern.fullmatch(given):
        return cells
    found = [pattern.fullmatch(cell) for cell in cells]
    if any(cell and not each for cell, each in zip(cells, found, strict=True)):
        return cells
    if pattern is _BARE_MOMENT:
        return [each.expand(r"\1-\2-\3T\4:\5:\6") if each else "" for each in found]
    spelled = [each.expand(r"\1:\2:\3") if each else "" for each in found]
    is_said = has_dates or "hhmmss" in heading.lower() or any(cell.startswith("0") for cell in cells)
    return spelled if is_said or _skips_at_minutes(spelled) else cells


def _skips_at_minutes(clocks: list[str]) -> bool:
    """Whether the values jump at the end of each minute as plain numbers, but step evenly when read as hhmmss."""
    steps = [(a // 60 != b // 60, b - a) for a, b in pairwise(map(seconds_in, filter(None, clocks)))]
    across, within = ([step for is_new, step in steps if is_new == side] for side in (True, False))
    return bool(across and within) and 0 < min(across) <= max(within) + JITTER < SKIPPED


def bare_dates(dates: list[str], heading: str) -> tuple[list[str], list[str]]:
    """Rewrite dates such as 20240615 and 240615 in ISO form. Add a remark if the day and the year could be swapped."""
    if all(re.fullmatch(r"(19|20)\d{6}", date) for date in dates):
        return [f"{date[:4]}-{date[4:6]}-{date[6:]}" for date in dates], []
    if not all(re.fullmatch(r"\d{5,6}", date) for date in dates):
        return dates, []
    pairs = [re.findall("..", date.zfill(6)) for date in dates]
    orders = {"yymmdd": (0, 1, 2), "ddmmyy": (2, 1, 0), "mmddyy": (2, 0, 1)}
    names = [name for name in orders if name in heading.lower()] or ["yymmdd", "ddmmyy"]
    readings = {name: ["20" + "-".join(pair[rank] for rank in orders[name]) for pair in pairs] for name in names}
    days = {name: [seconds_of(date) for date in found] for name, found in readings.items()}
    spans = {name: max(found) - min(found) for name, found in days.items() if not any(map(math.isnan, found))}
    are_day_counts = all(DAY_COUNTS[0] <= int(date) <= DAY_COUNTS[1] for date in dates)
    if are_day_counts and not spans:
        return [str(np.datetime64(int(date) - SPREADSHEET_1970, "D")) for date in dates], []
    # Leave a value alone if it could be either a count of days or a date that has lost its leading zero.
    if are_day_counts or not spans:
        return dates, []
    best, *others = (name for name, span in spans.items() if span == min(spans.values()))
    rivals = [readings[name][0] for name in others if readings[name] != readings[best]]
    advice = f"If it is {rivals[0]}, name the column '{heading} (ddmmyy)'" if rivals else ""
    return readings[best], [f"The date {dates[0]} is read as {readings[best][0]}. {advice}"] if rivals else []
