"""Filling F-curves in bulk, and knowing our own keys again."""

import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.motion import beziers
from .. import bulk, compat

LINEAR, BEZIER = 1, 2
ALIGNED = 3
HANDLES = ("handle_left", "handle_right")


class Keying(NamedTuple):
    """Where and how a move's keys are written."""

    first_frame: int
    cyclic: bool
    waypoints: Ints | None
    """The frames, counted from the first, that must have editable keys. None for a linear key on every frame."""

    def closed(self, rows: Floats) -> Floats:
        """The key after a loop's last frame gives motion blur and the loop something to aim at."""
        return np.concatenate([rows, rows[: int(self.cyclic)]])

    def fill(self, curves: list[Any], channels: Floats, tolerances: Floats) -> None:
        """Give each empty F-curve the keys for its row of values."""
        if self.waypoints is None:
            for curve, values in zip(curves, channels, strict=True):
                _fill_straight(curve, self.first_frame + np.arange(len(values)), values)
            return
        # Some of the tolerance is left for Blender's single precision.
        fitted = beziers.fitted(channels, self.waypoints, 0.9 * tolerances, self.cyclic)
        for curve, keys in zip(curves, fitted, strict=True):
            _fill_smooth(curve, self.first_frame + keys.frames, keys.values, keys.slopes)


def own_fcurves(owner: Any) -> Any:
    """Of an action that nothing else uses."""
    animation = owner.animation_data
    if (action := animation and animation.action) and (action.users - action.use_fake_user > 1 or action.library):
        animation.action = action.copy()
    return compat.fcurves(owner)


def has_keys(curve: Any) -> bool:
    return bool(len(curve.keyframe_points) or len(curve.sampled_points))


def digest(curves: Iterable[Any]) -> str:
    """It changes with all that shapes the curves. It is stored, so linear keys must keep theirs in every release."""
    return str(sorted(_checksum(curve.keyframe_points) for curve in curves))


def _checksum(keys: Any) -> int:
    parts, kinds = [bulk.get(keys, "co", 2)], bulk.get(keys, "interpolation", dtype=np.uint8)
    if (kinds != LINEAR).any():
        parts += [kinds, *(bulk.get(keys, name, 2) for name in HANDLES)]
    return zlib.crc32(b"".join(part.tobytes() for part in parts))


def _fill_straight(curve: Any, frames: Ints, values: Floats) -> None:
    # Straight lines use no handles, so none need solving for.
    curve.auto_smoothing = "NONE"
    # They cannot overshoot between frames, and every exporter keeps them.
    _add(curve, frames, values, LINEAR)
    curve.update()


def _fill_smooth(curve: Any, frames: Ints, values: Floats, slopes: Floats) -> None:
    """With its handles a third of the way to the next key, a Bézier segment is a cubic in time."""
    curve.auto_smoothing = "CONT_ACCEL"
    keys, thirds = _add(curve, frames, values, BEZIER), np.pad(np.diff(frames) / 3, 1, "edge")
    for name, reach in zip(HANDLES, (-thirds[:-1], thirds[1:]), strict=True):
        keys.foreach_set(f"{name}_type", np.full(len(frames), ALIGNED, dtype=np.uint8))
        keys.foreach_set(name, np.column_stack([frames + reach, values + reach * slopes]).astype(np.float32).ravel())
    for flag in ("select_control_point", "select_left_handle", "select_right_handle"):
        keys.foreach_set(flag, np.zeros(len(frames), dtype=bool))
    # `update` is left out: it would turn each handle by the rounding of the other. This only tells Blender.
    curve.id_data.update_tag()


def _add(curve: Any, frames: Ints, values: Floats, interpolation: int) -> Any:
    keys = curve.keyframe_points
    keys.add(len(frames))
    keys.foreach_set("co", np.column_stack([frames, values]).astype(np.float32).ravel())
    keys.foreach_set("interpolation", np.full(len(frames), interpolation, dtype=np.uint8))
    return keys
