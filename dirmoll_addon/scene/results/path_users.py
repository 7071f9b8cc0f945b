"""The modifiers and constraints that use a source as their path, and so follow the cage instead of the result."""

from typing import Any, NamedTuple, cast

import bpy
from bpy.types import Object

from .stored import stored_on

POINTERS = {"CURVE": "object", "ARRAY": "curve", "FOLLOW_PATH": "target", "CLAMP_TO": "target", "SPLINE_IK": "target"}
"""For each type of modifier or constraint, the property that points at its path."""


class Follower(NamedTuple):
    obj: Object
    part: Any


def of(result: Object) -> list[Follower]:
    source = stored_on(result).source
    if source is None or source.type != "CURVE" or result.type != "CURVE":
        return []
    users = cast(set[Object], bpy.data.user_map(subset=[source], value_types={"OBJECT"})[source]) - {source, result}
    return [
        Follower(obj, part)
        for obj in sorted(users, key=lambda obj: obj.name)
        if obj.is_editable
        for part in parts_along(obj, source)
    ]


def parts_along(obj: Object, path: Object) -> list[Any]:
    """The modifiers and constraints of the object, and the constraints of its bones, that use `path`."""
    owners: list[Any] = [obj, *(obj.pose.bones if obj.pose else ())]
    parts = [*obj.modifiers, *(constraint for owner in owners for constraint in owner.constraints)]
    return [part for part in parts if part.type in POINTERS and getattr(part, POINTERS[part.type]) == path]


def point_at(result: Object, followers: list[Follower]) -> None:
    """Point the followers at the result. Copy the source's Evaluation Time too, because Follow Path uses it."""
    curve: Any = result.data
    curve.eval_time = cast(Any, stored_on(result).source).data.eval_time
    for _, part in followers:
        setattr(part, POINTERS[part.type], result)
