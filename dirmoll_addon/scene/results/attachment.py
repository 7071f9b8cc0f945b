"""Keeping one object in exactly the space of another."""

from typing import Any

from bpy.types import Object
from mathutils import Matrix

from .. import collections, datablocks

CONSTRAINT, PIVOT = "Dirmoll", "Dirmoll Pivot"


def is_attached(child: Object, parent: Object) -> bool:
    return child.parent == parent and target_of(child) == parent


def target_of(child: Object) -> Object | None:
    """What it was attached to, even if it has just been given another parent."""
    constraint: Any = child.constraints.get(CONSTRAINT)
    return constraint.target if constraint else None


def attach(child: Object, parent: Object) -> None:
    """Parenting alone will not do: the child of a curve with Path Animation on rides along the path."""
    if is_attached(child, parent):
        return
    child.parent, child.matrix_parent_inverse, child.matrix_basis = parent, Matrix.Identity(4), Matrix.Identity(4)
    _lock(child, True)
    constraint: Any = child.constraints.get(CONSTRAINT) or child.constraints.new("COPY_TRANSFORMS")
    constraint.name, constraint.target = CONSTRAINT, parent


def add_pivot(child: Object, parent: Object) -> None:
    """Only with such a constraint do G, R and S start from where an object is shown. The next one undoes its effect."""
    pivot: Any = child.constraints.get(PIVOT) or child.constraints.new("CHILD_OF")
    pivot.name, pivot.target, pivot.show_expanded = PIVOT, parent, False
    child.constraints.move(child.constraints.find(PIVOT), 0)


def release(child: Object) -> None:
    """Let it stand and move on its own, from where it is."""
    world = child.matrix_world.copy()
    for name in (CONSTRAINT, PIVOT):
        if name in child.constraints:
            child.constraints.remove(child.constraints[name])
    child.parent, child.matrix_world = None, world
    _lock(child, False)


def follow_collections(child: Object, parent: Object) -> None:
    wanted, present = set(collections.of_object(parent)), set(collections.of_object(child))
    if all(map(datablocks.is_local, wanted ^ present)):
        for collection in wanted - present:
            collection.objects.link(child)
        for collection in present - wanted:
            collection.objects.unlink(child)


def _lock(obj: Any, locked: bool) -> None:
    obj.lock_location = obj.lock_rotation = obj.lock_scale = (locked,) * 3
