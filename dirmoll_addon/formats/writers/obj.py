"""Curves as the lines of an OBJ file and surfaces as its faces, in world coordinates at full precision."""

from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from ...core.arrays import Floats
from ...job.smoothing import Placed
from ...job.surfacing import PlacedSurface
from .rows import write_rows

EDGES_A_LINE = 10_000
"""Blender 4 stops reading an OBJ file at a line of more than 262,144 bytes."""


def write_obj(path: Path, jobs: Sequence[Placed], up_axis: str = "Z") -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        points_before = 0
        for job in jobs:
            samples, cyclic = job.smoothed.samples, job.smoothed.curves.corners.chains.cyclic
            _begin_object(file, job.name, job.world(samples.points), up_axis)
            starts = (points_before + 1 + samples.starts).tolist()
            for start, stop, closed in zip(starts, starts[1:], cyclic, strict=False):
                numbers = [*range(start, stop), start] if closed else [*range(start, stop)]
                for first in range(0, max(len(numbers) - 1, 1), EDGES_A_LINE):
                    part = numbers[first : first + EDGES_A_LINE + 1]
                    file.write(f"{'l' if len(part) > 1 else 'p'} {' '.join(map(str, part))}\n")
            points_before += len(samples.t)


def write_obj_faces(path: Path, jobs: Sequence[PlacedSurface], up_axis: str = "Z") -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        points_before = uvs_before = 0
        for job in jobs:
            points, quads, uvs = job.points, job.quads.astype(np.int64) + points_before + 1, job.uvs
            _begin_object(file, job.name, points, up_axis)
            file.write("s 1\n")
            points_before += len(points)
            if uvs is None:
                write_rows(file, "f %d %d %d %d\n", list(quads.T))
                continue
            # Corners share a UV wherever they can, or importers would see every face as an island.
            distinct, index = np.unique((uvs[..., 0] + 1j * uvs[..., 1]).ravel(), return_inverse=True)
            write_rows(file, "vt %.9g %.9g\n", [distinct.real, distinct.imag])
            pairs = np.stack([quads.ravel(), index + uvs_before + 1], axis=1).reshape(-1, 8)
            write_rows(file, "f %d/%d %d/%d %d/%d %d/%d\n", list(pairs.T))
            uvs_before += len(distinct)


def _begin_object(file: TextIO, name: str, points: Floats, up_axis: str) -> None:
    # A line break or a final backslash in a name would be read as OBJ syntax.
    file.write("o {}\n".format(" ".join(name.replace("\\", "/").split())))
    x, y, z = points.T
    write_rows(file, "v %r %r %r\n", [x, y, z] if up_axis == "Z" else [x, z, 0.0 - y])
