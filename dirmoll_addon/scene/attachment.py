"""Keeping one object in exactly the space of another."""

from typing import Any

from bpy.types import Object
from mathutils import Matrix

CONSTRAINT = "Dirmoll"


def is_attached(child: Object, parent: Object) -> bool:
    constraint: Any = child.constraints.get(CONSTRAINT)
    return child.parent == parent and constraint is not None and constraint.target == parent


def attach(child: Object, parent: Object) -> None:
    """Parenting alone will not do: the child of a curve with Path Animation on rides along the path."""
    if is_attached(child, parent):
        return
    child.parent, child.matrix_parent_inverse, child.matrix_basis = parent, Matrix.Identity(4), Matrix.Identity(4)
    child.lock_location = child.lock_rotation = child.lock_scale = (True,) * 3
    constraint: Any = child.constraints.get(CONSTRAINT) or child.constraints.new("COPY_TRANSFORMS")
    constraint.name, constraint.target = CONSTRAINT, parent


def release(child: Object) -> None:
    """Let it stand and move on its own, from where it is."""
    world = child.matrix_world.copy()
    if constraint := child.constraints.get(CONSTRAINT):
        child.constraints.remove(constraint)
    child.parent, child.matrix_world = None, world
    child.lock_location = child.lock_rotation = child.lock_scale = (False,) * 3
