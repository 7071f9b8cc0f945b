"""Location and rotation keys, written in bulk."""

from typing import Any, cast

import numpy as np
from bpy.types import Object

from ..core.arrays import Floats, Ints
from ..core.motion import attitude
from . import compat

OURS = "dirmoll_rig"
TRANSFORM = {"location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle"}
LINEAR = 1
NOT_OURS = "has location or rotation keys that Dirmoll did not make"


def has_other_transform_keys(obj: Object) -> bool:
    found = {curve.data_path for curve in compat.existing_fcurves(obj)} & TRANSFORM
    if found and obj.animation_data.action.get(OURS) and getattr(obj, OURS).version:
        found -= {"location", "rotation_quaternion"}
    return bool(found)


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
    cast(Any, obj.animation_data.action)[OURS] = True
    for curve in [curve for curve in curves if curve.data_path in TRANSFORM]:
        curves.remove(curve)
    obj.rotation_mode = "QUATERNION"
    frames = first_frame + np.arange(len(positions))
    for path, table in (("location", positions), ("rotation_quaternion", attitude.quaternions(rotations))):
        for index, values in enumerate(table.T):
            _fill(curves.new(path, index=index), frames, values, cyclic)


def _fill(curve: Any, frames: Ints, values: Floats, cyclic: bool) -> None:
    # Straight lines use no handles, so none need solving for.
    curve.auto_smoothing = "NONE"
    keys = curve.keyframe_points
    keys.add(len(frames))
    keys.foreach_set("co", np.column_stack([frames, values]).astype(np.float32).ravel())
    # Straight lines cannot overshoot between frames, and every exporter keeps them.
    keys.foreach_set("interpolation", np.full(len(frames), LINEAR, dtype=np.uint8))
    if cyclic:
        curve.modifiers.new("CYCLES")
    curve.update()
