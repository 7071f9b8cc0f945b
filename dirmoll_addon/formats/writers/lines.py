"""Results as the lines of an OBJ file, in world coordinates to the last digit."""

from collections.abc import Sequence
from pathlib import Path

from ...job.smoothing import Placed
from .rows import write_rows

EDGES_A_LINE = 10_000
"""Blender 4 stops reading an OBJ file at a line of more than 262,144 bytes."""


def write_obj(path: Path, jobs: Sequence[Placed], up_axis: str = "Z") -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        points_before = 0
        for job in jobs:
            samples, cyclic = job.smoothed.samples, job.smoothed.curves.corners.chains.cyclic
            # A line break or a final backslash in a name would be read as OBJ syntax.
            file.write(f"o {' '.join(job.name.replace(chr(92), '/').split())}\n")
            x, y, z = job.world(samples.points).T
            write_rows(file, "v %r %r %r\n", [x, y, z] if up_axis == "Z" else [x, z, 0.0 - y])
            starts = (points_before + 1 + samples.starts).tolist()
            for start, stop, closed in zip(starts, starts[1:], cyclic, strict=False):
                numbers = [*range(start, stop), *[start] * int(closed)]
                for first in range(0, max(len(numbers) - 1, 1), EDGES_A_LINE):
                    part = numbers[first : first + EDGES_A_LINE + 1]
                    file.write(f"{'l' if len(part) > 1 else 'p'} {' '.join(map(str, part))}\n")
            points_before += len(samples.t)
