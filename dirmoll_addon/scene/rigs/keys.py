"""Location and rotation keys, written in bulk."""

import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.arrays import Floats
from ...core.motion import attitude
from .. import bulk, compat
from . import cycles
from .stored import rig_on

TRANSFORM = {"location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle"}
WRITTEN = ("location", "rotation_quaternion")
LINEAR = 1
NOT_OURS = "has location or rotation keys that Dirmoll did not make"


def has_other_transform_keys(obj: Object) -> bool:
    """Ours are known by their digest, so keys that the user has changed or added count as the user's."""
    curves = [curve for curve in _transform_curves(obj) if len(curve.keyframe_points) or len(curve.sampled_points)]
    found = _digest(bulk.get(curve.keyframe_points, "co", 2) for curve in curves)
    straight = all(
        (bulk.get(curve.keyframe_points, "interpolation", dtype=np.uint8) == LINEAR).all() for curve in curves
    )
    return bool(curves) and not (straight and found == rig_on(obj).keys_digest)


def close_a_loop(obj: Object) -> bool:
    """Whether the keys end on the values that they begin with, as those for a closed path do."""
    keyed = [curve.keyframe_points for curve in _transform_curves(obj) if curve.data_path == "location"]
    return bool(keyed) and all(len(keys) > 1 and keys[0].co.y == keys[-1].co.y for keys in keyed)


def has_idle_modifiers(obj: Object) -> bool:
    """F-curve modifiers on a kind of rotation that our quaternion keys have taken over from."""
    return any(curve.modifiers for curve in _transform_curves(obj) if curve.data_path not in WRITTEN)


def _transform_curves(obj: Object) -> list[Any]:
    return [curve for curve in compat.existing_fcurves(obj) if curve.data_path in TRANSFORM]


def _digest(tables: Iterable[Floats]) -> str:
    return str(sorted(zlib.crc32(table.tobytes()) for table in tables))


def write(obj: Object, first_frame: int, positions: Floats, rotations: Floats, cyclic: bool) -> None:
    """Replace the object's location and rotation keys with one a frame, from values in world space.

    The F-curves stay, and with them their modifiers and groups.
    """
    if obj.parent is not None:
        to_parent = np.linalg.pinv(np.array(obj.matrix_world @ obj.matrix_basis.inverted_safe(), dtype=float))
        positions = positions @ to_parent[:3, :3].T + to_parent[:3, 3]
        left, _, right = np.linalg.svd(to_parent[:3, :3])
        turn = left @ right
        rotations = turn * np.sign(np.linalg.det(turn)) @ rotations
    if cyclic:
        # The key after the last frame gives motion blur and the loop something to aim at.
        positions, rotations = np.concatenate([positions, positions[:1]]), np.concatenate([rotations, rotations[:1]])

    animation = obj.animation_data
    if (
        animation
        and animation.action
        and (animation.action.users - animation.action.use_fake_user > 1 or animation.action.library)
    ):
        animation.action = animation.action.copy()
    curves = compat.fcurves(obj)
    rig = rig_on(obj)
    for curve in _transform_curves(obj):
        if curve.sampled_points:
            curve.convert_to_keyframes(0, 1)
        curve.keyframe_points.clear()
        if curve.data_path not in WRITTEN and not curve.modifiers:
            curves.remove(curve)
        elif rig.added_cycles and not cyclic and cycles.is_on(curve):
            cycles.remove(curve)
    obj.rotation_mode = "QUATERNION"
    rig.added_cycles &= cyclic
    frames, written = first_frame + np.arange(len(positions)), []
    for path, table in zip(WRITTEN, (positions, attitude.quaternions(rotations)), strict=True):
        for index, values in enumerate(table.T):
            curve = curves.find(path, index=index) or curves.new(path, index=index)
            if cyclic and not cycles.is_on(curve):
                cycles.add(curve)
                rig.added_cycles = True
            written.append(np.column_stack([frames, values]).astype(np.float32))
            _fill(curve, written[-1])
    rig.keys_digest = _digest(written)


def _fill(curve: Any, table: Floats) -> None:
    # Straight lines use no handles, so none need solving for.
    curve.auto_smoothing = "NONE"
    keys = curve.keyframe_points
    keys.add(len(table))
    keys.foreach_set("co", table.ravel())
    # Straight lines cannot overshoot between frames, and every exporter keeps them.
    keys.foreach_set("interpolation", np.full(len(table), LINEAR, dtype=np.uint8))
    curve.update()
