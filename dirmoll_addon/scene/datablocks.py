"""Whether a data-block may be changed, whether the change would reach others, and removing one."""

import bpy
from bpy.types import ID, Object


def is_local(block: ID) -> bool:
    """Neither linked nor overridden. Blender does not save an override's geometry, or the members of a collection."""
    return block.is_editable and not block.override_library


def is_shared(block: ID) -> bool:
    """A fake user does not count."""
    return block.users - block.use_fake_user > 1


def remove_with_data(obj: Object) -> None:
    """Its data stays if anything else uses that."""
    data = obj.data
    bpy.data.objects.remove(obj)
    if data is not None and not data.users:
        bpy.data.batch_remove([data])
