"""A result stands where its source does because it has the same transform, the same parent and the same action.

So it is an ordinary object, with or without the add-on. It also has two constraints, which target the source and the
carrier. The first is enabled only if something else moves the source, and the second never is. Even while disabled,
they make Blender evaluate the transforms of a disabled source and of the carrier, which is in no scene.
"""

import json
from collections.abc import Iterable
from typing import Any

from bpy.types import Object
from mathutils import Matrix

from .. import drivers
from .stored import stored_on

CONSTRAINT, TO_CARRIER = "Dirmoll", "Dirmoll Colours"
CHANNELS = (
    "rotation_mode", "location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale",
    "delta_location", "delta_rotation_euler", "delta_rotation_quaternion", "delta_scale",
)  # fmt: skip
PARENTING = ("parent", "parent_type", "parent_bone", "parent_vertices", "matrix_parent_inverse")
TRANSFORM = (*PARENTING, *CHANNELS)
"""The order matters: a new parent resets the inverse, and a new rotation mode converts the angles."""
LOCKS = ("lock_location", "lock_rotation", "lock_scale")


def is_attached(result: Object, source: Object) -> bool:
    """Whether the result already follows this source. It does not if it is new, or was just given another source."""
    constraint = constraint_of(result)
    return constraint.target == source if constraint else bool(stored_on(result).placement)


def attach(result: Object, source: Object) -> None:
    copy(source, result, LOCKS)
    match(result, source)


def match(result: Object, source: Object) -> bool:
    """Give the result its source's transform. Return whether anything had to change."""
    values = {name: _value(source, name) for name in TRANSFORM}
    changed = any(_value(result, name) != value for name, value in values.items()) and copy(source, result, TRANSFORM)
    stored_on(result).placement = json.dumps(values)
    return _constrain(result, source) | _place_carrier(result, source) | changed


def release(result: Object) -> None:
    """Remove Dirmoll's constraints from the result, without moving it."""
    if TO_CARRIER in result.constraints:
        result.constraints.remove(result.constraints[TO_CARRIER])
    if constraint := constraint_of(result):
        world, was_held = result.matrix_world.copy(), constraint.enabled
        result.constraints.remove(constraint)
        if was_held:
            result.matrix_world = world


def changes_to(obj: Object, result: Object) -> set[str]:
    """What has changed in the transform of a result, or of its source, since the two last matched."""
    matched = json.loads(stored_on(result).placement or "{}")
    return {name for name in TRANSFORM if name in matched and _value(obj, name) != matched[name]}


def differences(one: Object, other: Object) -> list[str]:
    return [name for name in TRANSFORM if _value(one, name) != _value(other, name)]


def copy(giver: Object, taker: Object, names: Iterable[str]) -> bool:
    """Copy the named properties, and return whether any differed.

    Equal values are skipped, because writing one would make Blender evaluate the object again.
    """
    changed = False
    for name in names:
        if _value(giver, name) != _value(taker, name):
            setattr(taker, name, getattr(giver, name))
            changed = True
    return changed


def constraint_of(result: Object) -> Any:
    return result.constraints.get(CONSTRAINT)


def is_keyed(obj: Object) -> bool:
    return not drivers.animated_paths(obj).isdisjoint(CHANNELS)


def unshared_animation(obj: Object, other: Object) -> set[str]:
    """The transform channels of `obj` that are driven, or keyed anywhere but in an action that `other` has too."""
    is_shared = drivers.action_of(obj) == drivers.action_of(other)
    return drivers.animated_paths(obj, with_action=not is_shared).intersection(CHANNELS)


def _constrain(result: Object, source: Object) -> bool:
    is_simulated = source.rigid_body is not None and source.rigid_body.type == "ACTIVE"
    is_needed = is_simulated or bool(
        source.constraints or unshared_animation(source, result) or unshared_animation(result, source)
    )
    # Child Of leaves the result free to move, but it would count a parent's motion or the result's own keys twice.
    is_free = is_needed and not (result.parent or is_keyed(result) or result.override_library)
    if not is_free:
        return _set_constraint(result, CONSTRAINT, "COPY_TRANSFORMS", target=source, enabled=is_needed)
    inverse = {"set_inverse_pending": False, "inverse_matrix": result.matrix_basis.inverted_safe()}
    return _set_constraint(result, CONSTRAINT, "CHILD_OF", target=source, enabled=True, **inverse)


def _place_carrier(result: Object, source: Object) -> bool:
    """Constrain the carrier to the source, so that scripts can convert its points to world space."""
    carrier = stored_on(result).carrier
    if carrier is None or carrier.parent is not None or not carrier.is_editable:
        return False
    is_new = _set_constraint(carrier, CONSTRAINT, "COPY_TRANSFORMS", target=source)
    return _set_constraint(result, TO_CARRIER, "COPY_TRANSFORMS", target=carrier, enabled=False) or is_new


def _set_constraint(obj: Object, name: str, kind: Any, **values: Any) -> bool:
    """Add or update a constraint, and return whether it had to change. A new one goes before the user's constraints."""
    constraint: Any = obj.constraints.get(name)
    if constraint is None or constraint.type != kind:
        if constraint is not None:
            obj.constraints.remove(constraint)
        constraint = obj.constraints.new(kind)
        constraint.name, constraint.show_expanded = name, False
        obj.constraints.move(len(obj.constraints) - 1, 0)
    outdated = [key for key, value in values.items() if getattr(constraint, key) != value]
    for key in outdated:
        setattr(constraint, key, values[key])
    return bool(outdated)


def _value(obj: Object, name: str) -> Any:
    """The value of a transform property, in a form that JSON can hold."""
    value = getattr(obj, name)
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Matrix):
        return [list(row[:]) for row in value[:]]
    # A slice is read in one call to Blender, whereas `list(value)` would make a call for each number.
    return value.name_full if name == "parent" else list(value[:])
