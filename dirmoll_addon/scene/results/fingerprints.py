"""The digest by which a result knows that it is up to date.

It is stored, also in libraries that we cannot change, so equal input must give the same digest in every release.
"""

import zlib

from ...core.arrays import Floats
from ...job.polylines import Polylines
from ...job.settings import NAMES, SHAPE, Settings
from ..properties import DATA_BLOCKS

FIRST_SETTINGS = {
    "epsilon", "gamma", "spacing", "reach", "clamp", "merge_distance", "kernel", "min_radius", "max_deviation",
    "relax", "tolerance", "step", "per_corner", "evaluated", "join", "reference", "thickness",
}  # fmt: skip
"""The settings that format 1 had. A later setting is included in the digest only if it differs from its default."""


def of(polylines: Polylines, settings: Settings, stretch: Floats, look: str) -> str:
    """Two digests joined by a space: the first of what decides the shape, and the second of the settings and `look`."""
    values = {name: getattr(settings, name) for name in NAMES if name not in DATA_BLOCKS}
    counted = {name: v for name, v in values.items() if name in FIRST_SETTINGS or v != getattr(Settings, name)}
    shape = polylines.digest([value for name, value in counted.items() if name in SHAPE], stretch.tolist())
    listing = ", ".join(f"{name}={value!r}" for name, value in counted.items())
    return f"{shape} {zlib.crc32(f'(Settings({listing}), {look!r})'.encode())}"
