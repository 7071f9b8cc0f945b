"""A result and its source move as one, whichever of them is moved, turned, scaled or parented.

A constraint holds the result on its source. Its own location, rotation and scale only show the source's, and a change
to them is passed on. They are not reset for that, so a drag can go on from them, and cancelling it puts both back.
"""

import json
from typing import Any

from bpy.types import Object

from .. import drivers
from . import attachment, notices
from .stored import stored_on

CHANNELS = (
    "rotation_mode", "location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale",
    "delta_location", "delta_rotation_euler", "delta_rotation_quaternion", "delta_scale",
)  # fmt: skip
PARENTING = ("parent", "parent_type", "parent_bone", "parent_vertices", "matrix_parent_inverse")
LOCKS = ("lock_location", "lock_rotation", "lock_scale")
LINKED = "Its source is linked from a library, so it cannot be moved here. Make the source local, or Detach the result"
LOOP = "It cannot be parented to what moves with its source"


def attach(result: Object, source: Object) -> None:
    if attachment.target_of(result) != source:
        attachment.attach(result, source)
        begin(result, source)
    elif result.parent != source:
        pass_on(result, source)


def begin(result: Object, source: Object) -> None:
    """Let a result be moved as freely as its source."""
    attachment.add_pivot(result, source)
    for name in LOCKS:
        setattr(result, name, getattr(source, name))
    show_source(result, source)


def release(result: Object, source: Object | None) -> None:
    """Let it stand on its own. Keys on its transform are meant in the space of the source's parent."""
    attachment.release(result)
    if source is not None and is_keyed(result):
        _copy(source, result, (*PARENTING, *CHANNELS))


def is_moved(result: Object, source: Object) -> bool:
    """Whether the result has been given another transform or parent since it was last seen."""
    seen = _seen(result)
    return result.parent != source or (bool(seen) and channels_of(result) != seen["result"])


def has_source_moved(result: Object, source: Object) -> bool:
    return channels_of(source) != _seen(result).get("source")


def is_keyed(result: Object) -> bool:
    return not drivers.animated_paths(result).isdisjoint(CHANNELS)


def pass_on(result: Object, source: Object) -> None:
    """Do to the source what was done to the result."""
    seen = _seen(result)
    if not source.is_editable:
        refuse(result, source, LINKED)
    elif result.parent != source and result.parent in source.children_recursive:
        refuse(result, source, LOOP)
    else:
        if result.parent != source:
            _copy(result, source, (*PARENTING, *CHANNELS))
        # With a new parent inverse, Blender has changed the result's transform only to keep it where it is.
        elif _inverse(result) == seen["inverse"]:
            changed = tuple(name for name, now in channels_of(result).items() if now != seen["result"][name])
            _copy(result, source, changed)
        notices.clear(result)
        show_source(result, source)


def refuse(result: Object, source: Object, reason: str) -> None:
    show_source(result, source)
    notices.give(result, reason)


def show_source(result: Object, source: Object) -> None:
    """The parent inverse cancels what is shown, for the tools that work out a child's place without its constraints."""
    if result.parent != source:
        result.parent_type, result.parent = "OBJECT", source
    _copy(source, result, CHANNELS)
    result.matrix_parent_inverse = result.matrix_basis.inverted_safe()
    seen = {"result": channels_of(result), "source": channels_of(source), "inverse": _inverse(result)}
    stored_on(result).placement = json.dumps(seen)


def _copy(giver: Object, taker: Object, names: tuple[str, ...]) -> None:
    for name in names:
        setattr(taker, name, getattr(giver, name))


def _seen(result: Object) -> dict[str, Any]:
    return dict(json.loads(stored_on(result).placement or "{}"))


def channels_of(obj: Object) -> dict[str, Any]:
    return {name: obj.rotation_mode if name == "rotation_mode" else list(getattr(obj, name)) for name in CHANNELS}


def _inverse(obj: Any) -> list[list[float]]:
    return [list(row) for row in obj.matrix_parent_inverse]
