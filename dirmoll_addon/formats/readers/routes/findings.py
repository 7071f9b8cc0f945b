"""What a route reader has found in a file so far: the paths, and counts of everything else."""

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
"""A point's other values in the file, by column heading."""
MOST_COLUMNS, MOST_NAMED = 100, 6
HIGHEST = 1e9
"""The largest height that is accepted, in metres. It is beyond the Moon."""
EMPTY, STILL = "line{} without points", "line{} whose points are all in one place"


class Findings:
    def __init__(self, options: ReadOptions) -> None:
        self.options, self.stays_open = options, False
        self.others: Counter[str] = Counter()
        """How many things of each kind were found that are not paths. Each key is a noun for `_counted`."""
        self.remarks: list[str] = []
        self.read_as = ""
        self.names: list[str] = []
        self._lines: list[int] = []
        """For each path, its index among all of the file's lines, including those that were too short to be a path."""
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
        """Parse a time. An unreadable one gives NaN and a remark, because the path is still useful without times."""
        seconds = seconds_of(text := text.strip())
        if text and math.isnan(seconds):
            self.doubt_times(f"Times that are not ISO dates are left out, as {text[:40]!r} in {place}")
        return seconds

    def doubt_times(self, remark: str) -> None:
        """Record a remark about the times. Only the first such remark is kept."""
        self._bad_times = self._bad_times or [remark]

    def leave_out(self, properties: Collection[str]) -> None:
        """Add a remark that these properties are left out, unless the user keeps them as columns."""
        if properties and not self.options.keep_columns:
            count, named = len(properties), [repr(key[:40]) for key in list(properties)[:MOST_NAMED]]
            noun = "property" if count == 1 else f"{count:,} properties"
            self.remarks.append(f"Left out: the {noun} {listed(named, count)}")

    def end_path(self, name: str = "", *, ring: bool = False) -> None:
        """Make a path of the points added since the last call, or discard them if they are all in one place."""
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
        """Make the heights NaN from point `first` on, unless all are 0. Return how many were not 0."""
        heights = self._values[4 * first + 2 :: 4]
        if dropped := sum(abs(height) > 0 for height in heights):
            self._values[4 * first + 2 :: 4] = array("d", [math.nan] * len(heights))
        return dropped

    def name_since(self, first: int, name: str) -> None:
        """Name the paths from index `first` on. In a file, a name may come after the points that it belongs to."""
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
    """Parse a number. Some programs write a decimal comma, or NaN for an unknown height, so both are accepted."""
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
    """List the counts, as in "2 points, 1 model". In each noun, {} marks where the plural's s goes."""
    return ", ".join(f"{count:,} {noun.replace('{}', 's' * (count > 1))}" for noun, count in things.items())
