"""Location and rotation keys."""

import math
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.arrays import Floats, norm
from ...core.motion import attitude, eulers
from ...core.motion.signals import closed
from .. import compat
from . import channels, cycles, key_digests, recordings
from .channels import Keying
from .stored import rig_on

TRANSFORM = {"location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle"}
NOT_OURS = "has location or rotation keys that Dirmoll did not make"
STEP_SHARE, ANGLE_TOLERANCE = 0.05, math.radians(0.3)
"""The tolerances of editable keys: for location, a share of the mean distance per frame; for rotation, an angle."""


def would_lose_keys(obj: Object, gaze: str) -> bool:
    """Whether a bake would overwrite the user's keys. Dirmoll's keys count as the user's once they are edited."""
    curves = list(filter(channels.has_keys, _transform_curves(obj)))
    located = [curve for curve in curves if curve.data_path == "location"]
    at_risk, digest = located if gaze == "OWN" else curves, rig_on(obj).keys_digest
    # The last bake may have made the rotation keys as well.
    return bool(at_risk) and not (key_digests.is_unchanged(at_risk, digest) or key_digests.is_unchanged(curves, digest))


def set_aside(obj: Any) -> str:
    """Keep a copy of the object's action in the file. Return a message that names the copy."""
    copy = obj.animation_data.action.copy()
    copy.name, copy.use_fake_user = f"{obj.name[:44]} Before Dirmoll", True
    return f"The keys that '{obj.name}' had are kept in the action '{copy.name}'"


def close_a_loop(obj: Object) -> bool:
    """Whether the keys end on the values that they begin with, as those for a closed path do."""
    keyed = [curve.keyframe_points for curve in _transform_curves(obj) if curve.data_path == "location"]
    return bool(keyed) and all(len(keys) > 1 and keys[0].co.y == keys[-1].co.y for keys in keyed)


def has_idle_modifiers(obj: Object) -> bool:
    """Whether modifiers are left on F-curves without keys, which belong to a rotation mode that is no longer used."""
    return any(curve.modifiers for curve in _transform_curves(obj) if not channels.has_keys(curve))


def write(obj: Object, keying: Keying, positions: Floats, rotations: Floats | None, room: float) -> None:
    """Replace the object's location keys, and its rotation keys if any are given, from world values for each frame.

    The F-curves stay, and with them their modifiers and groups. No frame is more than `room` off its position.
    """
    # A loop gets one more key after its last frame, for motion blur and the next lap to interpolate towards.
    rig, positions = rig_on(obj), closed(positions, keying.cyclic)
    tolerance = in_world = 1.0 if keying.waypoints is None else _tolerance(positions)
    if obj.parent is not None:
        to_parent = np.linalg.pinv(np.array(recordings.parent_space(obj), dtype=float))
        positions = positions @ to_parent[:3, :3].T + to_parent[:3, 3]
        left, scales, right = np.linalg.svd(to_parent[:3, :3])
        turn, tolerance = left @ right, tolerance * (scales.min() or 1.0)
        rotations = None if rotations is None else turn * np.sign(np.linalg.det(turn)) @ rotations
    values = {"location": positions.T}
    if rotations is not None:
        values |= _turned(obj, closed(rotations, keying.cyclic), keying)
    curves = _emptied(obj, {path: len(rows) for path, rows in values.items()}, keying.cyclic)
    # Errors on the three axes are perpendicular, hence √3. The first and last Euler axes may coincide, hence √5.
    tolerances = np.repeat([tolerance / math.sqrt(3), ANGLE_TOLERANCE / math.sqrt(5)], [3, len(curves) - 3])
    limits = tolerances * np.repeat([room / in_world, np.inf], [3, len(curves) - 3])
    rig.keys_digest, kept = keying.fill(curves, np.vstack([*values.values()]), tolerances, limits)
    slack = kept / tolerances
    rig.key_tolerance, rig.key_angle = in_world * slack[:3].max(), ANGLE_TOLERANCE * slack[3:].max(initial=0.0)


def _turned(obj: Any, rotations: Floats, keying: Keying) -> dict[str, Floats]:
    """Set the object's rotation mode, and return the channels of the matching rotation property."""
    if keying.waypoints is None:
        obj.rotation_mode = "QUATERNION"
        return {"rotation_quaternion": attitude.quaternions(rotations).T}
    order = obj.rotation_mode if obj.rotation_mode in eulers.ORDERS else "XYZ"
    obj.rotation_mode, angles = eulers.continuous(rotations, order)
    return {"rotation_euler": angles.T}


def _tolerance(positions: Floats) -> float:
    step = norm(np.diff(positions.T)).mean()
    return float(max(STEP_SHARE * step, 32 * np.spacing(np.float32(np.abs(positions).max()))))


def _emptied(obj: Object, sizes: dict[str, int], cyclic: bool) -> list[Any]:
    """Return empty F-curves for the properties in `sizes`.

    Unless only the location is written, other transform F-curves lose their keys too, and are removed if they have no
    modifiers of the user's.
    """
    curves, rig = channels.own_fcurves(obj), rig_on(obj)
    for curve in _transform_curves(obj):
        if sizes.keys() == {"location"} and curve.data_path != "location":
            continue
        if rig.added_cycles and cycles.is_on(curve) and not (cyclic and curve.data_path in sizes):
            cycles.remove(curve)
        if curve.sampled_points:
            curve.convert_to_keyframes(0, 1)
        curve.keyframe_points.clear()
        if curve.data_path not in sizes and not curve.modifiers:
            curves.remove(curve)
    rig.added_cycles &= cyclic
    found = []
    for path, index in ((path, index) for path, size in sizes.items() for index in range(size)):
        if (curve := curves.find(path, index=index)) is None:
            curve = compat.new_fcurve(curves, path, index, "Object Transforms")
            curve.color_mode = "AUTO_YRGB" if path == "rotation_quaternion" else "AUTO_RGB"
        if cyclic and not cycles.is_on(curve):
            cycles.add(curve)
            rig.added_cycles = True
            if path == "rotation_euler":
                cycles.go_on_turning(curve)
        found.append(curve)
    return found


def _transform_curves(obj: Object) -> list[Any]:
    return [curve for curve in compat.existing_fcurves(obj) if curve.data_path in TRANSFORM]
