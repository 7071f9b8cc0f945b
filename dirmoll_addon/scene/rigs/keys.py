"""Location and rotation keys, written in bulk."""

import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.arrays import Floats
from ...core.motion import attitude
from .. import bulk, compat
from .stored import rig_on

TRANSFORM = {"location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle"}
LINEAR = 1
NOT_OURS = "has location or rotation keys that Dirmoll did not make"


def has_other_transform_keys(obj: Object) -> bool:
    """Ours are known by their digest, so keys that the user has changed or added count as the user's."""
    curves = [curve for curve in compat.existing_fcurves(obj) if curve.data_path in TRANSFORM]
    found = _digest(bulk.get(curve.keyframe_points, "co", 2) for curve in curves)
    return bool(curves) and found != rig_on(obj).keys_digest


def _digest(tables: Iterable[Floats]) -> str:
    return str(sorted(zlib.crc32(table.tobytes()) for table in tables))


def write(obj: Object, first_frame: int, positions: Floats, rotations: Floats, cyclic: bool) -> None:
    """Replace the object's location and rotation keys with one a frame, from values in world space."""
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
    for curve in [curve for curve in curves if curve.data_path in TRANSFORM]:
        curves.remove(curve)
    obj.rotation_mode = "QUATERNION"
    frames, written = first_frame + np.arange(len(positions)), []
    for path, table in (("location", positions), ("rotation_quaternion", attitude.quaternions(rotations))):
        for index, values in enumerate(table.T):
            written.append(np.column_stack([frames, values]).astype(np.float32))
            _fill(curves.new(path, index=index), written[-1], cyclic)
    rig_on(obj).keys_digest = _digest(written)


def _fill(curve: Any, table: Floats, cyclic: bool) -> None:
    # Straight lines use no handles, so none need solving for.
    curve.auto_smoothing = "NONE"
    keys = curve.keyframe_points
    keys.add(len(table))
    keys.foreach_set("co", table.ravel())
    # Straight lines cannot overshoot between frames, and every exporter keeps them.
    keys.foreach_set("interpolation", np.full(len(table), LINEAR, dtype=np.uint8))
    if cyclic:
        curve.modifiers.new("CYCLES")
    curve.update()
