"""Writing a Curve: its poly splines, and the look that it takes from a source."""

import json
from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Collection, Curve, Object

from ..core.arrays import Floats
from ..job.polylines import Polylines

LOOK = (
    "dimensions", "fill_mode", "twist_mode", "twist_smooth", "offset", "extrude", "taper_object", "taper_radius_mode",
    "use_map_taper", "bevel_mode", "bevel_object", "bevel_depth", "bevel_resolution", "use_fill_caps",
    "bevel_factor_start", "bevel_factor_end", "bevel_factor_mapping_start", "bevel_factor_mapping_end",
    "use_radius", "use_stretch", "use_deform_bounds", "path_duration", "use_path_follow", "use_path_clamp",
    "fill_solver", "fill_rule",
)  # fmt: skip
"""In an order that works: the fill modes on offer depend on the dimensions. Older versions lack the last two."""
FAR_OFF = 10


def new_curve(name: str) -> Curve:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    return curve


def centred(polylines: Polylines) -> tuple[Polylines, Floats]:
    """In single precision, which cannot hold both a far-off place and detail, so the place is returned apart."""
    low, high = polylines.points.min(axis=0), polylines.points.max(axis=0)
    far = np.abs(low + high) / 2 > FAR_OFF * max((high - low).max(), FAR_OFF)
    offset = (np.round((low + high) / 2) * far).astype(np.float32)
    return replace(polylines, points=(polylines.points - offset).astype(np.float32)), offset


def new_object(name: str, polylines: Polylines, collection: Collection | None = None) -> Object:
    name = name.encode(errors="replace").decode()
    made = bpy.data.objects.new(name, new_curve(name))
    local, offset = centred(polylines)
    made.location = offset.tolist()
    write(cast(Curve, made.data), local)
    (collection if collection and collection.is_editable else bpy.context.scene.collection).objects.link(made)
    return made


def write(curve: Curve, polylines: Polylines) -> None:
    """Replace the curve's splines. Points cannot be removed from a spline, so they are made anew."""
    positions = np.ones((len(polylines.points), 4), dtype=np.float32)
    positions[:, :3] = polylines.points
    per_point: dict[str, Floats] = {
        name: polylines.per_point[name].astype(np.float32) for name in ("radius", "tilt") if name in polylines.per_point
    }
    per_spline = {name: values.tolist() for name, values in polylines.per_spline.items()}
    per_spline["use_cyclic_u"] = polylines.cyclic.tolist()
    starts = polylines.starts.tolist()
    curve.splines.clear()
    for index, (start, stop) in enumerate(pairwise(starts)):
        spline = curve.splines.new("POLY")
        points = spline.points
        points.add(stop - start - 1)
        points.foreach_set("co", positions[start:stop].ravel())
        for name, values in per_point.items():
            points.foreach_set(name, values[start:stop])
        for name, flags in per_spline.items():
            if getattr(spline, name) != flags[index]:
                setattr(spline, name, flags[index])
    curve.update_tag()


def look_of(source: Object) -> str:
    return json.dumps(_look(source), default=lambda block: block.name_full)


def follow_look(source: Object, curve: Curve, last_seen: str) -> None:
    """Copy what has changed on the source since it was last seen, so that the user's changes to the result stay."""
    before, now = json.loads(last_seen or "{}"), json.loads(look_of(source))
    for name, value in _look(source).items():
        if before.get(name, ...) == now[name]:
            continue
        if name == "materials":
            _set_materials(curve, value)
        else:
            setattr(curve, name, value)


def _look(source: Object) -> dict[str, Any]:
    names, data = LOOK if source.type == "CURVE" else (), source.data
    materials = [slot.material for slot in source.material_slots] if source.type != "GREASEPENCIL" else []
    return {name: getattr(data, name) for name in names if hasattr(data, name)} | {"materials": materials}


def _set_materials(curve: Curve, materials: list[Any]) -> None:
    """Slot by slot, because clearing the slots would reset the splines' material indices."""
    slots = cast(Any, curve.materials)
    while len(slots) > len(materials):
        slots.pop()
    for index, material in enumerate(materials):
        if index < len(slots):
            slots[index] = material
        else:
            slots.append(material)
