"""Surfaces as OBJ faces, in world coordinates to the last digit."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..job.surfacing import PlacedSurface
from .writers import _write_rows as write_rows


def write_obj_faces(path: Path, jobs: Sequence[PlacedSurface], up_axis: str = "Z") -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        points_before = uvs_before = 0
        for job in jobs:
            points, quads, uvs = job.points, job.quads.astype(np.int64) + points_before + 1, job.uvs
            # A line break or a final backslash in a name would be read as OBJ syntax.
            file.write(f"o {' '.join(job.name.replace(chr(92), '/').split())}\ns 1\n")
            x, y, z = points.T
            write_rows(file, "v %r %r %r\n", [x, y, z] if up_axis == "Z" else [x, z, 0.0 - y])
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
