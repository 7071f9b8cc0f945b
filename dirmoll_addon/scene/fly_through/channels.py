"""Filling F-curves in bulk."""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.motion import beziers
from .. import compat, datablocks
from . import key_digests
from .key_digests import HANDLES, LINEAR

BEZIER, ALIGNED = 2, 3
SLACKS = (1.0, 1.5, 2.0, 3.0, 5.0)
KEYS_A_WAYPOINT, FRAMES_A_KEY = 10, 5
"""Keys denser than both of these limits are too many to edit, so they are refitted with the next factor in SLACKS."""


class Filled(NamedTuple):
    digest: str
    tolerances: Floats
    """The tolerance that each channel's keys meet. It is 0 if there is a key on every frame."""


class Keying(NamedTuple):
    """Where and how a move's keys are written."""

    first_frame: int
    cyclic: bool
    waypoints: Ints | None
    """The frames, counted from the first, that must have editable keys. None for a linear key on every frame."""
    waypoint_count: int

    def fill(self, curves: list[Any], channels: Floats, tolerances: Floats, limits: Any = np.inf) -> Filled:
        """Give each empty F-curve the keys for its row of values. No tolerance is loosened past its limit."""
        if self.waypoints is None:
            frames = self.first_frame + np.arange(channels.shape[1])
            tables = [_fill_straight(curve, frames, values) for curve, values in zip(curves, channels, strict=True)]
            return Filled(key_digests.of_linear(tables), np.zeros_like(tolerances))
        most = max(KEYS_A_WAYPOINT * self.waypoint_count, channels.shape[1] // FRAMES_A_KEY)
        fitted: dict[int, beziers.Keys] = {}
        kept, rows = tolerances.copy(), list(range(len(curves)))
        for slack in SLACKS:
            kept[rows] = np.minimum(slack * tolerances, limits)[rows]
            # A tenth of the tolerance is left for rounding to Blender's single precision.
            found = beziers.fitted(channels[rows], self.waypoints, 0.9 * kept[rows], self.cyclic)
            fitted |= dict(zip(rows, found, strict=True))
            rows = [row for row in rows if len(fitted[row].frames) > most]
            if not rows:
                break
        for row, keys in fitted.items():
            _fill_smooth(curves[row], self.first_frame + keys.frames, keys.values, keys.slopes)
        return Filled(key_digests.of_smooth(curves), kept)


def own_fcurves(owner: Any) -> Any:
    """The owner's F-curves. If its action is shared or linked, the owner first gets a copy of its own."""
    animation = owner.animation_data
    action = animation.action if animation else None
    if action and (datablocks.is_shared(action) or action.library):
        animation.action = action.copy()
    return compat.fcurves(owner)


def has_keys(curve: Any) -> bool:
    return bool(len(curve.keyframe_points) or len(curve.sampled_points))


def _fill_straight(curve: Any, frames: Ints, values: Floats) -> Floats:
    # Linear keys do not use their handles, so Blender need not smooth them.
    curve.auto_smoothing = "NONE"
    # Linear keys cannot overshoot between frames, and every exporter keeps them.
    table = _add(curve, frames, values, LINEAR)
    curve.update()
    return table


def _fill_smooth(curve: Any, frames: Ints, values: Floats, slopes: Floats) -> None:
    """Add Bézier keys. Each handle reaches a third of the way to the next key, so each segment is a cubic in time."""
    curve.auto_smoothing = "CONT_ACCEL"
    _add(curve, frames, values, BEZIER)
    keys, thirds = curve.keyframe_points, np.pad(np.diff(frames) / 3, 1, "edge")
    for name, reach in zip(HANDLES, (-thirds[:-1], thirds[1:]), strict=True):
        keys.foreach_set(f"{name}_type", np.full(len(frames), ALIGNED, dtype=np.uint8))
        keys.foreach_set(name, np.column_stack([frames + reach, values + reach * slopes]).astype(np.float32).ravel())
    for flag in ("select_control_point", "select_left_handle", "select_right_handle"):
        keys.foreach_set(flag, np.zeros(len(frames), dtype=bool))
    # Only tag the action: `update` would realign each pair of handles, turning one by the other's rounding error.
    curve.id_data.update_tag()


def _add(curve: Any, frames: Ints, values: Floats, interpolation: int) -> Floats:
    keys, table = curve.keyframe_points, np.column_stack([frames, values]).astype(np.float32)
    keys.add(len(table))
    keys.foreach_set("co", table.ravel())
    keys.foreach_set("interpolation", np.full(len(table), interpolation, dtype=np.uint8))
    return table
