"""Keeping one object in exactly the space of another."""

from typing import Any

from bpy.types import Object
from mathutils import Matrix

from .. import homes

CONSTRAINT = "Dirmoll"


def is_attached(child: Object, parent: Object) -> bool:
    constraint: Any = child.constraints.get(CONSTRAINT)
    return child.parent == parent and constraint is not None and constraint.target == parent


def attach(child: Object, parent: Object) -> None:
    """Parenting alone will not do: the child of a curve with Path Animation on rides along the path."""
    if is_attached(child, parent):
        return
    child.parent, child.matrix_parent_inverse, child.matrix_basis = parent, Matrix.Identity(4), Matrix.Identity(4)
    _lock(child, True)
    constraint: Any = child.constraints.get(CONSTRAINT) or child.constraints.new("COPY_TRANSFORMS")
    constraint.name, constraint.target = CONSTRAINT, parent


def release(child: Object) -> None:
    """Let it stand and move on its own, from where it is."""
    world = child.matrix_world.copy()
    if CONSTRAINT in child.constraints:
        child.constraints.remove(child.constraints[CONSTRAINT])
    child.parent, child.matrix_world = None, world
    _lock(child, False)


def follow_collections(child: Object, parent: Object) -> None:
    wanted, present = set(parent.users_collection), set(child.users_collection)
    if all(map(homes.is_open, wanted ^ present)):
        for collection in wanted - present:
            collection.objects.link(child)
        for collection in present - wanted:
            collection.objects.unlink(child)


def _lock(obj: Any, locked: bool) -> None:
    obj.lock_location = obj.lock_rotation = obj.lock_scale = (locked,) * 3
