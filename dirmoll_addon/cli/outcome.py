"""The outcome of smoothing one input, with its summary and warnings."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..core.errors import plural
from ..formats.geodesy import Origin
from ..formats.readers.svg import Drawing
from ..formats.writers import Page, report
from ..formats.writers.fly_through import MoveTable
from ..formats.writers.report import Entry
from ..job.remedies import remedies_for
from ..job.rounding import DOWN, UP, rounded
from ..job.smoothing import Placed
from ..job.surfacing import PlacedSurface

MOST_NAMED = 20
NO_RADIUS = "--relax has no effect without --min-radius"


@dataclass
class Outcome:
    """Holds curves or surfaces, never both."""

    curves: list[Placed] = field(default_factory=list)
    surfaces: list[PlacedSurface] = field(default_factory=list)
    moves: list[MoveTable] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)
    """What would be lost if the output overwrote the input."""
    origin: Origin | None = None
    sheet: Drawing | Page | None = None
    """What an SVG output is drawn on."""
    unit: float = 1.0
    """The length of one scene unit, in metres."""
    read_as: str = ""
    document: str | None = None
    """The GeoJSON that the curves go back into."""

    @property
    def point_count(self) -> int:
        on_curves = sum(len(job.smoothed.samples.t) for job in self.curves)
        return on_curves + sum(len(job.surfaced.points) for job in self.surfaces)

    @property
    def meets_its_limits(self) -> bool:
        return not any(
            len(job.smoothed.curves.violations) or len(job.smoothed.curves.collisions) for job in self.curves
        )

    def warnings(self, *, named: bool) -> list[str]:
        found = [f"'{job.name}': {line}" for job in self.surfaces for line in job.surfaced.warnings()]
        for job in self.curves:
            lines = (
                *job.smoothed.warnings(),
                *([NO_RADIUS] if job.smoothed.settings.relax and not job.smoothed.settings.min_radius else []),
                *job.smoothed.miss_warnings(),
                *job.smoothed.radius_warnings(),
                *_violations(job, self._remedies[job]),
                *_collisions(job, self._remedies[job]),
            )
            found += [f"'{job.name}': {line}" if named else line for line in lines]
        return found

    def summary(self) -> str:
        if len(self.surfaces) > 1:
            text = f"{len(self.surfaces):,} surfaces, {self.point_count:,} points"
        else:
            text = self.surfaces[0].summary() if self.surfaces else self._summary_of_curves()
        if self.sheet is not None:
            text += f", {self.sheet}" if isinstance(self.sheet, Page) else " (lengths in metres)"
        return f"{text}, origin {self.origin}" if self.origin else text

    def figures(self) -> Entry:
        """The figures for this input's entry in the JSON report."""
        return {
            "splines": [entry for job in self.curves for entry in report.spline_entries(job, self._remedies[job])],
            "surfaces": [job.entry() for job in self.surfaces],
            "origin": self.origin and {"latitude": self.origin.latitude, "longitude": self.origin.longitude},
        }

    @cached_property
    def _remedies(self) -> dict[Placed, dict[str, Any]]:
        return {job: remedies_for(job.smoothed) for job in self.curves}

    def _summary_of_curves(self) -> str:
        smoothed = [job.smoothed for job in self.curves]
        splines, bound = sum(len(each.curves) for each in smoothed), max(each.bound for each in smoothed)
        turns = f"tightest radius {rounded(1 / bound, DOWN, 4):g}" if bound else "straight"
        dense = sum(len(each.samples.t) for each in smoothed if each.settings.output == "poly")
        control = sum(len(each.beziers.points) for each in smoothed if each.settings.output == "bezier")
        counts = [f"{count:,} {kind}" for kind, count in (("points", dense), ("control points", control)) if count]
        summary = f"{splines:,} {plural('spline', splines)}, {' and '.join(counts)}, {turns}"
        if np.isfinite(least := min(float(each.curves.clearances.min()) for each in smoothed)):
            summary += f", clear by {rounded(least, DOWN, 3):g}" if least else ", touching an obstacle"
        if any(each.settings.ground for each in smoothed):
            cut, fill = (max(getattr(each.curves, name).max() for each in smoothed) for name in ("cuts", "fills"))
            summary += f", cut up to {rounded(cut, UP, 3):g} and fill up to {rounded(fill, UP, 3):g}"
        misses = [(miss[0], each.polylines.place(miss[1])) for each in smoothed if (miss := each.farthest_miss())]
        if not misses:
            return summary
        distance, place = max(misses)
        return f"{summary}, farthest miss {rounded(distance, UP, 4):g} at {place}"


def _collisions(job: Placed, remedies: dict[str, Any]) -> list[str]:
    lines = job.smoothed.collision_warnings(most=MOST_NAMED) if len(job.smoothed.curves.collisions) else []
    return [*lines[:-1], f"{lines[-1]}. Try --detour"] if "detour" in remedies else lines


def _violations(job: Placed, remedies: dict[str, Any]) -> list[str]:
    smoothed, curves = job.smoothed, job.smoothed.curves
    if not len(curves.violations):
        return []
    where = np.isin(np.arange(len(curves.knots)), curves.violations)
    reached = f"{rounded(1 / smoothed.bound, DOWN, 4):g} at {smoothed.tightest_place}"
    named = smoothed.named(where, most=MOST_NAMED)
    message = f"The minimum radius {smoothed.settings.min_radius:g} is not met at {named}. The tightest is {reached}"
    ways = [
        f"--{name}" if value is True else f"--{name} {value}" for name, value in remedies.items() if name != "detour"
    ]
    if smoothed.settings.max_deviation is not None:
        ways.append("a larger --max-deviation")
    return [f"{message}. Try {' or '.join(ways)}" if ways else message]
