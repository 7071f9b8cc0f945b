"""Noticing that a move's settings have changed since it was baked, and stretching its timing to a new frame range."""

import json
import zlib
from dataclasses import dataclass, fields, replace
from typing import Any, cast

import numpy as np
from bpy.types import Object

from .. import bulk, compat, datablocks
from ..properties import as_typed
from . import channels, key_digests
from .stored import DirectedSettings, RigSettings, StoredRig, rig_on


def record_of(rig: StoredRig) -> str:
    """The frame range, and a digest of the other settings."""
    rows = [bulk.get(rig.waypoints, name, dtype=np.int32) for name in ("frame", "hold")]
    rows.append(bulk.get(rig.waypoints, "pinned", dtype=bool))
    values = [as_typed(getattr(rig, field.name)) for field in fields(RigSettings)]
    digest = zlib.crc32(repr((values, rig.target and rig.target.name)).encode() + np.concatenate(rows).tobytes())
    return json.dumps([rig.frame_start, rig.frame_end, digest])


def has_changed(rig: StoredRig) -> bool:
    """Whether the settings differ from the last bake's. False if an earlier release baked it and left no record."""
    return rig.baked_settings not in ("", record_of(rig))


@dataclass(frozen=True)
class Stretch:
    before: tuple[int, int]
    after: tuple[int, int]

    @classmethod
    def of(cls, rig: StoredRig) -> "Stretch | None":
        """The stretch from the last bake's frame range to the current one.

        None if the two are equal, if either is empty, or if a speed decides the timing.
        """
        after = rig.frame_start, rig.frame_end
        start, end = json.loads(rig.baked_settings or "[]")[:2] or after
        is_possible = (start, end) != after and start < end and after[0] < after[1] and not rig.speed
        return cls((start, end), after) if is_possible else None

    @property
    def factor(self) -> float:
        return (self.after[1] - self.after[0]) / (self.before[1] - self.before[0])

    def frames(self, frames: Any) -> Any:
        """Map frames to the new range. Frames outside the range keep their distance from it."""
        inside = np.clip(frames, *self.before)
        return self.after[0] + (inside - self.before[0]) * self.factor + (frames - inside)

    def settings(self, rig: StoredRig) -> RigSettings:
        settings = cast(DirectedSettings, RigSettings.of(rig))

        def pin(frame: float) -> float:
            # A recorded time may lie between frames. A pin that was set by hand stays on a whole frame.
            return float(self.frames(frame) if frame % 1 else np.rint(self.frames(frame)))

        rows = (row._replace(pin=pin(row.pin), hold=round(row.hold * self.factor)) for row in settings.waypoints)
        return replace(settings, waypoints=tuple(rows))

    def move_keys(self, mover: Object) -> None:
        """Stretch the user's keys that belong to the move. Shared camera data and lens keys are copied first."""
        if _lens_curves(mover):
            datablocks.make_single_user(mover)
            channels.own_fcurves(mover.data)
        for curve in own_curves(mover):
            for name in ("co", *key_digests.HANDLES):
                places = bulk.get(curve.keyframe_points, name, 2)
                places[:, 0] = self.frames(places[:, 0])
                curve.keyframe_points.foreach_set(name, places.ravel())
            curve.update()


def own_curves(mover: Object) -> list[Any]:
    """The user's F-curves that belong to the timing of the move: those of the lens, and a rotation that is kept."""
    found = _lens_curves(mover)
    if rig_on(mover).gaze == "OWN":
        found += [each for each in compat.existing_fcurves(mover) if each.data_path.startswith("rotation_")]
    return [curve for curve in found if curve.id_data.is_editable]


def _lens_curves(mover: Object) -> list[Any]:
    if mover.type != "CAMERA" or not mover.data.is_editable:
        return []
    ours, curves = json.loads(rig_on(mover).lens_digests or "{}"), compat.existing_fcurves(mover.data)
    return [each for each in curves if not key_digests.is_unchanged([each], ours.get(each.data_path, ""))]


def depends_on_frames(rig: StoredRig) -> bool:
    """Whether stretching would do more than a re-bake."""
    is_directed = any(row.pinned or row.hold for row in rig.waypoints)
    return is_directed or bool(own_curves(cast(Object, rig.id_data)))
