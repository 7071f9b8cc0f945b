"""A flying camera's focal length, focus and aperture, from the cameras at its waypoints. The user's own keys stay."""

import json
from typing import Any

import numpy as np
from bpy.types import Object, Scene

from ...core.arrays import Floats
from ...core.motion.signals import closed
from .. import compat, datablocks
from . import channels, cycles, key_digests
from .channels import Keying
from .planning import Move
from .stored import rig_on
from .views import LENS

NAMES = dict(zip(LENS, ("focal length", "focus distance", "aperture"), strict=True))
BODY = (
    "type",
    "sensor_fit",
    "sensor_width",
    "sensor_height",
    "ortho_scale",
    "shift_x",
    "shift_y",
    "clip_start",
    "clip_end",
)
"""The settings that a new camera copies from the first camera on its path."""
TOLERANCE = 1e-4
"""The tolerance of editable keys, as a share of the largest value."""


def copy_body(camera: Any, models: list[Object]) -> None:
    lenses: list[Any] = [model.data for model in models]
    if lenses:
        for name in BODY:
            setattr(camera, name, getattr(lenses[0], name))
    camera.dof.use_dof = any(lens.dof.use_dof for lens in lenses)


def write(scene: Scene, mover: Object, keying: Keying, move: Move) -> list[str]:
    """Replace or remove Dirmoll's keys on the camera's data. Return remarks on what could not be done."""
    rig, given = rig_on(mover), move.views.lenses.T if move.views else ()
    wanted = {path: values for path, values in zip(LENS, given, strict=False) if not np.isnan(values).all()}
    ours, remarks, written = json.loads(rig.lens_digests or "{}"), [], {}
    has_cameras = bool(move.views and move.views.cameras)
    if mover.type != "CAMERA" or not (wanted or ours):
        return []
    if not mover.data.is_editable:
        return [f"The lens of '{mover.name}' is linked from a library, so it stays as it is"]
    datablocks.make_single_user(mover)
    camera: Any = mover.data
    if move.views and "lens" in wanted:
        wanted["lens"] = wanted["lens"].copy()
        for row, model in move.views.cameras.items():
            wanted["lens"][row] *= _gate(scene, camera) / _gate(scene, model.data)
    for path in LENS:
        curve = _curve_of(camera, path)
        if curve is not None and channels.has_keys(curve) and not key_digests.is_unchanged([curve], ours.get(path, "")):
            if path in wanted and has_cameras:
                remarks.append(f"'{mover.name}' keeps its own {NAMES[path]} keys. Delete them to get the cameras'")
            continue
        if path in ours and curve is not None:
            _clear(camera, path)
        if path in wanted and (digest := _key(camera, path, keying, move, wanted[path])):
            written[path] = digest
    rig.lens_digests = json.dumps(written) if written else ""
    if has_cameras and camera.dof.focus_object and "dof.focus_distance" in written:
        remarks.append(f"'{mover.name}' has a focus object, which overrules the cameras' focus distances")
    return remarks


def _gate(scene: Scene, camera: Any) -> float:
    """The picture's width on the camera's sensor. Focal lengths in proportion to it give the same field of view."""
    render = scene.render
    aspect = render.resolution_x * render.pixel_aspect_x / (render.resolution_y * render.pixel_aspect_y)
    if camera.sensor_fit == "VERTICAL":
        return camera.sensor_height * aspect
    return camera.sensor_width * (min(aspect, 1.0) if camera.sensor_fit == "AUTO" else 1.0)


def _curve_of(camera: Any, path: str) -> Any:
    return next((curve for curve in compat.existing_fcurves(camera) if curve.data_path == path), None)


def _clear(camera: Any, path: str) -> None:
    curves = channels.own_fcurves(camera)
    curve = curves.find(path)
    curve.keyframe_points.clear()
    if cycles.is_on(curve):
        cycles.remove(curve)
    if not curve.modifiers:
        curves.remove(curve)


def _key(camera: Any, path: str, keying: Keying, move: Move, given: Floats) -> str:
    """Key a lens property and return the digest. A constant value gets no keys, unless its F-curve has modifiers."""
    owner, _, name = path.rpartition(".")
    setattr(camera.path_resolve(owner) if owner else camera, name, np.nanmin(given))
    if np.nanmin(given) == np.nanmax(given) and _curve_of(camera, path) is None:
        return ""
    curves = channels.own_fcurves(camera)
    curve = curves.find(path) or curves.new(path)
    if keying.cyclic and not cycles.is_on(curve):
        cycles.add(curve)
    values = closed(move.motion.interpolate(given), keying.cyclic)
    return keying.fill([curve], values[None], np.array([TOLERANCE * values.max() or 1.0])).digest
