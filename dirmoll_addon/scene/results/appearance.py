"""The bevel, fill, materials and shading that a result takes from its source, except where the user has set its own."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import ID, Curve, Object

from ...job.polylines import Polylines
from .. import bulk, compat, drivers, splines
from ..nodes import cables

LOOK = (
    "dimensions", "fill_mode", "twist_mode", "twist_smooth", "offset", "extrude", "taper_object", "taper_radius_mode",
    "use_map_taper", "bevel_mode", "bevel_object", "bevel_depth", "bevel_resolution", "use_fill_caps",
    "bevel_factor_start", "bevel_factor_end", "bevel_factor_mapping_start", "bevel_factor_mapping_end",
    "use_radius", "use_stretch", "use_deform_bounds", "path_duration", "use_path_follow", "use_path_clamp",
    *compat.LATER_CURVE_SETTINGS,
)  # fmt: skip
"""The curve settings that a result takes from its source. The order matters: `dimensions` limits `fill_mode`."""
BY_POINTS = ("bevel_factor_mapping_start", "bevel_factor_mapping_end")
"""These are not copied. A result's points crowd in its corners, so only mapping by length grows a bevel evenly."""
ANIMATABLE = (*(name for name in LOOK if name not in BY_POINTS), "eval_time")
SPLINE_LOOK = {"material_index": (np.int32, 0), "use_smooth": (bool, True)}
"""The settings of each spline that are copied, with their dtype and their value on a new spline."""


def spline_look_of(polylines: Polylines) -> str:
    return json.dumps({name: values.astype(int).tolist() for name, values in polylines.per_spline.items()})


def with_own_look(polylines: Polylines, curve: Curve, last_seen: str) -> Polylines:
    """The polylines with the material and shading that the curve's splines have now, unless the source's changed."""
    before, per_spline = json.loads(last_seen or "{}"), {}
    for name, (dtype, default) in SPLINE_LOOK.items():
        wanted = polylines.per_spline.get(name, np.full(len(polylines.counts), default)).copy()
        present = bulk.get(curve.splines, name, dtype=dtype)
        seen = np.array(before.get(name, wanted))
        count = min(len(wanted), len(present), len(seen))
        wanted[:count] = np.where(wanted[:count] == seen[:count], present[:count], wanted[:count])
        per_spline[name] = wanted
    return replace(polylines, per_spline=per_spline)


def snapshot(source: Object, last_seen: str) -> str:
    """The source's appearance as JSON.

    It equals `last_seen` if nothing has changed, even in a version of Blender with more or fewer curve settings.
    """
    before, look = json.loads(last_seen or "{}"), _look(source)
    materials = look.pop("materials")
    if source.mode != "OBJECT":
        # An undo within Edit Mode would free a new material, and leave the result pointing at it.
        materials = before.get("materials", materials)
    # Keep the old values of animated settings. Drivers pass those on, so a change of frame needs no update.
    look |= {name: before[name] for name in drivers.animated_paths(source.data) if name in look and name in before}
    for name, default in compat.LATER_CURVE_SETTINGS.items():
        value = look.pop(name, before.get(name, default))
        if name in before or value != default:
            look[name] = value
    return json.dumps(look | {"materials": materials}, default=lambda block: _name_of(block, source, last_seen))


def copy_changes(source: Object, data: Any, last_seen: str) -> None:
    """Copy what has changed on the source since it was last seen, so that the user's changes to the result stay."""
    before, now = json.loads(last_seen or "{}"), json.loads(snapshot(source, last_seen))
    for name, value in _look(source).items():
        if name in BY_POINTS or before.get(name, ...) == now.get(name, ...):
            continue
        if name == "materials":
            _follow_materials(data, value, before.get(name, []), source)
        elif isinstance(data, Curve):
            setattr(data, name, value)


def keep_upright(curve: Curve) -> None:
    """Make the curve 3D and Z-Up, for a road. Blender's default twist lets the profile roll as it climbs and turns."""
    if curve.dimensions == "2D":
        curve.dimensions = "3D"
    if curve.twist_mode == "MINIMUM":
        curve.twist_mode = "Z_UP"


def offer_resolution(curve: Curve, stored: Any, resolution: int) -> None:
    """Set the curve's resolution, unless the user has changed it."""
    if stored.resolution in (0, curve.resolution_u):
        curve.resolution_u = stored.resolution = resolution


def bevel_by_length(curve: Curve) -> None:
    for name in BY_POINTS:
        setattr(curve, name, "SPLINE")
    splines.keep_rings_bevelled(curve)


def _look(source: Object) -> dict[str, Any]:
    names, data = LOOK if source.type in splines.CURVE_DATA else (), source.data
    materials = [slot.material for slot in source.material_slots] if source.type != "GREASEPENCIL" else []
    look = {name: getattr(data, name) for name in names if hasattr(data, name)}
    return look | (cables.moved_bevel(source) if names else {}) | {"materials": materials}


def _name_of(block: ID, source: Object, last_seen: str) -> str:
    """A data-block's name as the source's own file has it, so that linking that file does not change the snapshot.

    Format 1 always stored the full name, so a full name in `last_seen` is kept.
    """
    in_full = block.library != source.data.library or json.dumps(block.name_full) in last_seen
    return block.name_full if in_full else block.name


def _follow_materials(data: Any, materials: list[Any], names_before: list[str | None], source: Object) -> None:
    """Copy the source's materials, except into slots that the user has changed.

    It works slot by slot, because clearing the slots would reset the splines' material indices.
    """
    slots = data.materials
    names = [_name_of(slot, source, json.dumps(names_before)) if slot else None for slot in slots]
    is_ours = [name is None or names_before[index : index + 1] == [name] for index, name in enumerate(names)]
    while len(slots) > len(materials) and is_ours[len(slots) - 1]:
        slots.pop()
    for index, material in enumerate(materials):
        if index >= len(slots):
            slots.append(material)
        elif is_ours[index]:
            slots[index] = material
