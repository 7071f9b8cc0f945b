"""Euler angles that run on without jumps, as a Graph Editor needs them."""

import numpy as np

from ..arrays import Floats

ORDERS = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")
"""As in Blender, the rotation about the first axis is applied first."""
CLEAR = np.sin(np.radians(70.0))
"""The sine of the largest middle angle that is clear of gimbal lock, so that the other two angles change smoothly."""


def continuous(matrices: Floats, preferred: str = "XYZ") -> tuple[str, Floats]:
    """The Euler order, and the angles (n, 3) about X, Y and Z, for matrices (n, 3, 3).

    The order is `preferred`, unless that comes near gimbal lock.
    """
    lock = {order: np.abs(matrices[:, _axes(order)[2], _axes(order)[0]]).max() for order in ORDERS}
    order = preferred if lock[preferred] <= CLEAR else min(ORDERS, key=lock.__getitem__)
    first, middle, last = _axes(order)
    m, sign = matrices.transpose(1, 2, 0), 1 if (middle - first) % 3 == 1 else -1
    outer = np.arctan2(m[middle, first], m[first, first])
    tip = np.arctan2(-m[last, first], np.hypot(m[first, first], m[middle, first]))
    # Undo the outer rotation to find the inner angle, so that the three give the rotation even at gimbal lock.
    row = np.cos(outer) * m[middle] - np.sin(outer) * m[first]
    inner = np.arctan2(-row[last], row[middle])
    # Every rotation has two sets of angles. On passing through gimbal lock, switch to the other set to avoid a jump.
    other = np.cumsum(np.append(False, np.cos(np.diff(outer)) + np.cos(np.diff(inner)) < -1)) % 2 == 1
    angles = np.empty((len(matrices), 3))
    angles[:, [first, middle, last]] = np.where(
        other, [inner + np.pi, np.pi - tip, outer + np.pi], [inner, tip, outer]
    ).T
    # A level camera's roll is rounding noise, which a normalised graph would show as a wild curve.
    angles[np.abs(angles) < 1e-6] = 0.0
    return order, sign * np.unwrap(angles, axis=0)


def _axes(order: str) -> list[int]:
    return ["XYZ".index(axis) for axis in order]
