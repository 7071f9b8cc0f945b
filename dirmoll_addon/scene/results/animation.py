"""Passing a source's keys and drivers on to its result, in a way that works in renders and without the add-on.

The two objects share one action, so that either can be keyed. For everything else, a driver on the result reads the
source. The exception is `hide_render`, which is forced on for a cage, so its driver or keys are copied instead.
"""

import json
import zlib
from typing import Any

import numpy as np
from bpy.types import ID, Object

from .. import bulk, compat, drivers
from ..copying import copy_settings
from ..splines import CURVE_DATA
from . import appearance, cages, notices, placement
from .stored import stored_on

KEY_VALUES = (("co", 2, np.float32), ("interpolation", 1, np.int32))
OWN_KEYS = "Keys or drivers of its own cannot move it. Put them on its source"


def follow(source: Object, result: Object) -> bool:
    """Pass the source's animation on to the result, and return whether it has changed.

    Only changes are copied, so that the result keeps any animation of its own.
    """
    stored = stored_on(result)
    is_animated = source.animation_data or source.data.animation_data or result.animation_data or stored.animation
    # An undo within Edit Mode would free a new action, and leave the other object pointing at it.
    must_wait = bool(stored.placement) and not source.mode == result.mode == "OBJECT"
    if not is_animated or must_wait or result.override_library:
        return False
    before, are_curves = json.loads(stored.animation or "{}"), {source.type, result.type} <= CURVE_DATA
    now = {
        "action": _share_action(source, result, before.get("action", "")),
        "data": _drive(source.data, result.data, appearance.ANIMATABLE if are_curves else (), before.get("data")),
        "object": _drive(source, result, (*cages.LOOK, "hide_viewport"), before.get("object")),
        "render": _follow_rendering(source, result, before.get("render", "")),
    }
    stored.animation = json.dumps(now)
    return now != before


def _share_action(source: Object, result: Object, before: str) -> str:
    """Give both objects the action that either has newly got. Return the shared action's name, or ""."""
    theirs, own = drivers.action_of(source), drivers.action_of(result)
    if theirs != own:
        is_theirs_new = (theirs.name_full if theirs else "") != before
        if is_theirs_new and (before or own is None):
            _give_action(source, result)
        elif not is_theirs_new and source.is_editable and (before or placement.is_keyed(result)):
            _give_action(result, source)
    theirs, own = drivers.action_of(source), drivers.action_of(result)
    if not placement.unshared_animation(result, source):
        if stored_on(result).notice == OWN_KEYS:
            notices.clear(result)
    elif stored_on(result).notice != OWN_KEYS:
        notices.give(result, OWN_KEYS)
    return own.name_full if own and own == theirs else ""


def _give_action(giver: Any, taker: Any) -> None:
    animation = taker.animation_data or taker.animation_data_create()
    # The action is read-only while an NLA strip is being tweaked.
    if animation.is_property_readonly("action"):
        return
    if drivers.action_of(giver):
        compat.share_action(giver, taker)
    else:
        animation.action = None


def _drive(giver: ID, taker: ID, names: tuple[str, ...], before: list[str] | None) -> list[str]:
    """Drive the taker's properties in `names` from the giver's, where those are animated. Return the animated names."""
    animated = sorted(drivers.animated_paths(giver).intersection(names))
    if not taker.is_editable:
        return before or []
    for name in set(animated).difference(before or (), drivers.animated_paths(taker)):
        drivers.add_copy(taker, name, giver)
    for name in before or ():
        if name in animated:
            drivers.redirect(taker, name, giver)
        elif drivers.remove_copy(taker, name):
            setattr(taker, name, getattr(giver, name, getattr(taker, name)))
    return animated


def _follow_rendering(source: Object, result: Object, before: str) -> str:
    """Copy the animation of the source's `hide_render` to the result if it has changed, and return its digest."""
    driver = cages.users_driver(source)
    keyed = _keys_on_rendering(source)
    now = _digest(driver or keyed)
    if now == before:
        return now
    result.driver_remove("hide_render")
    is_shared = drivers.action_of(result) == drivers.action_of(source)
    if not is_shared and _keys_on_rendering(result):
        _own_fcurves(result).remove(_keys_on_rendering(result))
    if driver is not None:
        animation: Any = result.animation_data or result.animation_data_create()
        animation.drivers.from_existing(src_driver=driver).mute = False
    elif keyed is None:
        result.hide_render = cages.was_hidden(source)
    elif not is_shared:
        _copy_keys(keyed, _own_fcurves(result).new("hide_render"))
    cages.overrule_animation(source, bool(now))
    return now


def _keys_on_rendering(obj: Object) -> Any:
    return next((each for each in compat.existing_fcurves(obj) if each.data_path == "hide_render"), None)


def _own_fcurves(result: Object) -> Any:
    """The result's F-curves. A shared action is copied first, because a duplicated result has another source."""
    animation = result.animation_data
    if animation and animation.action and animation.action.users > 1:
        animation.action = animation.action.copy()
    return compat.fcurves(result)


def _copy_keys(keyed: Any, copy: Any) -> None:
    copy.keyframe_points.add(len(keyed.keyframe_points))
    for name, width, dtype in KEY_VALUES:
        copy.keyframe_points.foreach_set(name, bulk.get(keyed.keyframe_points, name, width, dtype).ravel())
    for modifier in keyed.modifiers:
        copy_settings(modifier, copy.modifiers.new(modifier.type))
    copy.mute = keyed.mute
    copy.update()


def _digest(fcurve: Any) -> str:
    if fcurve is None:
        return ""
    keys = [bulk.get(fcurve.keyframe_points, name, width, dtype).tolist() for name, width, dtype in KEY_VALUES]
    rest = drivers.described(fcurve.driver) if fcurve.driver else fcurve.mute
    return f"{zlib.crc32(repr((keys, [modifier.type for modifier in fcurve.modifiers], rest)).encode()):08x}"
