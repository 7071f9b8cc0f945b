"""Recognising the keys that Dirmoll made, so that a bake never overwrites the user's changes without asking.

Blender rounds Bézier keys again whenever it touches them, even in a cancelled grab. They are therefore recognised by a
few sums, which may differ by that rounding. Linear keys have a checksum, which must stay the same in every release.
"""

import json
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.arrays import Floats
from .. import bulk

LINEAR = 1
HANDLES = ("handle_left", "handle_right")


def of_linear(tables: Iterable[Floats]) -> str:
    """The digest of linear keys, from a single-precision table of frames and values for each F-curve."""
    return str(sorted(zlib.crc32(table.tobytes()) for table in tables))


def of_smooth(curves: list[Any]) -> str:
    return json.dumps(_sums(curves).tolist())


def is_unchanged(curves: list[Any], digest: str) -> bool:
    keys = [curve.keyframe_points for curve in curves]
    if all((bulk.get(each, "interpolation", dtype=np.uint8) == LINEAR).all() for each in keys):
        return of_linear(bulk.get(each, "co", 2) for each in keys) == digest
    before, now = np.array(json.loads(digest or "[]")), _sums(curves)
    if before.shape != now.shape:
        return False
    _, _, size, wide, high = before.T
    rounding = 1e-6 * size + 1e-9
    allowed = np.column_stack([np.zeros_like(size), rounding, rounding, 3e-4 * wide, 3e-4 * high + rounding])
    return bool((np.abs(now - before) <= allowed).all())


def _sums(curves: list[Any]) -> Floats:
    """A row of five numbers for each F-curve.

    They are a checksum of its frames and interpolation modes, the sum of its values, the sum of their absolute values,
    and the total length of its handles in x and in y.
    """
    rows = []
    for curve in sorted(curves, key=lambda curve: (curve.data_path, curve.array_index)):
        keys = curve.keyframe_points
        places, kinds = bulk.get(keys, "co", 2).astype(float), bulk.get(keys, "interpolation", dtype=np.uint8)
        reach = np.abs([bulk.get(keys, name, 2) - places for name in HANDLES]).sum(axis=(0, 1))
        frames, values = places.T
        rows.append([zlib.crc32(frames.tobytes() + kinds.tobytes()), values.sum(), np.abs(values).sum(), *reach])
    return np.array(rows)
