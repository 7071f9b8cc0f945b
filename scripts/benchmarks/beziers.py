"""Béziers against dense samples, in the library."""

from typing import Any

from dirmoll_addon import mollify
from dirmoll_addon.core.arrays import Floats

from .timing import Row, Rows, timed, wander

FITS: dict[str, dict[str, Any]] = {"edges": {}, "taut": {"fit": "taut", "epsilon": 0.99}}


def _against_samples(points: Floats, fit: str, tolerance: float | None) -> Row:
    times = timed(
        lambda: mollify(points, **FITS[fit]).beziers(tolerance), lambda: mollify(points, **FITS[fit]).sample(), rounds=5
    )
    within = "" if tolerance is None else f", within {tolerance:g} of a segment"
    return Row(f"{fit}: Béziers of {len(points):,} vertices{within}", "samples", times, at_most=5)


def beziers() -> Rows:
    points = wander(10_000)
    yield from (_against_samples(points, fit, tolerance) for fit in FITS for tolerance in (None, 1e-3))
