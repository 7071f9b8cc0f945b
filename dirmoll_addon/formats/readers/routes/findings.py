"""What a reader has found in a file so far: paths, and things that are none."""

import math
from array import array
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.errors import DirmollError, listed
from ....job.polylines import Channels, Polylines
from ...geodesy import check_degrees
from ...times import as_dates, doubts_of_times, seconds_of, span_of
from ..loaded import Loaded, ReadOptions, on_the_map, with_segments_joined
from ..tables.values import typed

Details = dict[str, str]
"""What else a file says of a point, by heading."""
MOST_COLUMNS, MOST_NAMED = 100, 6
HIGHEST = 1e9
"""Metres, which is beyond the Moon."""
EMPTY, STILL = "line{} without points", "line{} whose points are all in one place"


class Findings:
    def __init__(self, options: ReadOptions) -> None:
        self.options, self.stays_open = options, False
        self.others: Counter[str] = Counter()
        """What is no path, by its noun."""
        self.remarks: list[str] = []
        self.read_as = ""
        self.names: list[str] = []
        self._lines: list[int] = []
        """For each path, how many lines came before it in the file, with those that are no path."""
        self._rings: list[bool] = []
        self._values = array("d")
        self._details: list[Details] = []
        self._starts = [0]
        self._bad_times: list[str] = []

    def add(
        self,
        longitude: float,
        latitude: float,
        height: float = math.nan,
        time: float = math.nan,
        details: Details | None = None,
    ) -> None:
        check_degrees(longitude, latitude)
        if abs(height) > HIGHEST:
            raise DirmollError(f"the height {height:g} is more than {HIGHEST:g} m")
        self._values.extend((longitude, latitude, height, time))
        if self.options.keep_columns:
            self._details.append(details or {})

    def seconds(self, text: str, place: object) -> float:
        """A path is of use without its times, so one that cannot be read gets only a remark."""
        seconds = seconds_of(text := text.strip())
        if text and math.isnan(seconds):
            self.doubt_times(f"Times that are not ISO dates are left out, as {text[:40]!r} in {place}")
        return seconds

    def doubt_times(self, remark: str) -> None:
        """Only the first is given."""
        self._bad_times = self._bad_times or [remark]

    def leave_out(self, properties: Collection[str]) -> None:
        """Name them in a remark, unless the user keeps them as columns."""
        if properties and not self.options.keep_columns:
            count, named = len(properties), [repr(key[:40]) for key in list(properties)[:MOST_NAMED]]
            noun = "property" if count == 1 else f"{count:,} properties"
            self.remarks.append(f"Left out: the {noun} {listed(named, count)}")

    def end_path(self, name: str = "", *, ring: bool = False) -> None:
        """The points since the last one are a path, unless they are all in one place."""
        start = 4 * self._starts[-1]
        rows = np.array(self._values[start:]).reshape(-1, 4)[:, :3]
        if len(rows) and (np.fmax.reduce(rows) > np.fmin.reduce(rows)).any():
            self._starts.append(len(self._values) // 4)
            self._rings.append(ring)
            self._lines.append(len(self.names) + self.others[STILL] + self.others[EMPTY])
            self.names.append(name)
        else:
            self.others[STILL if len(rows) else EMPTY] += 1
            del self._values[start:], self._details[self._starts[-1] :]

    @property
    def count(self) -> int:
        return len(self._values) // 4

    def drop_heights_since(self, first: int) -> int:
        """Return how many were not 0. If none was, they stay."""
        heights = self._values[4 * first + 2 :: 4]
        if dropped := sum(abs(height) > 0 for height in heights):
            self._values[4 * first + 2 :: 4] = array("d", [math.nan] * len(heights))
        return dropped

    def name_since(self, first: int, name: str) -> None:
        """A name may come after the points that it is for."""
        self.names[first:] = [name] * (len(self.names) - first)

    def loaded(self) -> Loaded:
        if not self.names:
            raise DirmollError(f"it has no path, only {_counted(self.others)}" if self.others else "it has no path")
        rows = np.frombuffer(self._values).reshape(-1, 4)[: self._starts[-1]]
        names = np.array([" ".join(name.encode(errors="replace").decode().split()) for name in self.names], object)
        paths = Polylines(rows[:, :3], np.diff(self._starts), np.array(self._rings), names=names)
        paths, options = replace(paths, columns=self._columns(len(rows))), self.options
        if not np.isnan(time := rows[:, 3].copy()).all():
            dates = {"time": as_dates(time)} if options.keep_columns else {}
            paths = replace(paths, per_point={"time": time}, columns=paths.columns | dates)
        if options.keeps_document:
            paths = replace(paths, per_point=paths.per_point | {"line": np.repeat(self._lines, paths.counts)})
        others = Counter({noun: count for noun, count in self.others.items() if noun != EMPTY})
        remarks = [f"Left out: {_counted(others)}"] if others else []
        remarks += [*self.remarks, *self._bad_times, *doubts_of_times(time)]
        if self.stays_open and options.cyclic is None:
            options = replace(options, cyclic=False)
        timing = f"times: {span_of(time)}" if "time" in paths.per_point else "no times"
        heights = "no heights" if np.isnan(rows[:, 2]).all() else "heights in m"
        loaded = replace(on_the_map(paths, options, remarks), read_as=f"{self.read_as}, {heights}, {timing}")
        return with_segments_joined(loaded, options.unit) if options.join_segments else loaded

    def _columns(self, count: int) -> Channels:
        details = self._details[:count]
        headings = list(dict.fromkeys(heading for each in details for heading in each))
        if len(headings) > MOST_COLUMNS:
            self.remarks.append(f"Only the first {MOST_COLUMNS} of its {len(headings):,} kinds of values are kept")
        return {
            heading: typed(heading, [each.get(heading, "") for each in details], self.options)
            for heading in headings[:MOST_COLUMNS]
        }


def number(value: Any, what: str, *, optional: bool = False) -> float:
    """Some programs write the decimal comma of their locale, and NaN for a height that they do not know."""
    if optional and (value is None or (isinstance(value, str) and not value.strip())):
        return math.nan
    if value is None:
        raise DirmollError(f"the {what} is missing")
    try:
        if isinstance(value, bool):
            raise TypeError
        return float(value.replace(",", ".").replace("\u2212", "-") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        raise DirmollError(f"the {what} {str(value)[:40]!r} is not a number") from None


def _counted(things: Counter[str]) -> str:
    """A noun has braces where its plural has an s."""
    return ", ".join(f"{count:,} {noun.replace('{}', 's' * (count > 1))}" for noun, count in things.items())
