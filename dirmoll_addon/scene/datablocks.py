"""Whether a data-block may be changed, and whether the change would reach others."""

from bpy.types import ID


def is_local(block: ID) -> bool:
    """Neither linked nor overridden. Blender does not save an override's geometry, or the members of a collection."""
    return block.is_editable and not block.override_library


def is_shared(block: ID) -> bool:
    """A fake user does not count."""
    return block.users - block.use_fake_user > 1
