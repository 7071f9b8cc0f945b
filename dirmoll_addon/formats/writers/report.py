"""The JSON report. JSON has no infinity and no NaN, so a figure that is either is null."""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ... import __version__
from ...job.smoothing import Placed
from ..safe_writing.atomic import replacing

REPORT_VERSION = 1
Entry = dict[str, Any]


def spline_entries(job: Placed, remedies: dict[str, Any]) -> list[Entry]:
    smoothed = job.smoothed
    curves, samples, settings = smoothed.curves, smoothed.samples, asdict(smoothed.settings)
    with np.errstate(divide="ignore"):
        figures = {
            "length": curves.lengths,
            "peak_curvature": np.maximum.reduceat(samples.curvature, samples.starts[:-1]),
            "bound": curves.bounds,
            "published_bound": np.maximum.reduceat(curves.published_bounds, curves.starts[:-1]),
            "tightest_radius": 1 / curves.bounds,
            "deviation": curves.deviations,
            "vertex_error": curves.vertex_errors,
            "clearance": curves.clearances,
            "cut": curves.cuts,
            "fill": curves.fills,
        }
    written = np.diff((smoothed.beziers if smoothed.settings.output == "bezier" else samples).starts)
    kept = np.diff(curves.guide.chains.starts)
    farthest = np.flatnonzero(curves.misses == np.repeat(curves.vertex_errors, smoothed.polylines.counts))
    farthest = farthest[np.searchsorted(farthest, curves.starts[:-1])]
    places = {
        name: np.split(vertices := getattr(curves, name), np.searchsorted(vertices, curves.starts[1:-1]))
        for name in ("violations", "collisions", "blocked", "detours", "bridged")
    }
    return [
        {
            "object": job.name,
            "spline": index,
            "name": job.path_names[index],
            "cyclic": bool(smoothed.polylines.cyclic[index]),
            "vertices": int(smoothed.polylines.counts[index]),
            "points": int(written[index]),
            "settings": settings,
            **{
                name: float(values[index]) if math.isfinite(values[index]) else None for name, values in figures.items()
            },
            "kept_vertices": int(kept[index]),
            "farthest_vertex": int(farthest[index] - curves.starts[index]),
            **{name: (vertices[index] - curves.starts[index]).tolist() for name, vertices in places.items()},
            "warnings": [
                *smoothed.warnings(index),
                *smoothed.miss_warnings(index),
                *smoothed.radius_warnings(index),
                *smoothed.collision_warnings(index),
            ],
            "remedies": remedies if len(places["violations"][index]) or len(places["blocked"][index]) else {},
        }
        for index in range(len(curves))
    ]


@contextmanager
def reporting(path: Path | None) -> Iterator[Callable[[Entry], None]]:
    """Yield a function that adds one input's entry. Entries go straight to disk, so a long batch takes no memory."""
    if path is None:
        yield lambda entry: None
        return
    with replacing(path) as draft, draft.open("w", encoding="ascii") as file:
        file.write(
            f'{{"format": "dirmoll-report", "version": {REPORT_VERSION}, "dirmoll": "{__version__}", "inputs": ['
        )
        start = file.tell()

        def add(entry: Entry) -> None:
            file.write("," * (file.tell() > start) + "\n" + json.dumps(entry, indent=1, allow_nan=False))

        yield add
        file.write("\n]}\n")
