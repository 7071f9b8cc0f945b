"""`Polylines`, which every kind of source for a curve is read into."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import checks
from ..core.arrays import Flags, Floats, Ints, starts_of, unroll
from ..core.errors import listed

Channels = dict[str, NDArray[Any]]
HANDLES, SHARP = ("handle_left", "handle_right"), ".sharp"


@dataclass(frozen=True, eq=False)
class Polylines:
    points: Floats
    """(n, 3), one spline after another. The dtype gives their precision."""
    counts: Ints
    cyclic: Flags
    per_point: Channels = field(default_factory=dict)
    """Optional values for each point, under these keys:

    - radius and tilt.
    - epsilon and gamma: NaN where a vertex has no value of its own.
    - element: the point's index in its source.
    - label: the point's number in messages, if that is not its index in its spline.
    - time: in seconds, counted from 1970 if the file gives dates. NaN where the file gives no time.
    - `HANDLES` and `SHARP`: for the control points of Béziers.
    """
    per_spline: Channels = field(default_factory=dict)
    """Spline properties to carry over, under Blender's names."""
    names: NDArray[np.object_] | None = None
    """Each spline's name in its file, or an empty string."""
    columns: Channels = field(default_factory=dict)
    """A file's other values for each point, under the user's headings: numbers, dates or text."""

    @classmethod
    def of(cls, splines: Sequence[Floats], cyclic: Sequence[bool]) -> "Polylines":
        return cls(np.concatenate(splines), np.array([len(spline) for spline in splines]), np.array(cyclic, dtype=bool))

    @cached_property
    def starts(self) -> Ints:
        return starts_of(self.counts)

    @property
    def are_beziers(self) -> bool:
        return SHARP in self.per_point

    def place(self, index: int) -> str:
        if "label" in self.per_point:
            return f"vertex {self.per_point['label'][index]}"
        return checks.place_of(index, self.starts)

    def edges(self) -> Ints:
        """(m, 2) the pairs of points that are joined."""
        # 0, 1, 1, 2, 2, 3 and so on.
        edges = (np.arange(1, 2 * len(self.points) + 1, dtype=np.int32) >> 1).reshape(-1, 2)
        last, is_open = self.starts[1:] - 1, ~self.cyclic | (self.counts < 3)
        edges[last, 1] = self.starts[:-1]
        if not is_open[:-1].any():
            return edges[: len(edges) - is_open[-1:].sum()]
        is_joined = np.ones(len(edges), dtype=bool)
        is_joined[last[is_open]] = False
        # `compress` takes rows several times faster than an index or `np.delete`.
        return edges.compress(is_joined, axis=0)

    def rearranged(self, order: Ints, counts: Ints, cyclic: Flags) -> "Polylines":
        """New splines from the points in `order`. Each inherits the name and properties of its first point's spline."""
        spline = np.searchsorted(self.starts, order[starts_of(counts)[:-1]], side="right") - 1
        per_point = {name: values[order] for name, values in self.per_point.items()}
        per_spline = {name: values[spline] for name, values in self.per_spline.items()}
        columns = {heading: values[order] for heading, values in self.columns.items()}
        names = None if self.names is None else self.names[spline]
        return Polylines(self.points[order], counts, cyclic, per_point, per_spline, names, columns)

    def only(self, splines: Ints) -> "Polylines":
        spline, rank = unroll(self.counts[splines])
        return self.rearranged(self.starts[splines][spline] + rank, self.counts[splines], self.cyclic[splines])

    def named(self, where: Flags, most: int = 3) -> str:
        """The names of the first `most` splines in `where`, for a message."""
        found = np.flatnonzero(where)
        names = [(index, "" if self.names is None else self.names[index]) for index in found[:most]]
        return listed([repr(name[:60]) if name else f"spline {index}" for index, name in names], len(found))

    def lone_points(self) -> list[str]:
        """A warning, if a spline has one point only."""
        lone = self.counts == 1
        return [f"A path of one point cannot be smoothed: {self.named(lone)}"] if lone.any() else []

    def closed_where_ends_meet(self) -> "Polylines":
        """A copy in which a spline is cyclic if it has at least four points and ends where it starts."""
        first, last = self.starts[:-1], self.starts[1:] - 1
        size = np.maximum.reduceat(self.points, first) - np.minimum.reduceat(self.points, first)
        noise = max(1e-9, 8 * float(np.finfo(self.points.dtype).eps)) * size.max(axis=1)
        meet = np.abs(self.points[last] - self.points[first]).max(axis=1) <= noise
        points = self.points.copy()
        closing = meet & (self.counts > 3)
        points[last[closing]] = points[first[closing]]
        return replace(self, points=points, cyclic=self.cyclic | closing)

    def digest(self, *others: object) -> str:
        """A hash that changes whenever the polylines or any of `others` do. It ignores `names` and `columns`."""
        digest = hashlib.sha1(repr(others).encode(), usedforsecurity=False)
        for array in (self.points, self.counts, self.cyclic, *self.per_point.values(), *self.per_spline.values()):
            digest.update(array.tobytes())
        return digest.hexdigest()
