"""The command's --fly-through."""

from dataclasses import replace
from typing import Any

import bpy
from bpy.types import Object

from ..core.errors import DirmollError
from ..scene import files, rigs
from ..scene.rigs import keys
from ..scene.rigs.stored import RigSettings, is_rig, rig_on


def rig_of(result: Object) -> Object | None:
    return next((obj for obj in bpy.data.objects if is_rig(obj) and rig_on(obj).path == result), None)


def fly(result: Object, given: dict[str, Any]) -> list[str]:
    """Running again re-bakes the camera that the result has."""
    scene = result.users_scene[0]
    mover = rig_of(result)
    settings, target = RigSettings(frame_start=scene.frame_start, frame_end=scene.frame_end), None
    if mover is not None:
        rigs.check_mover(mover, result)
        if keys.has_other_transform_keys(mover):
            raise DirmollError(f"'{mover.name}' {keys.NOT_OURS}")
        settings, target = RigSettings.of(rig_on(mover)), rig_on(mover).target
    if "target" in given:
        target = rigs.object_named(given.pop("target"))
    if "frame_end" in given:
        given.setdefault("speed", 0.0)
    settings = replace(settings, **given)
    files.evaluate([result, *filter(None, [target])])
    motion = rigs.plan(scene, result, settings, target)
    return rig_on(rigs.apply(scene, result, settings, target, motion, mover)).warning.splitlines()
