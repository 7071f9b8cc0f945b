"""Handing a result over to its source: the user's changes to the result, and all references to the result."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import ID, Object

from ...core.arrays import Flags, Floats
from ...core.errors import DirmollError
from .. import collections, compat, datablocks
from ..fly_through.stored import is_rig, rig_on
from ..nodes.library import KIND
from ..results import appearance, cages, carrier, color_modifier, index, manual_edits, path_users
from ..results.stored import is_surface, stored_on
from ..sources.meshes import followed_edges


def check_source(source: Object, result: Object, stretch: Floats) -> None:
    """Refuse a source that cannot be rewritten."""
    if not (datablocks.is_local(source) and datablocks.is_local(source.data)):
        raise DirmollError("it is linked from a library, so it cannot be changed here. Make it local, or use Detach")
    for other in other_results(source, result):
        takes_all = source.type != "MESH" or is_surface(result) or is_surface(other)
        if takes_all or (_edges_of(result) & _edges_of(other)).any():
            raise DirmollError(f"'{other.name}' follows the same points. Delete or Detach that result first")
    if np.linalg.matrix_rank(stretch) < 3:
        raise DirmollError("its scale is zero along an axis, so Apply would flatten it for good")


def other_results(source: Object, result: Object) -> list[Object]:
    return [other for other in index.dependents_of(source) if other != result and other.users_collection]


def _edges_of(result: Object) -> Flags:
    return followed_edges(stored_on(result).source, stored_on(result).edge_attribute)


def check(result: Object, source: Object, action: str = "Apply") -> None:
    """Raise an error if the result has anything that the source cannot take over."""
    if manual_edits.exist_on(result):
        raise DirmollError(f"its own points are edited, and {action} would lose that. Update it first, or use Detach")
    own = [f"modifier '{each.name}'" for each in result.modifiers if each.name != color_modifier.NAME]
    own += [f"constraint '{each.name}'" for each in result.constraints if not each.name.startswith("Dirmoll")]
    own += [name for name, has in _physics_of(result).items() if has]
    own += [f"keys on {path}" for path in _own_keys(result, source)]
    if is_surface(result) or source.type != "CURVE" or compat.existing_fcurves(source.data):
        own += [f"keys on {path}" for path in _own_keys(result.data, source.data)]
    if own:
        raise DirmollError(
            f"{action[0].upper()}{action[1:]} would lose its {own[0]}. Move that over to '{source.name}', or use Detach"
        )
    if source.type != "CURVE" and (user := needing_a_curve(result)):
        raise DirmollError(f"'{user.name}' needs it as a Curve object, which '{source.name}' is not. Use Detach")


def _physics_of(result: Object) -> dict[str, Any]:
    return {
        "rigid body": result.rigid_body,
        "rigid body constraint": result.rigid_body_constraint,
        "force field": result.field and result.field.type != "NONE",
    }


def needing_a_curve(obj: Object) -> ID | None:
    """A data-block that uses the object as a path, a bevel or a taper, if there is one."""
    return next((user for user in _users(obj) if _needs_a_curve(user, obj)), None)


@contextmanager
def replacing_result(result: Object, source: Object, remarks: list[str]) -> Iterator[None]:
    """Remove the result, let the caller rewrite the source, and then put the result's children back in place."""
    places = {child: child.matrix_world.copy() for child in result.children if not carrier.is_carrier(child)}
    if not is_surface(result):
        _take_look(result, source, remarks)
    if cages.is_cage(source) and not other_results(source, result):
        cages.copy_visibility_back(source, result)
        collections.follow(source, result)
    for name, value in result.items():
        if not name.startswith(("dirmoll", "cycles")) and source.get(name) is None:
            source[name] = value
    if is_surface(result) or source.type != "CURVE":
        for child in places:
            child.parent_type = "OBJECT"
    _remove(result, source)
    yield
    if places:
        bpy.context.view_layer.update()
    # The child of a curve with Path Animation moves along that curve, so changing its parent may have moved it.
    for child, place in places.items():
        own, now = child.matrix_basis, child.matrix_world
        child.matrix_parent_inverse = (
            child.matrix_parent_inverse @ own @ now.inverted_safe() @ place @ own.inverted_safe()
        )


def _take_look(result: Object, source: Object, remarks: list[str]) -> None:
    """Copy to the source the curve settings and materials that the user has changed on the result."""
    curve, data = cast(Any, result.data), cast(Any, source.data)
    last_seen = stored_on(result).look
    seen, now = json.loads(last_seen), json.loads(appearance.snapshot(result, last_seen))
    driven = {driver.data_path for driver in curve.animation_data.drivers} if curve.animation_data else set()
    changed = [name for name in appearance.LOOK if name in now and now[name] != seen.get(name) and name not in driven]
    if source.type == "CURVE":
        for name in changed:
            setattr(data, name, getattr(curve, name))
        if _own_keys(curve, data):
            compat.share_action(curve, data)
            data.use_path |= curve.use_path
    elif any(getattr(curve, name) for name in {"bevel_depth", "bevel_object", "extrude"}.intersection(changed)):
        remarks.append(f"'{source.name}': it is not a Curve object, so it cannot take the bevel of '{result.name}'")
    if source.type not in {"CURVE", "CURVES"}:
        return
    for rank, slot in enumerate(result.material_slots):
        if rank >= len(source.material_slots):
            data.materials.append(slot.material)
        elif now["materials"][rank : rank + 1] != seen["materials"][rank : rank + 1]:
            source.material_slots[rank].material = slot.material


def _remove(result: Object, heir: Object) -> None:
    color_modifier.remove(result)
    if own := stored_on(result).carrier:
        datablocks.remove_with_data(own)
    # Remove node groups first, because they use the material.
    for kind in (bpy.data.node_groups, bpy.data.materials):
        ours = (block for block in kind if block.get(KIND, "").startswith("Dirmoll"))
        bpy.data.batch_remove([block for block in ours if not block.users])
    for user in _users(result):
        if isinstance(user, Object) and is_rig(user) and rig_on(user).path == result:
            # The object keeps its keys but stops being a rig, because there is no result left to bake from.
            user.property_unset("dirmoll_rig")
    for collection in result.users_collection:
        collection.objects.unlink(result)
    curve: Any = result.data
    action = result.animation_data.action if result.animation_data else None
    result.property_unset("dirmoll")
    result.user_remap(heir)
    bpy.data.objects.remove(result)
    bpy.data.batch_remove([block for block in (curve, action) if block is not None and not block.users])
    index.forget()


def _users(result: Object) -> set[ID]:
    return bpy.data.user_map(subset=[result])[result]


def _needs_a_curve(user: Any, result: Object) -> bool:
    if not isinstance(user, Object):
        return result in (getattr(user, "bevel_object", None), getattr(user, "taper_object", None))
    return bool(path_users.parts_along(user, result))


def _own_keys(owner: ID, heir: ID) -> list[str]:
    """The data paths that are keyed on `owner` but not on `heir`."""
    own, inherited = ({fcurve.data_path for fcurve in compat.existing_fcurves(each)} for each in (owner, heir))
    return sorted(own - inherited)
