"""Cages. While a result stands in for its source, the source is shown as a wire and does not render."""

from typing import Any

import numpy as np
from bpy.types import Object, ViewLayer

from .. import drivers, sources
from ..sources import deforming, meshes
from ..splines import CURVE_DATA
from . import bevels

BEFORE = "dirmoll_before_cage"
"""The custom property on a cage that holds its earlier SHOWN values, and the LOOK that its result had then."""
SHOWN = ("hide_render", "display_type", "show_in_front")
OVERRULED, TO_HIDE, PUT_AWAY, COPIED = "overruled", "to_hide", "put_away", "copied"
"""The flags that may be noted under BEFORE beside the properties in SHOWN and LOOK."""
LOOK = (
    "color", "pass_index", "is_holdout", "is_shadow_catcher", "visible_camera", "visible_diffuse", "visible_glossy",
    "visible_shadow", "visible_transmission", "visible_volume_scatter",
)  # fmt: skip
MODIFIERS_LEFT = "Its modifiers are not carried over: add them to the result"
RENDERS_TOO = "It is linked, so it cannot be hidden and renders beside the result"
CONTROL_POINTS = (
    "Only the control points of its curved splines are followed. To follow the curves as drawn, turn on Follow "
    "Handles: give evaluated=True in a script, or --evaluated to the command"
)


def is_cage(obj: Object) -> bool:
    return obj.get(BEFORE) is not None


def was_hidden(source: Object) -> bool:
    """Whether the source was hidden from renders before it became a cage."""
    return bool(source[BEFORE]["hide_render"]) if is_cage(source) else source.hide_render


def copy_visibility(source: Object, result: Object) -> None:
    """Give a new result the source's render visibility and its other LOOK settings."""
    for name in LOOK:
        setattr(result, name, getattr(source, name))
    result.hide_render = was_hidden(source)


def copy_visibility_back(source: Object, result: Object) -> None:
    """Copy the user's changes to the result's render visibility and LOOK settings back to its cage."""
    for name in LOOK:
        if name in source[BEFORE] and not np.array_equal(source[BEFORE][name], getattr(result, name)):
            setattr(source, name, getattr(result, name))
    if not _noted(source, OVERRULED):
        source[BEFORE]["hide_render"] = result.hide_render


def make(source: Object, result: Object, *, in_front: bool = False) -> None:
    if source.is_editable and not is_cage(source):
        source[BEFORE] = {name: getattr(source, name) for name in SHOWN} | {
            name: getattr(result, name) for name in LOOK
        }
        source.hide_render, source.display_type = True, "WIRE"
        # The result's bevel would hide the vertices and block clicks on them. A curve's points are in front anyway.
        source.show_in_front |= in_front or source.type not in CURVE_DATA


def make_copied(source: Object, result: Object) -> None:
    """Make a cage of a source that was copied for a duplicated result. It is marked to be deleted with that result."""
    make(source, result)
    source[BEFORE][COPIED] = True


def is_copied(source: Object) -> bool:
    return _noted(source, COPIED)


def users_driver(source: Object) -> Any:
    """The F-curve of the user's own driver on `hide_render`, unless the user has muted it."""
    found = source.animation_data.drivers.find("hide_render") if source.animation_data else None
    if found is None or found.driver.expression == drivers.ALWAYS:
        return None
    return None if found.mute and not _noted(source, OVERRULED) else found


def overrule_animation(source: Object, wanted: bool) -> None:
    """Keep a cage out of renders despite its keys, or stop doing so. The keys stay, as the action may be shared."""
    if not is_cage(source) or not source.is_editable:
        return
    driver = users_driver(source)
    if driver is not None:
        driver.mute = wanted
    elif source.animation_data and (found := source.animation_data.drivers.find("hide_render")):
        if not wanted and found.driver.expression == drivers.ALWAYS:
            source.driver_remove("hide_render")
    elif wanted:
        drivers.hold_true(source, "hide_render")
    source[BEFORE][OVERRULED], source.hide_render = wanted, True


def hide_when_in_the_way(source: Object) -> None:
    """Have `hide_if_in_the_way` hide a cage once, as soon as it has a surface and is not selected."""
    if is_cage(source) and source.is_editable:
        source[BEFORE][TO_HIDE] = True
        source.update_tag(refresh={"OBJECT"})


def hide_if_in_the_way(source: Object, view_layer: ViewLayer) -> bool:
    """Hide a cage whose faces, bevel or fill would show as wires through the result.

    Return True if that must wait until the cage is deselected and in Object Mode.
    """
    if not _noted(source, TO_HIDE) or not source.is_editable or source.name not in view_layer.objects:
        return False
    if not (meshes.has_faces(source) if source.type == "MESH" else bevels.has_surface(source)):
        return False
    if source.mode != "OBJECT" or source.select_get(view_layer=view_layer):
        return True
    source[BEFORE][TO_HIDE], source[BEFORE][PUT_AWAY] = False, True
    source.hide_set(True, view_layer=view_layer)
    return False


def hide_again(source: Object, view_layer: ViewLayer) -> None:
    """Hide an auto-hidden cage again. Hiding is stored in the view layer, so pasting and appending lose it."""
    if _noted(source, PUT_AWAY) and source.name in view_layer.objects:
        source.hide_set(True, view_layer=view_layer)


def is_auto_hidden(source: Object) -> bool:
    return _noted(source, PUT_AWAY) and source.hide_get()


def restore(source: Object) -> None:
    """Turn a cage back into an ordinary object, but keep the display settings that the user has changed since."""
    if _noted(source, OVERRULED):
        overrule_animation(source, False)
    if _noted(source, PUT_AWAY):
        for layer in (layer for scene in source.users_scene for layer in scene.view_layers):
            if source.name in layer.objects:
                source.hide_set(False, view_layer=layer)
    before = {name: source[BEFORE][name] for name in SHOWN}
    make_permanent(source)
    if source.display_type != "WIRE":
        del before["display_type"]
    if not source.hide_render:
        del before["hide_render"]
    for name, value in before.items():
        setattr(source, name, value)


def make_permanent(source: Object) -> None:
    """Forget the source's earlier settings, so that it stays a cage when its result becomes a plain object."""
    if source.is_editable:
        source.pop(BEFORE, None)


def remarks(source: Object, evaluated: bool, deformed: bool = False) -> list[str]:
    """Messages about what a new result does not take over from its source."""
    hidden = sources.is_only_a_cage(source)
    left_out = deforming.left_out(source) if deformed else source.modifiers[:]
    found = {
        MODIFIERS_LEFT: hidden and left_out,
        RENDERS_TOO: hidden and not source.is_editable,
        "It renders as before, and the result shows its smooth shape. Apply gives it that shape": (
            source.type == "CURVES"
        ),
        CONTROL_POINTS: not evaluated and sources.has_curved_splines(source),
    }
    return [f"'{source.name}': {remark}" for remark, applies in found.items() if applies]


def _noted(source: Object, name: str) -> bool:
    return is_cage(source) and bool(source[BEFORE].get(name))
