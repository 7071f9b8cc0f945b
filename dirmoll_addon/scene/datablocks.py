"""Checking whether a data-block is editable or shared, and removing an object with its data."""

import bpy
from bpy.types import ID, Object


def is_local(block: ID) -> bool:
    """Whether the data-block is neither linked nor overridden.

    Blender does not save an override's geometry, or the members of an overridden collection.
    """
    return block.is_editable and not block.override_library


def is_shared(block: ID) -> bool:
    """Whether the data-block has several users, not counting a fake user."""
    return block.users - block.use_fake_user > 1


def make_single_user(obj: Object) -> bool:
    """Give the object its own copy of its data, if the data is shared. Return whether it was."""
    if was_shared := is_shared(obj.data):
        obj.data = obj.data.copy()
    return was_shared


def remove_with_data(obj: Object) -> None:
    """Remove the object, and its data too unless something else uses that data."""
    data = obj.data
    bpy.data.objects.remove(obj)
    if data is not None and not data.users:
        bpy.data.batch_remove([data])
